// The modified Newton iteration that solves one step's equations
//
//   F(t, y0 + e, y0' + cj e) = 0
//
// for the correction e to the prediction (y0, y0').
#pragma once

#include <optional>
#include <span>

#include "base/model.hpp"
#include "base/vectors.hpp"
#include "linear/linear_solver.hpp"
#include "method/method.hpp"
#include "method/newton/convergence.hpp"
#include "method/newton/linear_step.hpp"
#include "method/newton/renewal.hpp"
#include "method/newton/stagnation.hpp"
#include "smoothdae/diagnosis.hpp"
#include "smoothdae/status.hpp"

namespace smoothdae::method::newton {

struct Rules {
  ConvergenceRule convergence;
  RenewalRule renewal;
  bool takes_linear_steps = false;
};

struct Update {
  Status status = Status::ok;
  double norm = 0;
};

class AuxiliaryCorrector;

/// How to judge an iteration that follows the state's, with the same matrix.
struct Precedent {
  ConvergenceRule rule;
  double rate_factor = unknown_rate_factor;
};

/// One step's equations, and the room to solve them in.
struct Task {
  const Iterate& iterate;
  std::span<const double> predicted_y;
  std::span<const double> predicted_yp;
  std::span<const double> weights;
  WeightedNorm norm;
  std::span<double> correction;
  std::span<double> residual;
  std::span<double> update;
  std::span<double> scratch;
  AuxiliaryCorrector* companion = nullptr;
};

class Corrector {
 public:
  Corrector(const Context& context, const Settings& settings);

  Status solve(const Iterate& at, AuxiliaryCorrector* simultaneous) {
    return solve(task_of(at, simultaneous));
  }
  Status repeat(const Iterate& at, AuxiliaryCorrector* simultaneous, const Decisions& decisions) {
    return repeat(task_of(at, simultaneous), decisions);
  }
  Status solve(const Task& task);
  Status repeat(const Task& task, const Decisions& decisions);
  Task task_of(const Iterate& at, AuxiliaryCorrector* companion) const {
    Scratch& s = context_.scratch;
    return {at,
            s.state_of(s.predicted_y),
            s.state_of(s.predicted_yp),
            s.state_of(s.weights),
            s.norm(),
            s.state_of(s.correction),
            s.residual,
            s.state_of(s.update),
            s.state_of(s.spare),
            companion};
  }

  /// Puts the first Newton update at the task's iterate into task.update, by the matrix as it is.
  /// The iterate must have the last cj. It takes one residual call, and changes no later step.
  Update estimate_correction(double t);
  [[nodiscard]] bool can_estimate() const;
  [[nodiscard]] double last_cj() const { return memory_.last_cj; }

  /// Whether the rules expect a new cj at every step.
  [[nodiscard]] bool follows_cj() const { return rules_.renewal.follows_cj; }

  /// What solve() would do first about the matrix at that cj, and why.
  [[nodiscard]] MatrixWork matrix_work_at(double cj) const;

  /// Of the last solve() or repeat().
  [[nodiscard]] const Decisions& decisions() const { return decisions_; }
  /// What solve() could not get below: a correction that it settled for, or the linear tolerance.
  [[nodiscard]] double roughness() const { return roughness_; }
  /// Whether it has used up its iterations short of the tolerance, which a smooth but strongly
  /// nonlinear residual causes. A rough one stops the iteration sooner.
  [[nodiscard]] bool has_stalled() const {
    return decisions_.iterations >= rules_.convergence.max_iterations &&
           roughness_ > linear_tolerance_;
  }
  /// The estimate of the error that repeat() left.
  [[nodiscard]] double error_left() const { return error_left_; }

  // These are for an iteration that follows the last solve() or repeat().

  /// `in_one_solve` asks for more than one only if the matrix has proved to be poor.
  [[nodiscard]] Precedent precedent(bool in_one_solve) const;
  /// Its iterations, of that many residual calls each, count towards a new matrix.
  void count_further_waste(int iterations, std::size_t cost);
  /// Forgets the matrix after its failure. Returns whether a new one may mend that at this step.
  bool blames_matrix(Status failure);

 private:
  Status attempt(const Task& task, Renewal renewal, const linear::MatrixAge& age);
  Status begin(const Task& task, Renewal renewal, bool with_a_probe, bool accompanied);
  [[nodiscard]] RankGroup ranks() const { return equations_.ranks(); }
  [[nodiscard]] bool can_wait() const;
  Status take_residual(const Task& task, bool update_follows = true);
  [[gnu::noinline]] Status retry_at_the_bound(const Task& task, Status failure);
  Status probe(const Task& task);
  Status renew(const Task& task, Renewal renewal);
  void note_cj(double cj);
  [[nodiscard]] double noise(const Task& task) const;
  [[nodiscard]] Trust trust(double cj, Renewal renewal, const linear::MatrixAge& age) const;
  Status iterate(const Task& task, ConvergenceTest& test, Trust trust);
  void count_waste(int iterations, double cj, double cj_factored);
  [[gnu::noinline]] bool ends_a_steady_step(const Task& task, double update);
  bool is_tolerable(Verdict verdict, Stagnation stagnation, Trust trust);
  [[nodiscard]] bool may_lack_entries() const;
  Status find_update(const Task& task);
  template <class Inspect>
  [[nodiscard]] Update apply_update(const Task& task, Inspect inspect) const;
  [[gnu::noinline]] void damp(const Task& task);
  [[nodiscard]] LinearStep linear_step(const Task& task) const;
  std::optional<double> try_linear_step(const Task& task);
  double take(const LinearStep& step, const Task& task);
  // See corrector_checks.cpp.
  [[gnu::noinline]] Status check_stiff_components(const Task& task);
  [[gnu::noinline]] Status check_stagnation(const Task& task);
  Status check_response(const Task& task, double least_share);

  const Context& context_;
  Rules rules_;
  base::Equations& equations_;
  linear::LinearSolver& solver_;
  double linear_tolerance_;
  Memory& memory_;
  Statistics& statistics_;
  // These two are for the retry of a failed attempt.
  bool other_increments_ = false;
  bool damps_ = false;
  double damping_ = 1;
  Decisions decisions_;
  double roughness_ = 0;
  double error_left_ = 0;
  bool is_steady_ = false;  // The attempt has the cj of the one before.
  bool measured_rate_ = false;
};

}  // namespace smoothdae::method::newton
