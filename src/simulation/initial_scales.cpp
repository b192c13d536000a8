// How the search for consistent values finds automatic tolerances too, which come from the guesses
// at first.

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "simulation/initializer.hpp"
#include "start/guesses.hpp"

namespace smoothdae::simulation {

// The first result stands unless sized guesses do better.
Status Initializer::find_state_and_scales(Engine& engine) {
  State& state = engine.state;
  method::Scratch& scratch = engine.memory.workspace.step;
  const std::span<double> given_y = scratch.state_of(scratch.floors);
  const std::span<double> given_yp = scratch.state_of(scratch.probe);
  state.yp.resize(state.y.size());
  base::copy(state.y, given_y);
  std::ranges::transform(state.yp, given_yp.begin(),
                         [&](double slope) { return slope_is_given ? slope : 0; });
  const Status first = find_state(engine, false);
  const Status repeated = first == Status::ok ? repeat_at_the_scales_found(engine) : first;
  if (repeated == Status::ok || repeated == Status::stopped) {
    return repeated;
  }
  const State found = state;
  const Initialization unknowns = natural;
  const Diagnosis findings = first == Status::ok ? Diagnosis() : findings_;
  const Status again = start_from_sized_guesses(engine, given_y, given_yp);
  if (again == Status::ok || again == Status::stopped) {
    return again;
  }
  state = found;
  natural = unknowns;
  findings_ = findings;
  engine.start_the_scales();
  return first;
}

// A value that is far below its guess has hardly been resolved. A failure leaves the values that
// were found before, which may be only the round-off of a zero.
Status Initializer::repeat_at_the_scales_found(Engine& engine) {
  constexpr int most_rounds = 4;
  State& state = engine.state;
  method::Scratch& scratch = engine.memory.workspace.step;
  const std::span<double> y = scratch.state_of(scratch.predicted_y);
  const std::span<double> yp = scratch.state_of(scratch.predicted_yp);
  for (int round = 0; round < most_rounds; ++round) {
    bool is_unresolved = false;
    for (std::size_t j = 0; j < y.size(); ++j) {
      is_unresolved =
          is_unresolved || (state.y[j] != 0 && std::abs(state.y[j]) < 1e3 * engine.atol_of(j));
    }
    engine.start_the_scales();
    if (!engine.ranks().any(is_unresolved)) {
      break;
    }
    base::copy(state.y, y);
    base::copy(state.yp, yp);
    if (const Status cause = find_state(engine, false); cause != Status::ok) {
      base::copy(y, state.y);
      base::copy(yp, state.yp);
      return cause;
    }
  }
  return Status::ok;
}

// Its cost grows as the square of the size, so large and distributed systems go without.
Status Initializer::start_from_sized_guesses(Engine& engine, ConstVector y, ConstVector yp) {
  constexpr std::size_t most_unknowns = 1000;
  State& state = engine.state;
  if (engine.agreement || y.size() > most_unknowns) {
    return Status::singular_matrix;
  }
  base::copy(y, state.y);
  base::copy(yp, state.yp);
  engine.start_the_scales();
  natural.unknowns.assign(y.size(), Unknown::derivative);
  Status status = &wish_of(engine) == &natural ? classify_variables(engine, true) : Status::ok;
  problem::ProblemModel model = engine.make_model(problem::Purpose::initial_values);
  Equations equations(model, engine.statistics());
  std::vector<double> base(y.size());
  std::vector<double> moved(y.size());
  if (const Initialization& wish = wish_of(engine); status == Status::ok) {
    status = start::size_the_zeros(equations, {engine.model_time(), state.y, state.yp},
                                   wish.unknowns, wish.signs, base, moved);
  }
  if (status != Status::ok) {
    return status;
  }
  engine.start_the_scales();
  const bool was_given = std::exchange(slope_is_given, true);
  status = find_state(engine, false);
  const Status repeated = status == Status::ok ? repeat_at_the_scales_found(engine) : status;
  slope_is_given = was_given;
  return repeated == Status::stopped ? repeated : status;
}

}  // namespace smoothdae::simulation
