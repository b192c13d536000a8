// The matrix, or its product with a vector, from a JAC or K_RES that takes seeds.
#pragma once

#include <cstddef>
#include <span>

#include "base/model.hpp"
#include "call.hpp"
#include "daspk31.hpp"
#include "routine_scratch.hpp"
#include "smoothdae/initialization.hpp"
#include "work_arrays.hpp"

namespace smoothdae::daspk31 {

/// The system that a search for initial values solves. Both are empty while stepping.
struct StartSystem {
  std::span<const Unknown> unknowns{};
  std::span<const std::size_t> constraints{};  ///< The rows that are differentiated, rising.
};

class SeededMatrix {
 public:
  static void make_room(const legacy::Setup& setup, legacy::RoutineScratch& scratch);

  SeededMatrix(const legacy::Call& call, const Addresses& user, legacy::RoutineScratch& scratch,
               const StartSystem& system, double t, double cj)
      : call_(call),
        user_(user),
        scratch_(scratch),
        blocks_(call.blocks()),
        system_(system),
        t_(t),
        cj_(cj) {}

  // These return IRES.

  /// `form` is INFO(5), and `a` is zero.
  int fill(int form, const MatrixView& a);
  int multiply(const double* v, double* av);

 private:
  // The derivative of a constraint has dg/dy in every column, so its row takes other seeds.
  enum class Rows { ordinary, constraints };

  template <class Pass>
  int for_each_kind_of_row(Pass pass);
  [[nodiscard]] bool is_among(Rows rows, std::size_t row) const;
  [[nodiscard]] double y_seed(Rows rows, std::size_t j) const;
  [[nodiscard]] double yp_seed(Rows rows, std::size_t j) const;

  int fill_from_dense_seeds(Rows rows, const MatrixView& a);
  int fill_from_sparse_seeds(Rows rows, const MatrixView& a);
  int multiply(Rows rows, const double* v, double* av);

  const legacy::Call& call_;
  const Addresses& user_;
  legacy::RoutineScratch& scratch_;
  Blocks blocks_;
  StartSystem system_;
  double t_;
  double cj_;
};

}  // namespace smoothdae::daspk31
