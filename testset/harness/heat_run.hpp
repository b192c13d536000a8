// Solves heat2d through the C++ interface, and accounts for the time and the memory.
#pragma once

#include <optional>

#include "problems/heat2d.hpp"
#include "smoothdae/status.hpp"

namespace smoothdae::testset {

inline constexpr double heat_end_time = 0.01;
inline constexpr double heat_tolerance = 1e-5;  ///< Both rtol and atol.

enum class HeatSolver { krylov, sparse };

struct HeatRun {
  Status status = Status::ok;
  Statistics statistics{};
  double error = 0;             ///< The largest at any node, against the closed form.
  double seconds = 0;           ///< By the wall clock, set-up included.
  double callback_seconds = 0;  ///< The part spent in the residual and the preconditioner.
  /// What the solver holds on the heap at the end, in vectors of one double for each unknown. Its
  /// copy of the problem counts, as do a sparse matrix and its factors. Empty if the C library
  /// does not tell.
  std::optional<double> vectors{};
};

/// Matrices and their products are taken by differences. The Krylov method has its default
/// settings and a multigrid preconditioner, and the sparse solver is given the pattern.
HeatRun solve_heat(const Heat2d& heat, HeatSolver kind);

/// What the process has allocated, or 0 where the C library does not tell.
double bytes_on_the_heap();

}  // namespace smoothdae::testset
