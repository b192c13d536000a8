#include "smoothdae/optimal/slsqp.hpp"

#include <nlopt.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <memory>
#include <new>
#include <optional>
#include <string>
#include <utility>

#include "optimal/convergence.hpp"
#include "optimisers/guarded_program.hpp"
#include "optimisers/multipliers.hpp"

namespace smoothdae::optimal {
namespace {

// NLopt's constraints are sign (c[row] - bound) <= 0, or = 0.
struct OneSidedConstraint {
  std::size_t row;
  double sign;
  double bound;
};

// NLopt does not announce its iterates, but they show in what it asks for. It wants derivatives at
// the first trial point of each iteration, none while it steps back, and again where it settles.
// So a point with derivatives is an iterate unless a request without them comes next.
class SlsqpRun {
 public:
  SlsqpRun(const Program& program, const Termination& termination, const Observer& observer)
      : program_(program),
        termination_(termination),
        observer_(observer),
        at_{.constraints = std::vector(program.constraints.size(), 0.0),
            .gradient = std::vector(program.guess.size(), 0.0),
            .jacobian = std::vector(program.constraints.size() * program.guess.size(), 0.0)},
        entries_(program.pattern.size()),
        last_{.point = {.x = program.guess}} {
    for (std::size_t j = 0; j < program.guess.size(); ++j) {
      last_.point.x[j] = program.bounds[j].nearest(program.guess[j]);
    }
    for (std::size_t i = 0; i < program.constraints.size(); ++i) {
      add_sides(i, program.constraints[i]);
    }
  }

  Minimum minimize() {
    // A fresh start forgets a quasi-Newton matrix that has gone wrong.
    bool goes_on = true;
    for (int round = 0; round < 5 && goes_on; ++round) {
      const int before = convergence_.iterates();
      call_nlopt();
      goes_on = !verdict_ && convergence_.iterates() > before + 1;
    }
    functions_.conclude(last_.point, verdict_, convergence_.stall_status());
    return last_.point;
  }

 private:
  struct ConstraintGroup {
    SlsqpRun* run;
    std::vector<OneSidedConstraint> sides{};
  };

  void fail(const char* cause) {
    verdict_ = Status::optimizer_failed;
    last_.point.message = cause;
  }

  void add_sides(std::size_t row, const Bounds& bounds) {
    if (bounds.is_equality()) {
      equalities_.sides.push_back({row, 1, bounds.lower});
      return;
    }
    if (std::isfinite(bounds.lower)) {
      inequalities_.sides.push_back({row, -1, bounds.lower});
    }
    if (std::isfinite(bounds.upper)) {
      inequalities_.sides.push_back({row, 1, bounds.upper});
    }
  }

  void call_nlopt() {
    const std::unique_ptr<nlopt_opt_s, decltype(&nlopt_destroy)> handle(
        nlopt_create(NLOPT_LD_SLSQP, static_cast<unsigned>(program_.guess.size())), nlopt_destroy);
    nlopt_ = handle.get();
    std::vector<double> x = last_.point.x;
    double objective = 0;
    vanished_steps_ = requests_ = 0;
    const nlopt_result code =
        set_up() ? nlopt_optimize(nlopt_, x.data(), &objective) : NLOPT_OUT_OF_MEMORY;
    if (code == NLOPT_OUT_OF_MEMORY) {
      throw std::bad_alloc();
    }
    if (code == NLOPT_INVALID_ARGS) {
      fail("SLSQP refuses the program.");
    }
    functions_.guard([&] {
      accept_candidate();
      return functions_.last_outcome();
    });
  }

  bool set_up() {
    std::vector<double> lower;
    std::vector<double> upper;
    for (const Bounds& bounds : program_.bounds) {
      lower.push_back(bounds.lower);
      upper.push_back(bounds.upper);
    }
    const auto count = [](const ConstraintGroup& group) {
      return static_cast<unsigned>(group.sides.size());
    };
    return nlopt_ != nullptr && nlopt_set_lower_bounds(nlopt_, lower.data()) > 0 &&
           nlopt_set_upper_bounds(nlopt_, upper.data()) > 0 &&
           nlopt_set_min_objective(nlopt_, objective_callback, this) > 0 &&
           nlopt_add_equality_mconstraint(nlopt_, count(equalities_), constraint_callback,
                                          &equalities_, nullptr) > 0 &&
           nlopt_add_inequality_mconstraint(nlopt_, count(inequalities_), constraint_callback,
                                            &inequalities_, nullptr) > 0;
  }

  // An infinite value makes SLSQP step back.
  static double objective_callback(unsigned size, const double* x, double* gradient, void* data) {
    SlsqpRun& run = *static_cast<SlsqpRun*>(data);
    const Evaluation outcome = run.functions_.guard([&] {
      return run.evaluate({x, size}, gradient != nullptr);
    });
    if (outcome == Evaluation::stop || run.verdict_ || run.has_stalled()) {
      nlopt_force_stop(run.nlopt_);
    }
    if (gradient != nullptr) {
      std::ranges::copy(run.at_.gradient, gradient);
    }
    return outcome == Evaluation::ok ? run.at_.objective : HUGE_VAL;
  }

  // NLopt asks for the objective first, so the point has been evaluated already.
  static void constraint_callback(unsigned count, double* values, unsigned size,
                                  const double* /*x*/, double* gradients, void* data) {
    const ConstraintGroup& group = *static_cast<const ConstraintGroup*>(data);
    const EvaluatedPoint& at = group.run->at_;
    for (std::size_t i = 0; i < count; ++i) {
      const auto [row, sign, bound] = group.sides[i];
      values[i] = sign * (at.constraints[row] - bound);
      for (std::size_t j = 0; j < size && gradients != nullptr; ++j) {
        gradients[i * size + j] = sign * at.row(row)[j];
      }
    }
  }

  [[nodiscard]] bool has_stalled() const { return vanished_steps_ >= 3 || requests_ > 50; }

  Evaluation evaluate(ConstVector x, bool with_derivatives) {
    ++requests_;
    const bool has_settled = with_derivatives && std::ranges::equal(x, at_.x);
    if (with_derivatives && !has_settled) {
      accept_candidate();
    }
    candidate_.reset();
    if (verdict_ || !is_finite(x)) {
      vanished_steps_ += 3;
      return Evaluation::ok;
    }
    at_.x.assign(x.begin(), x.end());
    Evaluation outcome = functions_.values(x, at_.objective, at_.constraints);
    outcome = outcome == Evaluation::ok && with_derivatives ? differentiate() : outcome;
    if (outcome != Evaluation::ok && (has_settled || convergence_.iterates() == 0)) {
      verdict_ = outcome_of(outcome);
    }
    return outcome;
  }

  Evaluation differentiate() {
    const Evaluation outcome = functions_.derivatives(at_.x, at_.gradient, entries_);
    if (outcome != Evaluation::ok) {
      return outcome;
    }
    for (std::size_t e = 0; e < entries_.size(); ++e) {
      at_.jacobian[program_.pattern[e].row * at_.x.size() + program_.pattern[e].column] =
          entries_[e];
    }
    candidate_ = estimate_multipliers(program_, at_, 10 * termination_.feasibility);
    // Constraints that are nearly active and nearly parallel share a multiplier, and so open a gap.
    if (candidate_ && candidate_->quality.gap > candidate_->quality.slope / 10) {
      std::optional<Iterate> sharper =
          estimate_multipliers(program_, at_, 0.01 * termination_.feasibility);
      if (sharper && sharper->quality.optimality() < candidate_->quality.optimality()) {
        candidate_ = std::move(sharper);
      }
    }
    if (!candidate_) {
      fail("LAPACK finds no finite multipliers: the program is badly scaled.");
    } else if (convergence_.iterates() == 0 || termination_.is_met_by(candidate_->quality)) {
      accept_candidate();
    }
    return outcome;
  }

  void accept_candidate() {
    if (!candidate_) {
      return;
    }
    const double step = max_distance(candidate_->point.x, last_.point.x);
    requests_ = 0;
    vanished_steps_ = step > least_step ? 0 : vanished_steps_ + 1;
    last_ = std::move(*candidate_);
    candidate_.reset();
    if (step > 0 || convergence_.iterates() == 0 || termination_.is_met_by(last_.quality)) {
      observer_(last_.quality);
      verdict_ = convergence_.check(last_.quality);
    }
  }

  const Program& program_;
  const Termination& termination_;
  const Observer& observer_;
  ConstraintGroup equalities_{this};
  ConstraintGroup inequalities_{this};
  nlopt_opt nlopt_ = nullptr;
  GuardedProgram functions_{program_};

  EvaluatedPoint at_;
  std::vector<double> entries_;
  std::optional<Iterate> candidate_;
  Iterate last_;
  ConvergenceTest convergence_{termination_};
  int vanished_steps_ = 0;  // The iterations in a row whose step has vanished.
  int requests_ = 0;        // Those since the last iterate. A line search takes a dozen at most.
  std::optional<Status> verdict_;
};

// With n variables and m one-sided constraints, the workspace has up to 8.5 n^2 + 3 m n entries and
// terms of lower order (D. Kraft, DFVLR-FB 88-28, 1988). NLopt counts them in an int, unchecked.
bool fits_the_workspace(const Program& program) {
  const auto n = static_cast<double>(program.guess.size() + 4);
  const auto m = static_cast<double>(2 * program.constraints.size());
  return program.guess.size() <= 15'000 && (9 * n + 3 * m) * n <= std::numeric_limits<int>::max();
}

}  // namespace

Minimum Slsqp::minimize(const Program& program, const Termination& termination,
                        const Observer& observer) const {
  if (const auto complaint = check_program(program)) {
    return invalid_input(program, *complaint);
  }
  if (!fits_the_workspace(program)) {
    return invalid_input(program,
                         "SLSQP cannot index its dense matrices for " +
                             std::to_string(program.guess.size()) + " variables and " +
                             std::to_string(program.constraints.size()) +
                             " constraints. It takes 15000 variables at most; Ipopt takes more.");
  }
  return SlsqpRun(program, termination, observer).minimize();
}

}  // namespace smoothdae::optimal
