// What a run asks of an integration method. Nothing outside src/method knows which one it has.
//
// A method owns no memory. It is put together for the length of one call, from a State, a history
// and scratch that the caller lends it. So it may be one of several instances, each compiled for a
// range of sizes. One call of step() covers all attempts at a step, with whatever stages and
// factorisations those take.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <span>

#include "base/model.hpp"
#include "linear/linear_solver.hpp"
#include "method/bounds.hpp"
#include "method/record.hpp"
#include "method/scratch.hpp"
#include "method/state.hpp"
#include "sensitivity/equations.hpp"
#include "smoothdae/diagnosis.hpp"

namespace smoothdae::method {

/// Which parts, besides the state, enter the error test and so the choice of step and order.
struct Tested {
  bool quadratures = true;
  bool sensitivities = true;
  bool in_first_step = false;  ///< Their slopes bound the first step too.
};

/// The equations of quadratures and sensitivities, which share the steps of the state.
struct Auxiliary {
  sensitivity::Equations* equations = nullptr;  ///< It is null if there are none.
  SensitivityCorrector corrector = SensitivityCorrector::staggered;
  Tested tested{};
};

/// What a method works on. Searches for consistent values and the diagnosis share it.
struct Context {
  base::Model& model;
  base::Equations& equations;
  linear::LinearSolver& solver;
  Scratch& scratch;
  State& state;
  Statistics& statistics;  ///< A reference to state.statistics.
  /// The iterate. These are whole vectors in the layout of the scratch.
  std::span<double> y;
  std::span<double> yp;
  Auxiliary auxiliary{};
};

/// A perturbation of y[j] by about one error weight, with an irregular factor. It is capped at
/// max(|y|, 1), since users switch error control off with huge weights.
inline double move_of_a_weight(std::size_t j, double y, double weight) {
  return irregular_factor(j) * std::min(weight, std::max(std::abs(y), 1.0));
}

/// Checks the matrix along one direction, for one residual call. From a solution, it moves y by
/// `move` and y' by cj times that, and stores the Newton update there in scratch.update. For a good
/// matrix the update equals the move. The caller must restore the iterate.
Status respond_to(const Context& context, const Iterate& at, std::span<const double> move);

/// Solves with the state's matrix for the state's part of every block of b but the first.
Status solve_for_sensitivities(const Context& context, const Linearisation& point,
                               std::span<double> b);
/// The same for any right sides, whose weights lie as far apart as they do.
Status solve_for_sensitivities(const Context& context, const Linearisation& point,
                               const RightSides& sides, std::span<const double> weights);

class AttemptObserver {
 public:
  virtual void after_attempt(const StepAttempt& attempt) = 0;

 protected:
  ~AttemptObserver() = default;
};

class Scales;

struct Settings {
  const Controller& controller;
  /// The fraction of the tolerance to which the error is controlled, as far as noise allows.
  double strictness = 1;
  bool new_matrix_every_attempt = false;
  Records records{};
  AttemptObserver* attempts = nullptr;
  /// If the absolute tolerances are automatic: those that the model's weights are made from.
  Scales* scales = nullptr;
  bool seeks_roots = false;
};

struct StepOutcome {
  Status status = Status::ok;
  int rejections = 0;  ///< Attempts that failed the error test.
  int failures = 0;    ///< Attempts that failed otherwise.
  int singular_in_a_row = 0;
};

/// Whether inconsistent initial values could cause that failure of the first step.
inline bool may_be_the_start(Status failure) {
  return failure == Status::error_test_failed || failure == Status::newton_failed;
}

/// Stores the values of new unknowns that correspond to (t, y, y'). All are whole vectors.
using ChangeOfVariables =
    std::function<Status(double t, ConstVector y, ConstVector yp, Vector new_y)>;

class Method {
 public:
  /// Begins the history at the context's y and y'. `direction` is 1 or -1.
  virtual void start(double t, double direction) = 0;

  /// Takes one step, after as many attempts as it needs, and chooses the next.
  virtual StepOutcome step(const StepBounds& bounds) = 0;

  [[nodiscard]] virtual const DenseOutput& dense_output() const = 0;

  /// Fills the history from that of a run with other unknowns, whose State this one has copied.
  virtual Status change_variables(std::span<const double> old_history,
                                  const ChangeOfVariables& change) = 0;

  /// After change_variables(), makes the history satisfy the new equations, without taking a step.
  virtual Status settle() = 0;

 protected:
  ~Method() = default;
};

}  // namespace smoothdae::method
