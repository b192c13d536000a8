#include "simulation/carried_signs.hpp"

#include <algorithm>

namespace smoothdae::simulation {

void CarriedSigns::allocate(const Problem& problem) {
  const std::size_t count = problem.events.crossings.size();
  before_.resize(count);
  after_.resize(count);
  has_fired_.resize(count);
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
  instant_moves_ = std::ranges::any_of(engine.state.sensitivities,
                                       [](const Sensitivity& each) { return each.t != 0; });
  return before_.empty() ? Status::ok : evaluate(engine, before_);
}

Status CarriedSigns::compare(Engine& engine) {
  if (const Status status = evaluate(engine, after_); status != Status::ok) {
    return status;
  }
  is_pending_ = false;
  const std::vector<Crossing>& wanted = engine.problem.events.crossings;
  for (std::size_t i = 0; i < wanted.size(); ++i) {
    // A jump that puts a function on zero clamps it or switches it off, which is no crossing. But
    // time may arrive at a root in passing a breakpoint.
    const bool counts = has_fired_[i] == 0 && (after_[i] != 0 || engine.state.t != t_before_);
    engine.crossed[i] = counts ? run::crossing_between(before_[i], after_[i], wanted[i]) : 0;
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
