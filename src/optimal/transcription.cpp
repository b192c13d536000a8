#include "optimal/transcription.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "api/complaints.hpp"
#include "linear/vectors.hpp"

namespace smoothdae::optimal {
namespace {

Shot shoot(Leg& leg, std::size_t /*interval*/) {
  return leg.shoot();
}

}  // namespace

Transcription::Transcription(Problem problem, Options options, const Statistics& so_far)
    : layout_(std::move(problem), std::move(options)),
      ledgers_(layout_.intervals.size()),
      objective_scale_(layout_.problem.objective_scale.value_or(1)) {
  ledgers_.front().statistics = so_far;
}

Node Transcription::first_node() const {
  return {layout_.problem.model.y0, layout_.problem.model.yp0};
}

Node Transcription::node_after(const Shot& shot) const {
  const ConstVector y = layout_.y_in(shot.yield);
  return {{y.begin(), y.end()}, shot.yp};
}

// What the user has not guessed comes from integrating. Where that fails, y stays as it was.
std::optional<std::vector<Node>> Transcription::guess_nodes(ConstVector values) {
  const std::vector<std::vector<double>>& given = layout_.problem.guess.states;
  std::vector<Node> all = {first_node()};
  for (std::size_t k = 0; k + 1 < layout_.intervals.size(); ++k) {
    Node start = all[k];
    const Shot shot = run_one(k, values, start, shoot);
    if (judge(shot, k) == Evaluation::stop) {
      return std::nullopt;
    }
    all.push_back(shot.ok() ? node_after(shot) : all[k]);
    if (!given.empty()) {
      all.back().y = given[k];
    }
  }
  return all;
}

Evaluation Transcription::start() {
  guess_ = layout_.quantities.x_of(layout_.problem.guess);
  if (layout_.options.shooting != Shooting::single) {
    auto guesses = guess_nodes(layout_.quantities.values_at(guess_));
    if (!guesses) {
      return Evaluation::stop;
    }
    nodes_.emplace(layout_, std::move(*guesses)).append_guess(guess_);
  }
  conditions_ = Conditions(layout_, nodes_);
  for (std::size_t j = 0; j < guess_.size(); ++j) {
    guess_[j] = conditions_.bounds[j].nearest(guess_[j]);
  }
  const Evaluation outcome = evaluate(guess_);
  objective_at_the_guess_ = point_.objective * objective_scale_;
  return outcome;
}

Evaluation Transcription::evaluate(ConstVector x) {
  if (!point_.shots.empty() && std::ranges::equal(x, point_.x)) {
    return Evaluation::ok;
  }
  if (!nodes_) {
    return evaluate_with({}, x);
  }
  Point at{.x = {x.begin(), x.end()}, .values = layout_.quantities.values_at(x)};
  for (std::size_t k = 0; k < layout_.intervals.size(); ++k) {
    at.starts.push_back(nodes_->at(k, x));
  }
  const Evaluation outcome = run_all(at, shoot, at.shots);
  return outcome == Evaluation::ok ? move_to(std::move(at)) : outcome;
}

Evaluation Transcription::evaluate_with(ConstVector defects, ConstVector x) {
  Point at{.x = {x.begin(), x.end()}, .values = layout_.quantities.values_at(x)};
  for (std::size_t k = 0; k < layout_.intervals.size(); ++k) {
    at.starts.push_back(k == 0 ? first_node() : node_after(at.shots.back()));
    if (nodes_ && k > 0) {
      nodes_->place(k, at.starts[k].y, defects, at.x);
      at.starts[k] = nodes_->at(k, at.x);
    }
    at.shots.push_back(run_one(k, at.values, at.starts[k], shoot));
    if (const Evaluation outcome = judge(at.shots[k], k); outcome != Evaluation::ok) {
      return outcome;
    }
  }
  return move_to(std::move(at));
}

Evaluation Transcription::move_to(Point at) {
  at.constraints.resize(conditions_.constraints.size());
  for (std::size_t k = 0; k < at.shots.size(); ++k) {
    const std::vector<double>& yield = at.shots[k].yield;
    at.objective += layout_.weighted_sum(yield) / objective_scale_;
    for (const Reading& reading : conditions_.readings[k]) {
      at.constraints[reading.index] = yield[reading.entry] / reading.scale;
    }
  }
  for (std::size_t i = 0; i < conditions_.defects(); ++i) {
    at.constraints[conditions_.first_defect + i] -= at.x[layout_.quantities.variables() + i];
  }
  if (!std::isfinite(at.objective) || !linear::all_finite(at.constraints)) {
    return refuse_overflow("the objective or a constraint");
  }
  point_ = std::move(at);
  return Evaluation::ok;
}

Evaluation Transcription::refuse_overflow(const std::string& what) {
  failure_ = {smoothdae::Status::non_finite, what + " overflows when it is weighted and scaled"};
  return Evaluation::refuse;
}

Evaluation Transcription::judge(const Shot& shot, std::size_t interval) {
  if (shot.ok()) {
    return Evaluation::ok;
  }
  const Span& span = layout_.intervals[interval].span;
  const bool moves = span.end > layout_.grid.fixed_until();
  failure_ = {shot.status, "in the interval from " + diagnosis::rounded(span.start) + " to " +
                               diagnosis::rounded(span.end) +
                               (moves ? " (times are those of the stated durations), " : ", ") +
                               shot.message};
  return shot.was_stopped() ? Evaluation::stop : Evaluation::refuse;
}

Evaluation Transcription::run(std::size_t interval, const Task& task, Shot& shot) {
  shot = run_one(interval, point_.values, point_.starts[interval], task);
  return judge(shot, interval);
}

Shot Transcription::run_one(std::size_t interval, ConstVector values, Node& start,
                            const Task& task) {
  Shot shot;
  run_batch(layout_, values, task, {interval, {&start, 1}, {&ledgers_[interval], 1}, {&shot, 1}});
  return shot;
}

Evaluation Transcription::run_all(const Task& task, std::vector<Shot>& shots) {
  return run_all(point_, task, shots);
}

Evaluation Transcription::run_all(Point& at, const Task& task, std::vector<Shot>& shots) {
  shots.resize(layout_.intervals.size());
  run_batch(layout_, at.values, task, {0, at.starts, ledgers_, shots});
  auto failed = std::ranges::find_if(shots, &Shot::was_stopped);
  failed = failed != shots.end() ? failed : std::ranges::find_if_not(shots, &Shot::ok);
  return failed == shots.end() ? Evaluation::ok
                               : judge(*failed, static_cast<std::size_t>(failed - shots.begin()));
}

void Transcription::renew_guesses() {
  for (std::size_t k = 1; nodes_ && k < point_.shots.size(); ++k) {
    nodes_->renew_guess(k, node_after(point_.shots[k - 1]));
  }
}

Statistics Transcription::statistics() const {
  Statistics sum;
  for (const Ledger& ledger : ledgers_) {
    sum += ledger.statistics;
  }
  return sum;
}

}  // namespace smoothdae::optimal
