// The modified Newton iteration that solves one step's equations
//
//   F(t, y0 + e, y0' + cj e) = 0
//
// for the correction e to the prediction (y0, y0'). The prediction, the weights and e are those in
// the context's scratch.
#pragma once

#include <algorithm>
#include <optional>

#include "method/method.hpp"
#include "method/newton/convergence.hpp"
#include "method/newton/linear_step.hpp"
#include "method/newton/matrix_check.hpp"
#include "method/renewal.hpp"

namespace smoothdae::method::newton {

class AuxiliaryCorrector;

struct Update {
  Status status = Status::ok;
  double norm = 0;
};

class Corrector {
 public:
  /// `last_value` shows the solution at the start of each step, if there is a history.
  Corrector(const Context& context, const Settings& settings,
            std::span<const double> last_value = {});

  /// On success the iterate is the solution. `simultaneous` is null, or holds sensitivities that
  /// are to be iterated along with the state.
  Status solve(const Iterate& at, AuxiliaryCorrector* simultaneous = nullptr);

  /// The same, by the decisions of an earlier run instead of by the rules.
  Status repeat(const Iterate& at, AuxiliaryCorrector* simultaneous, const Decisions& decisions);

  /// Whether the attempts to come have floors: see method/singular_points.hpp.
  void set_floors(bool has_floors) { has_floors_ = has_floors; }
  [[nodiscard]] bool has_floors() const { return has_floors_; }

  /// The norm, as in the error test, of a first Newton update at time t and the context's y and y'.
  /// It uses the present matrix, takes one residual call, and has no effect on later steps.
  Update estimate_correction(double t);
  [[nodiscard]] bool can_estimate() const;

  /// What solve() would do first about the matrix at that cj, and why.
  [[nodiscard]] MatrixWork matrix_work_at(double cj) const;

  // The rest concerns the last solve() or repeat().

  [[nodiscard]] const Decisions& decisions() const { return decisions_; }
  /// The estimate of the remaining iteration error.
  [[nodiscard]] double error_left() const { return error_left_; }
  /// The noise level: the correction at which the iteration stalled, or the tolerance of GMRES.
  [[nodiscard]] double noise() const { return std::max(stalled_at_, linear_tolerance_); }
  /// The correction at which its iterations were used up, or 0. A smooth but strongly nonlinear
  /// residual causes that, whereas a rough one stops the iteration sooner.
  [[nodiscard]] double unconverged() const {
    return decisions_.iterations >= limits_.max_iterations && stalled_at_ > linear_tolerance_
               ? stalled_at_
               : 0;
  }

  // These serve the sensitivities' iteration, which follows with the same matrix.

  /// The limits include the fallback for a stalled iteration.
  [[nodiscard]] const ConvergenceLimits& limits() const { return limits_; }
  [[nodiscard]] bool trusts_last_rate() const { return trusts_last_rate_; }
  /// Charges their extra iterations, of `cost` residual calls each, towards a new matrix.
  void count_further_waste(int iterations, std::size_t cost);
  /// Discards the matrix if it may have caused the failure. Returns whether a new one may help.
  bool blames_matrix(Status failure);

 private:
  struct Task;

  [[nodiscard]] Task task_of(const Iterate& at, AuxiliaryCorrector* simultaneous) const;
  void note_cj(double cj);
  Status begin(const Task& task, Renewal renewal, bool with_a_probe);
  [[gnu::noinline]] Status evaluate_beside(const Task& task, linear::MatrixRequest request);
  Status try_the_matrix(const Task& task, Renewal renewal);
  Status take_residual(const Task& task, bool update_follows = true);
  [[gnu::noinline]] Status retry_at_the_bound(const Task& task, Status failure);
  [[gnu::noinline]] Status retreat(const Task& task, Status failure);
  [[nodiscard]] ConvergenceLimits limits_for(const Task& task, bool matrix_is_new) const;
  Status attempt(const Task& task, Renewal renewal, const linear::MatrixAge& age, double drift);
  Status iterate(const Task& task, ConvergenceTest& test, SuspectWatch& watch, double drift);
  [[nodiscard]] Doubt doubt_about(double cj, bool is_new, const linear::MatrixAge& age) const;
  Status find_update(const Task& task);
  [[gnu::noinline]] void damp(const Task& task);
  template <class Inspect>
  [[nodiscard]] Update apply_update(const Task& task, Inspect inspect) const;
  [[nodiscard]] LinearStep fit(const Task& task) const;
  std::optional<double> try_linear_step(const Task& task);
  std::optional<double> error_after_one_update(const Task& task, double update,
                                               std::optional<double> linear_error, double drift);
  [[nodiscard]] double error_of_a_linear_step(double update, double from_the_drift) const;
  [[nodiscard]] bool takes_single_iterations() const;
  [[nodiscard]] bool can_defer_failures() const;
  [[nodiscard]] bool may_run_along_an_edge() const;

  const Context& context_;
  linear::LinearSolver& solver_;
  Memory& memory_;
  std::span<const double> last_value_;
  bool seeks_roots_;
  bool trusts_last_rate_;  // DASPK's iteration, which also lacks the damping and the matrix check.
  ConvergenceLimits limits_;
  RenewalRule renewal_;
  double linear_tolerance_;
  Decisions decisions_;
  bool has_floors_ = false;
  bool step_has_grown_ = false;
  int failures_ = 0;
  int refusals_ = 0;  // Successive attempts that have left the domain.
  double damping_ = 1;
  double stalled_at_ = 0;
  double error_left_ = 0;
};

}  // namespace smoothdae::method::newton
