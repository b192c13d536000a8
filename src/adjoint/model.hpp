// What the backward run asks of the user's equations. Each interface derives its own.
//
// With A = dF/dy and M = dF/dy' along the forward solution, and s = -t, the adjoint of an objective
// with the integrand g is
//
//   dmu/ds + A^T lambda = (dg/dy)^T,   mu = M^T lambda - (dg/dy')^T,
//   dq/ds = (dg/dp)^T - (dF/dp)^T lambda.
//
// mu(t) is the gradient in y(t) of what the objective gathers after t, and q(t) that in p. See Cao,
// Li, Petzold and Serban, SIAM J. Sci. Comput. 24 (2003) 1076.
#pragma once

#include <cstddef>
#include <span>

#include "base/blocks.hpp"
#include "base/model.hpp"
#include "smoothdae/matrix.hpp"
#include "smoothdae/status.hpp"

namespace smoothdae::adjoint {

/// A whole vector has a block for each objective, with lambda as its state, and mu and then q as
/// its quadratures.
struct Layout {
  std::size_t size = 0;
  std::size_t parameters = 0;
  std::size_t objectives = 1;

  [[nodiscard]] Blocks blocks() const { return {size, size + parameters, objectives - 1}; }

  /// The length of a vector that holds Partials in y, y' and p.
  [[nodiscard]] std::size_t gradient_length() const { return 2 * size + parameters; }

  template <class Vector>
  [[nodiscard]] auto lambda(Vector&& whole, std::size_t k) const {
    return blocks().block(whole, k).first(size);
  }
  template <class Vector>
  [[nodiscard]] auto mu(Vector&& whole, std::size_t k) const {
    return blocks().block(whole, k).subspan(size, size);
  }
  template <class Vector>
  [[nodiscard]] auto q(Vector&& whole, std::size_t k) const {
    return blocks().block(whole, k).last(parameters);
  }
};

/// The gradient of a scalar in y, y' and p. A part that is empty is not wanted.
struct Partials {
  std::span<double> y{};
  std::span<double> yp{};
  std::span<double> p{};

  /// Splits a vector that holds the three parts in turn, for a problem of that size.
  static Partials in(std::span<double> room, std::size_t size) {
    return {room.first(size), room.subspan(size, size), room.subspan(2 * size)};
  }
};

class Model {
 public:
  /// Evaluates the forward solution at that time, for the calls that follow.
  virtual Status move_to(double t) = 0;

  /// Adds the gradient of v^T F to `sums`, which the caller has zeroed.
  virtual Status pull_back(std::span<const double> v, const Partials& sums) = 0;
  /// Whether the part in p costs next to nothing beside the others.
  [[nodiscard]] virtual bool gives_all_parts_at_once() const { return false; }
  /// Whether that gives v^T (A - dM/dt) in the place of v^T A.
  [[nodiscard]] virtual bool subtracts_the_rate_of_the_mass() const { return false; }

  [[nodiscard]] virtual bool has_integrand(std::size_t objective) const = 0;
  /// Adds the gradient of that objective's integrand to `sums`, which the caller has zeroed.
  virtual Status differentiate_integrand(std::size_t objective, const Partials& sums) = 0;

  /// Stores the error weights of a whole vector, for a step of size h.
  virtual void weigh(std::span<const double> whole, double h, std::span<double> weights) = 0;
  /// Zeroes those entries of a block that the error test leaves out.
  virtual void mask(std::span<double> block) = 0;

  /// Without one, the matrix is made from products.
  [[nodiscard]] virtual bool has_jacobian() const { return false; }
  /// Stores (A + cj M)^T in a zeroed matrix.
  virtual Status jacobian(double /*cj*/, MatrixView /*a*/) { return Status::ok; }

  // The Krylov method's preconditioner for that matrix. The point is the backward run's.
  [[nodiscard]] virtual bool has_set_up() const = 0;
  virtual Status set_up(const Linearisation& point) = 0;
  virtual Status precondition(const Linearisation& point, double tolerance,
                              std::span<double> b) = 0;

 protected:
  ~Model() = default;
};

}  // namespace smoothdae::adjoint
