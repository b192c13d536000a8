#include "simulation/carried_signs.hpp"

#include <algorithm>

namespace smoothdae::simulation {

void CarriedSigns::allocate(const Problem& problem) {
  const std::size_t count = problem.events.crossings.size();
  before_.resize(count);
  after_.resize(count);
  has_fired_.resize(count);
  shifts_.resize(count > 0 ? problem.sensitivities.size() : 0);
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
  for (std::size_t k = 0; k < shifts_.size(); ++k) {
    shifts_[k] = engine.state.sensitivities[k].t;
  }
  return before_.empty() ? Status::ok : evaluate(engine, before_);
}

Status CarriedSigns::compare(Engine& engine) {
  if (const Status status = evaluate(engine, after_); status != Status::ok) {
    return status;
  }
  is_pending_ = false;
  const std::vector<Crossing>& wanted = engine.problem.events.crossings;
  for (std::size_t i = 0; i < wanted.size(); ++i) {
    engine.crossed[i] =
        has_fired_[i] != 0 ? 0 : run::crossing_between(before_[i], after_[i], wanted[i]);
  }
  const bool any = std::ranges::any_of(engine.crossed, [](int way) { return way != 0; });
  return any ? Status::event : Status::ok;
}

Status CarriedSigns::evaluate(Engine& engine, Vector values) {
  problem::ProblemModel model = engine.make_model(problem::Purpose::stepping);
  ++engine.statistics().event_evaluations;
  const Status status = model.evaluate(engine.state.t, engine.state.y, engine.state.yp, values);
  non_finite_function_ = model.non_finite_event();
  return status;
}

}  // namespace smoothdae::simulation
