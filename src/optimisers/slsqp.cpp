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

#include "optimal/quality.hpp"
#include "optimal/referee.hpp"
#include "optimisers/finite.hpp"
#include "optimisers/guard.hpp"
#include "optimisers/multipliers.hpp"
#include "optimisers/refusal.hpp"

namespace smoothdae::optimal {
namespace {

// NLopt's constraints are sign (c[row] - bound) <= 0, or = 0.
struct Side {
  std::size_t row;
  double sign;
  double bound;
};

// NLopt does not announce its iterates, but they show in what it asks for. It wants derivatives at
// the first trial point of each iteration, none while it steps back, and again where it settles.
// So a point with derivatives is an iterate unless a request without them comes next.
class Run {
 public:
  Run(const Program& program, const Termination& termination, const Observer& observer)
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
      const int before = referee_.iterates();
      call_nlopt();
      goes_on = !end_ && referee_.iterates() > before + 1;
    }
    guard_.rethrow();
    const Status stuck =
        guard_.last() == Evaluation::ok ? referee_.stall() : status_of(guard_.last());
    last_.point.status = end_.value_or(stuck);
    if (last_.point.status == Status::evaluation_failed) {
      last_.point.message = functions_.complaint();
    }
    return last_.point;
  }

 private:
  struct Group {
    Run* run;
    std::vector<Side> sides{};
  };

  void fail(const char* cause) {
    end_ = Status::optimizer_failed;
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
    idle_ = requests_ = 0;
    const nlopt_result code =
        set_up() ? nlopt_optimize(nlopt_, x.data(), &objective) : NLOPT_OUT_OF_MEMORY;
    if (code == NLOPT_OUT_OF_MEMORY) {
      throw std::bad_alloc();
    }
    if (code == NLOPT_INVALID_ARGS) {
      fail("SLSQP refuses the program.");
    }
    guard_([&] {
      take_the_candidate();
      return guard_.last();
    });
  }

  bool set_up() {
    std::vector<double> lower;
    std::vector<double> upper;
    for (const Bounds& bounds : program_.bounds) {
      lower.push_back(bounds.lower);
      upper.push_back(bounds.upper);
    }
    const auto count = [](const Group& group) { return static_cast<unsigned>(group.sides.size()); };
    return nlopt_ != nullptr && nlopt_set_lower_bounds(nlopt_, lower.data()) > 0 &&
           nlopt_set_upper_bounds(nlopt_, upper.data()) > 0 &&
           nlopt_set_min_objective(nlopt_, give_objective, this) > 0 &&
           nlopt_add_equality_mconstraint(nlopt_, count(equalities_), give_constraints,
                                          &equalities_, nullptr) > 0 &&
           nlopt_add_inequality_mconstraint(nlopt_, count(inequalities_), give_constraints,
                                            &inequalities_, nullptr) > 0;
  }

  // An infinite value makes SLSQP step back.
  static double give_objective(unsigned size, const double* x, double* gradient, void* data) {
    Run& run = *static_cast<Run*>(data);
    const Evaluation outcome = run.guard_([&] {
      return run.visit({x, size}, gradient != nullptr);
    });
    if (outcome == Evaluation::stop || run.end_ || run.is_idle()) {
      nlopt_force_stop(run.nlopt_);
    }
    if (gradient != nullptr) {
      std::ranges::copy(run.at_.gradient, gradient);
    }
    return outcome == Evaluation::ok ? run.at_.objective : HUGE_VAL;
  }

  // NLopt asks for the objective first.
  static void give_constraints(unsigned count, double* values, unsigned size, const double* /*x*/,
                               double* gradients, void* data) {
    const Group& group = *static_cast<const Group*>(data);
    const Linearised& at = group.run->at_;
    for (std::size_t i = 0; i < count; ++i) {
      const auto [row, sign, bound] = group.sides[i];
      values[i] = sign * (at.constraints[row] - bound);
      for (std::size_t j = 0; j < size && gradients != nullptr; ++j) {
        gradients[i * size + j] = sign * at.row(row)[j];
      }
    }
  }

  [[nodiscard]] bool is_idle() const { return idle_ >= 3 || requests_ > 50; }

  Evaluation visit(ConstVector x, bool with_derivatives) {
    ++requests_;
    const bool has_settled = with_derivatives && std::ranges::equal(x, at_.x);
    if (with_derivatives && !has_settled) {
      take_the_candidate();
    }
    candidate_.reset();
    if (end_ || !is_finite(x)) {
      idle_ += 3;
      return Evaluation::ok;
    }
    at_.x.assign(x.begin(), x.end());
    Evaluation outcome = functions_.values(x, at_.objective, at_.constraints);
    outcome = outcome == Evaluation::ok && with_derivatives ? differentiate() : outcome;
    if (outcome != Evaluation::ok && (has_settled || referee_.iterates() == 0)) {
      end_ = status_of(outcome);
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
    candidate_ = judge(program_, at_, 10 * termination_.feasibility);
    if (!candidate_) {
      fail("LAPACK finds no finite multipliers: the program is badly scaled.");
    } else if (referee_.iterates() == 0 || termination_.is_met_by(candidate_->quality)) {
      take_the_candidate();
    }
    return outcome;
  }

  void take_the_candidate() {
    if (!candidate_) {
      return;
    }
    double step = 0;
    for (std::size_t j = 0; j < at_.x.size(); ++j) {
      step = std::max(step, std::abs(candidate_->point.x[j] - last_.point.x[j]));
    }
    requests_ = 0;
    idle_ = step > least_step ? 0 : idle_ + 1;
    last_ = *std::exchange(candidate_, std::nullopt);
    if (step > 0 || referee_.iterates() == 0 || termination_.is_met_by(last_.quality)) {
      observer_(last_.quality);
      end_ = referee_.see(last_.quality);
    }
  }

  const Program& program_;
  const Termination& termination_;
  const Observer& observer_;
  Group equalities_{this};
  Group inequalities_{this};
  nlopt_opt nlopt_ = nullptr;
  FiniteFunctions functions_{program_};
  Guard guard_;

  Linearised at_;
  std::vector<double> entries_;
  std::optional<Judged> candidate_;
  Judged last_;
  Referee referee_{termination_};
  int idle_ = 0;      // Iterations in a row that got nowhere.
  int requests_ = 0;  // Since the last iterate. A line search takes a dozen at most.
  std::optional<Status> end_;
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
  if (std::optional<Minimum> refusal = refuse(program)) {
    return *refusal;
  }
  if (!fits_the_workspace(program)) {
    return {.status = Status::invalid_input,
            .message = "SLSQP cannot index its dense matrices for " +
                       std::to_string(program.guess.size()) + " variables and " +
                       std::to_string(program.constraints.size()) +
                       " constraints. It takes 15000 variables at most; Ipopt takes more.",
            .x = program.guess};
  }
  return Run(program, termination, observer).minimize();
}

}  // namespace smoothdae::optimal
