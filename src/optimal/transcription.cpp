#include "optimal/transcription.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/complaints.hpp"
#include "base/vectors.hpp"
#include "optimal/convergence.hpp"

namespace smoothdae::optimal {

Transcription::Transcription(Problem problem, Options options, std::span<const PathPoint> further,
                             const Statistics& so_far)
    : layout_(std::move(problem), std::move(options), further),
      histories_(layout_.intervals.size()) {
  histories_.front().statistics = so_far;
}

// Only the first interval has its start yet.
Transcription::Point Transcription::point_at(ConstVector x) const {
  Point at{.x = {x.begin(), x.end()},
           .values = layout_.quantities.values_at(x),
           .starts = std::vector<Node>(layout_.intervals.size()),
           .shots = std::vector<Shot>(layout_.intervals.size())};
  at.starts.front() = {layout_.problem.model.y0, layout_.problem.model.yp0};
  return at;
}

Node Transcription::node_after(const Shot& shot) const {
  const ConstVector y = layout_.y_in(shot.outputs);
  return {{y.begin(), y.end()}, shot.yp};
}

Node Transcription::node_in(ConstVector x, std::size_t k) const {
  Node node = node_guesses_[k];
  for (const auto& [state, variable, scale] : program_.nodes[k]) {
    node.y[state] = x[variable] * scale;
  }
  return node;
}

// The nodes that the user has not guessed come from integrating. Where that fails, a node repeats
// the one before it.
Evaluation Transcription::guess_nodes() {
  const Vectors& given = layout_.problem.guess.states;
  Point at = point_at(guess_);
  node_guesses_ = {at.starts.front()};
  for (std::size_t k = 0; k + 1 < layout_.intervals.size(); ++k) {
    Shot shot;
    at.starts[k] = node_guesses_[k];
    if (run_at(at, &IntervalIntegrator::shoot, k, {&shot, 1}) == Evaluation::stop) {
      return Evaluation::stop;
    }
    node_guesses_.push_back(shot.ok() ? node_after(shot) : node_guesses_[k]);
    if (!given.empty()) {
      node_guesses_.back().y = given[k];
    }
  }
  return Evaluation::ok;
}

Evaluation Transcription::start() {
  guess_ = layout_.quantities.x_of(layout_.problem.guess);
  if (has_nodes() && guess_nodes() == Evaluation::stop) {
    return Evaluation::stop;
  }
  program_ = ProgramLayout(layout_, node_guesses_);
  for (std::size_t k = 0; k < node_guesses_.size(); ++k) {
    for (const ScaledEntry& variable : program_.nodes[k]) {
      guess_.push_back(variable.of(node_guesses_[k].y));
    }
  }
  std::ranges::transform(program_.bounds, guess_, guess_.begin(), &Bounds::nearest);
  return evaluate(guess_);
}

Evaluation Transcription::evaluate(ConstVector x) {
  if (!point_.shots.empty() && std::ranges::equal(x, point_.x)) {
    return Evaluation::ok;
  }
  if (!has_nodes()) {
    return evaluate_in_sequence(x, {});
  }
  Point at = point_at(x);
  for (std::size_t k = 1; k < at.starts.size(); ++k) {
    at.starts[k] = node_in(x, k);
  }
  const Evaluation outcome = run_at(at, &IntervalIntegrator::shoot, 0, at.shots);
  return outcome == Evaluation::ok ? move_to(std::move(at)) : outcome;
}

Evaluation Transcription::evaluate_in_sequence(ConstVector x, ConstVector defects) {
  Point at = point_at(x);
  for (std::size_t k = 0; k < at.shots.size(); ++k) {
    for (const ScaledEntry& node : program_.nodes[k]) {
      at.x[node.index] = node.of(layout_.y_in(at.shots[k - 1].outputs)) -
                         defects[node.index - layout_.quantities.variables()];
    }
    if (k > 0) {
      at.starts[k] = has_nodes() ? node_in(at.x, k) : node_after(at.shots[k - 1]);
    }
    const Evaluation outcome = run_at(at, &IntervalIntegrator::shoot, k, {&at.shots[k], 1});
    if (outcome != Evaluation::ok) {
      return outcome;
    }
  }
  return move_to(std::move(at));
}

Evaluation Transcription::move_to(Point at) {
  at.constraints.resize(program_.constraints.size());
  for (std::size_t k = 0; k < at.shots.size(); ++k) {
    at.objective += objective_of(at.shots[k].outputs);
    for (const ScaledEntry& row : program_.rows[k]) {
      at.constraints[row.index] = row.of(at.shots[k].outputs);
    }
  }
  add_multiple(Vector(at.constraints).last(program_.defects()), -1,
               ConstVector(at.x).last(program_.defects()));
  if (!std::isfinite(at.objective) || !all_finite(at.constraints)) {
    return refuse_overflow("the objective or a constraint");
  }
  if (at.objective < best_objective_ && is_feasible(at)) {
    best_objective_ = at.objective;
    best_x_ = at.x;
  }
  point_ = std::move(at);
  return Evaluation::ok;
}

bool Transcription::is_feasible(const Point& at) const {
  return std::max(largest_violation(at.constraints, program_.constraints),
                  largest_violation(at.x, program_.bounds)) <=
         layout_.options.termination.feasibility;
}

// An iterate that is nearly feasible, and better for it, is kept too.
std::optional<std::vector<double>> Transcription::better_than(ConstVector x, bool is_final) {
  const Termination& termination = layout_.options.termination;
  if (best_x_.empty() || x.size() != best_x_.size() || evaluate(x) != Evaluation::ok) {
    return std::nullopt;
  }
  const Quality loss{.objective = best_objective_, .slope = point_.objective - best_objective_};
  const bool is_worse = loss.optimality() > 100 * termination.optimality ||
                        (is_final && largest_violation(point_.constraints, program_.constraints) >
                                         std::sqrt(termination.feasibility));
  return is_worse ? std::optional(best_x_) : std::nullopt;
}

// An optimiser knows no curvature at first, and one long step can carry a rate to where it has no
// effect any more. So a logarithm may change by 1.5, and any other parameter by its own size or its
// scale. Those limits grow with the distance from the guess that has been covered.
double Transcription::safe_share(ConstVector from, ConstVector to) const {
  double share = 1;
  for (std::size_t i = 0; i < layout_.problem.parameters.size(); ++i) {
    const Quantity& quantity = layout_.quantities[i];
    if (const std::optional<std::size_t> j = quantity.variable) {
      const double covered = std::abs(from[*j] - guess_[*j]);
      const double limit =
          quantity.logarithmic
              ? 1.5 / quantity.scale + covered / 4
              : 1.5 * std::max(1.0, std::abs(quantity.value_at(from[*j])) / quantity.scale) +
                    covered;
      share = std::min(share, limit / std::abs(to[*j] - from[*j]));
    }
  }
  return share;
}

Evaluation Transcription::refuse_overflow(const std::string& what) {
  failure_ = {smoothdae::Status::non_finite, what + " overflows when it is weighted and scaled"};
  return Evaluation::refuse;
}

// Of several failures, one that stops the optimisation counts before any other.
Evaluation Transcription::run_at(Point& at, const Task& task, std::size_t first,
                                 std::span<Shot> shots) {
  run_batch(layout_, at.values, task,
            {first, std::span(at.starts).subspan(first, shots.size()),
             std::span(histories_).subspan(first, shots.size()), shots});
  auto failed = std::ranges::find_if(shots, &Shot::was_stopped);
  failed = failed != shots.end() ? failed : std::ranges::find_if_not(shots, &Shot::ok);
  if (failed == shots.end()) {
    return Evaluation::ok;
  }
  const Span& span =
      layout_.intervals[first + static_cast<std::size_t>(failed - shots.begin())].span;
  const bool moves = span.end > layout_.grid.fixed_until();
  failure_ = {failed->status, "in the interval from " + base::rounded(span.start) + " to " +
                                  base::rounded(span.end) +
                                  (moves ? " (times are those of the stated durations), " : ", ") +
                                  failed->message};
  return failed->was_stopped() ? Evaluation::stop : Evaluation::refuse;
}

void Transcription::renew_guesses() {
  for (std::size_t k = 1; k < node_guesses_.size(); ++k) {
    node_guesses_[k] = node_after(point_.shots[k - 1]);
  }
}

void Transcription::forget_the_statistics() {
  for (IntervalHistory& history : histories_) {
    history.statistics = {};
  }
}

Statistics Transcription::statistics() const {
  Statistics sum;
  for (const IntervalHistory& history : histories_) {
    sum += history.statistics;
  }
  return sum;
}

}  // namespace smoothdae::optimal
