// What all searches for consistent values share: those of the state, of its sensitivities, and of
// the adjoint. The method is that of Brown, Hindmarsh and Petzold, SIAM J. Sci. Comput. 19 (1998).
//
// Each component has one unknown d, which adds d to y, or cj d to y', or both. Here cj = 1/h for an
// artificial step h, so that the matrix of the integrator and the user's preconditioner for it come
// near the matrix wanted.
#pragma once

#include <cmath>
#include <cstddef>
#include <span>

#include "base/model.hpp"
#include "smoothdae/initialization.hpp"

namespace smoothdae::start {

/// The defaults are DASPK's for the direct method.
struct Controls {
  int iterations_per_matrix = 5;
  int matrices = 6;
  int artificial_steps = 5;
  double step_factor = 0.1;  ///< The ratio of successive artificial steps.
  /// A new matrix is worth its cost if the last iteration shrank the norm by this factor.
  double slowest_progress = 0.8;
  /// The tolerance for the norm of the Newton step, as a fraction of DASPK's Newton tolerance. It
  /// also scales the tolerance of an iterative linear solver.
  double accuracy = 0.01;
  double least_newton_step = 3.7e-11;  ///< u^(2/3)
  bool line_search = true;
  /// Whether a trial point outside the model's domain shortens the step instead of failing.
  bool backs_off = false;
  /// Over a short enough h any y' passes the test. This also asks that y' has stopped changing.
  bool derivatives_must_settle = false;
};

/// It is told of each point that the line search tries.
class Trace {
 public:
  virtual void tried(double share, double norm, bool accepted) = 0;

 protected:
  ~Trace() = default;
};

/// For a user who can differentiate the constraints.
class ConstraintDerivatives {
 public:
  /// `r` holds F at this point. Stores dg/dt + dg/dy y' in the rows of the constraints.
  virtual Evaluation differentiate(const Iterate& at, std::span<double> r) = 0;

 protected:
  ~ConstraintDerivatives() = default;
};

struct HiddenConstraints {
  std::span<const std::size_t> rows{};
  bool scaled_by_cj = false;                     ///< The residual returns cj g.
  ConstraintDerivatives* derivatives = nullptr;  ///< If null, differences in time are used.

  /// The point of a search, with these rows differentiated.
  [[nodiscard]] Linearisation linearisation(const Iterate& at, std::span<const double> residual,
                                            std::span<const double> weights,
                                            std::span<const Unknown> unknowns) const {
    return {at, residual, weights, unknowns, rows, scaled_by_cj ? 1 : at.cj};
  }
};

struct Task {
  double t = 0;
  double h = 0;        ///< The first artificial step, signed.
  double horizon = 0;  ///< The signed time ahead that the run covers.
  double room = 0;     ///< How far ahead the model may be evaluated at most, if that is farther.
  std::span<const Unknown> unknowns{};
  std::span<const Sign> signs{};
  /// If given, the test allows for the round-off that an Euler step magnifies by horizon / h for
  /// each index.
  std::span<const int> indices{};
  HiddenConstraints hidden{};
  Controls controls{};
  bool at_zero_cj = false;  ///< For unknown values only: cj = 0, so one artificial step will do.
  /// Whether the error of y' is judged over the horizon instead of over h.
  bool judged_over_horizon = false;
  /// With 2 passes, the search is repeated with the weights of the values found.
  int passes = 2;
  /// For Unknown::both, each pass moves y by h y'. This subtracts that drift again, so the
  /// algebraic variables need a further search.
  bool takes_back_the_drift = false;
  /// Whether to fail if dF/dy' is singular but for round-off. The unknowns are then only a guess.
  bool doubts_the_unknowns = false;
  Trace* trace = nullptr;
};

struct Outcome {
  Status status = Status::ok;
  double h = 0;                 ///< The last artificial step.
  bool in_line_search = false;  ///< Whether the failure came in the line search.
};

/// Whether y has that sign.
inline bool has_sign(double y, Sign sign) {
  const int code = static_cast<int>(sign);
  return code == 0 || (std::abs(code) == 1 ? code * y >= 0 : code * y > 0);
}

/// Calls attempt(h) with one artificial step after another, until one succeeds, or fails in a way
/// that no other can mend. `h` is left as the last one tried.
template <class Attempt>
Status try_artificial_steps(const Controls& controls, double& h, Attempt attempt) {
  for (int tries = 1;; ++tries, h *= controls.step_factor) {
    const Status status = attempt(h);
    if (status == Status::ok || status == Status::stopped || status == Status::bad_weight ||
        tries >= controls.artificial_steps) {
      return status;
    }
  }
}

/// One update of an iteration for linear equations.
struct LinearUpdate {
  Status status = Status::ok;
  double norm = 0;
  bool is_noise = false;  ///< It is small enough to be round-off.
};

/// Calls update() until its norm is within the tolerance, or has stopped falling. The equations of
/// sensitivities and adjoints are linear, but the matrix may be a user's, or a mere preconditioner.
/// A solve that misses its own tolerance still makes progress, but cannot end the iteration.
template <class Update>
Status iterate_linear(double tolerance, Update update) {
  constexpr int max_iterations = 50;
  constexpr double slowest_rate = 0.9;
  double before = HUGE_VAL;
  for (int done = 1;; ++done) {
    const auto [status, norm, is_noise] = update();
    if (status != Status::linear_solver_failed && (status != Status::ok || norm <= tolerance)) {
      return status;
    }
    if (done == max_iterations || (done > 2 && norm > slowest_rate * before)) {
      return status == Status::ok && !is_noise ? Status::newton_failed : status;
    }
    before = norm;
  }
}

}  // namespace smoothdae::start
