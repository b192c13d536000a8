// Makes one Newton update enough, where the equations are as good as linear.
//
// The factors are those of J + c M for a c near cj, with J = dF/dy and a diagonal M = dF/dy'. If J
// has not changed, the residual that s times the update d leaves is known without a call:
//
//   r - (J + cj M) s d = r - s (r + (cj - c) M d).
//
// Divided by c M, a residual bounds the correction that it calls for, whatever damping J adds. So
// that bound also holds where a stiff term has been switched off, and the old J would hide it.
//
// It does not hold if M has changed, as when a whole equation is multiplied by a volume that
// shrinks. So r is taken with y' moved far enough for that to show.
#pragma once

#include <span>

#include "base/vectors.hpp"
#include "linear/linear_solver.hpp"

namespace smoothdae::method::newton {

struct LinearStep {
  /// The multiple of the update that leaves the smallest residual.
  double factor = 1;
  /// The norm of the correction that it then leaves, or that an old J could hide.
  double error = 0;
  /// Whether the factor reduces the error, and the bound and the probe are valid in every equation.
  bool is_useful = false;
};

struct FirstUpdate {
  std::span<const double> residual;
  std::span<const double> update;  ///< As the linear solver returned it.
  std::span<const double> mass;    ///< The diagonal of M.
  std::span<const double> y;
  std::span<const double> weights;
  double cj;
  double cj_factored;
};

LinearStep fit_linear_step(const FirstUpdate& first, const WeightedNorm& norm,
                           std::span<double> scratch);

/// Improves the update d of a linear system for the gap between cj and that of the factors, as a
/// second iteration would, but with the stored M in the place of a call.
[[gnu::noinline]] Status refine_for_cj(linear::LinearSolver& solver, const Linearisation& point,
                                       std::span<double> d, std::span<double> scratch);

/// The norm of r / (cj M) over the differential equations, or infinity without a diagonal M. It
/// overwrites r.
[[gnu::noinline]] double bound_without_damping(std::span<double> residual,
                                               std::span<const double> mass, double cj,
                                               const WeightedNorm& norm);

/// Moves y' as a correction of several error weights would, so that a change in M shows.
void add_probe(std::span<double> yp, std::span<const double> weights, double cj);

/// Subtracts M times that move from the residual. Returns false if the rest shows M to be wrong.
bool remove_probe(std::span<double> residual, std::span<const double> mass,
                  std::span<const double> weights, double cj);

}  // namespace smoothdae::method::newton
