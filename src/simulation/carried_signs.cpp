#include "simulation/carried_signs.hpp"

#include <algorithm>

namespace smoothdae::simulation {

void CarriedSigns::allocate(const Problem& problem) {
  const std::size_t count = problem.events.crossings.size();
  before_.resize(count);
  after_.resize(count);
  has_fired_.resize(count);
  rates_of_the_time_.resize(problem.sensitivities.size());
}

void CarriedSigns::clear() {
  is_pending_ = false;
  std::ranges::fill(has_fired_, 0);
}

Status CarriedSigns::remember(Engine& engine) {
  if (engine.has_stepped()) {
    clear();
  }
  for (std::size_t i = 0; i < has_fired_.size(); ++i) {
    has_fired_[i] = has_fired_[i] != 0 || engine.crossed[i] != 0 ? 1 : 0;
  }
  t_before_ = engine.state.t;
  std::ranges::transform(engine.state.sensitivities, rates_of_the_time_.begin(), &Sensitivity::t);
  return before_.empty() ? Status::ok : evaluate(engine, t_before_, before_);
}

Status CarriedSigns::compare(Engine& engine) {
  Status status = evaluate(engine, engine.state.t, after_);
  // A jump that puts a function on zero clamps it or switches it off, which is no crossing. But the
  // time may have arrived at a root in leaving the instant, which a look at the time before tells.
  if (status == Status::ok && std::ranges::find(after_, 0.0) != after_.end()) {
    status = evaluate(engine, t_before_, after_);
    for (std::size_t i = 0; status == Status::ok && i < after_.size(); ++i) {
      before_[i] = after_[i] == 0 ? 0 : before_[i];
    }
    status = status == Status::ok ? evaluate(engine, engine.state.t, after_) : status;
  }
  if (status != Status::ok) {
    return status;
  }
  is_pending_ = false;
  const std::vector<Crossing>& wanted = engine.problem.events.crossings;
  for (std::size_t i = 0; i < wanted.size(); ++i) {
    engine.crossed[i] =
        has_fired_[i] == 0 ? run::crossing_between(before_[i], after_[i], wanted[i]) : 0;
  }
  const bool any = std::ranges::any_of(engine.crossed, [](int way) { return way != 0; });
  return any ? Status::event : Status::ok;
}

Status CarriedSigns::evaluate(Engine& engine, double t, Vector values) {
  problem::ProblemModel model = engine.make_model(problem::Purpose::stepping);
  ++engine.statistics().event_evaluations;
  const Status status = model.evaluate(t, engine.state.y, engine.state.yp, values);
  non_finite_function_ = model.non_finite_event();
  return status;
}

}  // namespace smoothdae::simulation
