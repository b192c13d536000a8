// Products of a row vector with the Jacobians of F, from the user's routines.
//
// Each routine gets CJ = 1, so the factor that RES puts on constraints of index 2 has no effect.
#pragma once

#include <cstddef>
#include <span>

#include "adjoint/adjoint_options.hpp"
#include "adjoint/model.hpp"
#include "base/blocks.hpp"

namespace smoothdae::daspk31 {

class Products {
 public:
  static std::size_t scratch_length(const AdjointShape& shape) { return 3 * vector_length(shape); }

  /// `point` holds the forward y, and y' one block further on.
  Products(const AdjointShape& shape, const ProductRoutines& user, double t, double* point,
           double* scratch);

  /// Adds the gradient of v^T F in the state, its slope and p, where v covers that part of F's
  /// rows.
  Status pull_back(Part rows, std::span<const double> v, const adjoint::Partials& sums);

 private:
  static std::size_t vector_length(const AdjointShape& shape) {
    return shape.neq + shape.parameters;
  }

  // These return IRES.
  int add_by_y(std::span<double> sum);
  int add_by_yp(std::span<double> sum);
  int add_by_p(std::span<double> sum);
  int call_adres(std::span<double> ady, std::span<double> adyp, int ires);

  void load();
  [[nodiscard]] Scalars scalars_for_the_rows() const;

  const AdjointShape& shape_;
  const ProductRoutines& user_;
  double t_;
  double* y_;
  double* yp_;
  std::span<double> seed_;
  std::span<double> spare_;
  std::span<double> product_;
  Part rows_ = Part::state;
  std::span<const double> v_;
};

}  // namespace smoothdae::daspk31
