#include "optimal/sqp.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <optional>

#include "base/vectors.hpp"
#include "optimal/convergence.hpp"
#include "optimal/subproblem.hpp"

namespace smoothdae::optimal {
namespace {

// The l1 merit function is objective + penalty * violations.
struct Merit {
  double objective = 0;
  double violations = 0;

  [[nodiscard]] double at(double penalty) const { return objective + penalty * violations; }
};

class Sqp {
 public:
  Sqp(Transcription& transcription, const Optimizer& optimiser)
      : transcription_(transcription),
        program_(transcription.program()),
        optimiser_(optimiser),
        bfgs_(transcription.layout().quantities.variables()),
        x_(transcription.guess()) {}

  Minimum run(const Observer& observer) {
    const Status status = iterate(observer);
    return {.status = status,
            .x = x_,
            .multipliers = step_.multipliers,
            .bound_multipliers = step_.bound_multipliers};
  }

 private:
  Status iterate(const Observer& observer) {
    ConvergenceTest convergence(transcription_.layout().options.termination);
    if (const Evaluation first = condense(transcription_, model_); first != Evaluation::ok) {
      return outcome_of(first);
    }
    while (true) {
      if (!find_step()) {
        return Status::optimizer_failed;
      }
      const Quality now = quality();
      observer(now);
      std::optional<Status> end = convergence.check(now);
      end = end ? end : line_search();
      if (end) {
        return end == Status::stalled ? convergence.stall_status() : *end;
      }
    }
  }

  // If the subproblem fails, the quasi-Newton matrix may be to blame, and is reset.
  bool find_step() {
    std::optional<SqpStep> step = solve_subproblem(transcription_, model_, bfgs_, optimiser_);
    if (!step && bfgs_.was_updated()) {
      bfgs_ = BfgsFactor(model_.objective.gradient.size());
      step = solve_subproblem(transcription_, model_, bfgs_, optimiser_);
    }
    step_ = step.value_or(SqpStep());
    return step.has_value();
  }

  // The defects have no multipliers, so their part of the gap is the change of the objective that
  // closing them would bring.
  [[nodiscard]] Quality quality() const {
    const Transcription::Point& at = transcription_.point();
    std::vector<double> gradient = model_.lagrangian_gradient(step_.multipliers);
    add_multiple(gradient, 1, step_.bound_multipliers);
    return {.objective = at.objective,
            .violation = largest_violation(at.constraints, program_.constraints),
            .slope = slope_at(at.x, largest_magnitude(gradient)),
            .gap = complementarity(step_.multipliers, at.constraints, program_.constraints) +
                   complementarity(step_.bound_multipliers, at.x, program_.bounds) +
                   std::abs(model_.objective.offset)};
  }

  [[nodiscard]] Merit merit() const {
    const Transcription::Point& at = transcription_.point();
    Merit sum{at.objective};
    for (std::size_t i = 0; i < at.constraints.size(); ++i) {
      sum.violations += program_.constraints[i].violation(at.constraints[i]);
    }
    return sum;
  }

  // The penalty must make the step a descent direction: see Nocedal and Wright, Numerical
  // Optimization, formula 18.36. By Powell's rule, each iteration halves any excess over that.
  void choose_penalty(const Merit& now) {
    double needed = 1.5 * largest_magnitude(step_.multipliers);
    if (const double removed = step_.share * now.violations; removed > 0) {
      const double curvature = dot(step_.z, step_.z) / 2;
      const double rise = std::max(step_.objective_change + curvature, 0.0);
      needed = std::max(needed, 2 * std::max(rise, std::abs(model_.objective.offset)) / removed);
    }
    penalty_ = std::max(needed, (penalty_ + needed) / 2);
  }

  // If the merit is too high, the nodes' straight path may be to blame. The second-order correction
  // then moves them to where the defects are those that the linearisation has promised.
  Evaluation try_length(double length, double allowed, std::vector<double> defects) {
    std::vector<double> x = x_;
    for (std::size_t j = 0; j < x.size(); ++j) {
      x[j] = program_.bounds[j].nearest(x[j] + length * step_.dx[j]);
    }
    const Evaluation outcome = transcription_.evaluate(x);
    if (outcome != Evaluation::ok || merit().at(penalty_) <= allowed || defects.empty()) {
      return outcome;
    }
    base::scale(defects, 1 - length * step_.share);
    return transcription_.evaluate_in_sequence(x, defects);
  }

  // The search is non-monotone: a step need only beat the worst of the last three iterates. This
  // avoids the Maratos effect, where curved constraints cut the very steps that converge fast.
  std::optional<Status> line_search() {
    const Merit now = merit();
    choose_penalty(now);
    recent_.push_front(now);
    recent_.resize(std::min<std::size_t>(recent_.size(), 3));
    const auto merit_of = [&](const Merit& point) { return point.at(penalty_); };
    const double to_beat = merit_of(std::ranges::max(recent_, {}, merit_of));
    const double slope = step_.objective_change - penalty_ * step_.share * now.violations;
    const ConstVector last =
        ConstVector(transcription_.point().constraints).last(program_.defects());
    const std::vector<double> defects(last.begin(), last.end());
    Evaluation outcome = Evaluation::ok;
    std::vector<double> whole = x_;
    add_multiple(whole, 1, step_.dx);
    double length = transcription_.safe_share(x_, whole);
    while (length * largest_magnitude(step_.dx) > least_step) {
      const double allowed = to_beat + 1e-4 * length * slope;
      outcome = try_length(length, allowed, defects);
      if (outcome == Evaluation::ok && merit_of(merit()) > allowed) {
        // Backtrack to the minimum of the interpolating parabola.
        const double bend = merit_of(merit()) - merit_of(now) - length * slope;
        length *= std::clamp(-length * slope / (2 * bend), 0.1, 0.5);
        continue;
      }
      outcome = outcome == Evaluation::ok ? accept(length) : outcome;
      if (outcome != Evaluation::refuse) {
        return outcome == Evaluation::ok ? std::nullopt : std::optional(Status::stopped);
      }
      length /= 2;
    }
    return outcome == Evaluation::ok ? Status::stalled : Status::evaluation_failed;
  }

  // Closing the defects changes the gradient too. Where they outweigh the design's step, the change
  // says nothing about the curvature along that step, and the update is skipped.
  void update_bfgs(const CondensedModel& next, double length) {
    const ConstVector dp = ConstVector(step_.dx).first(step_.z.size());
    double closing = 0;
    for (std::size_t i = program_.first_defect; i < model_.constraints.size(); ++i) {
      closing = std::max(closing, std::abs(model_.constraints[i].offset));
    }
    if (closing <= 10 * largest_magnitude(dp)) {
      std::vector<double> change = next.lagrangian_gradient(step_.multipliers);
      add_multiple(change, -1, model_.lagrangian_gradient(step_.multipliers));
      base::scale(step_.z, length);
      bfgs_.update(step_.z, change);
    }
  }

  Evaluation accept(double length) {
    CondensedModel next;
    const Evaluation outcome = condense(transcription_, next);
    if (outcome == Evaluation::ok) {
      update_bfgs(next, length);
      model_ = std::move(next);
      x_ = transcription_.point().x;
    }
    return outcome;
  }

  Transcription& transcription_;
  const ProgramLayout& program_;
  const Optimizer& optimiser_;
  BfgsFactor bfgs_;
  std::vector<double> x_;
  CondensedModel model_;
  SqpStep step_;
  double penalty_ = 0;
  std::deque<Merit> recent_;
};

}  // namespace

Minimum minimise_by_sqp(Transcription& transcription, const Optimizer& optimiser,
                        const Observer& observer) {
  return Sqp(transcription, optimiser).run(observer);
}

}  // namespace smoothdae::optimal
