// The way back through one interval.
#include <algorithm>

#include "linear/vectors.hpp"
#include "optimal/functions.hpp"
#include "optimal/leg.hpp"
#include "smoothdae/gradient.hpp"

namespace smoothdae::optimal {

// The terms of the yield that have a weight.
Objective Leg::objective_of(ConstVector weights) {
  const auto weighted = [&](const std::vector<Term>& terms) {
    std::vector<Piece> pieces;
    for (const Term& term : terms) {
      Piece piece{&layout_.functions[term.functions]};
      for (std::size_t i = 0; i < piece.functions->count; ++i) {
        piece.weights.push_back(weights[term.entry(i)]);
      }
      if (linear::largest_magnitude(piece.weights) > 0) {
        pieces.push_back(std::move(piece));
      }
    }
    return pieces;
  };
  Objective objective{.integrand =
                          frame_.view(stacked(weighted(layout_.integrands)), Frame::Kind::rate)};
  if (!interval_.jumps) {
    objective.at_the_end = frame_.view(stacked(weighted({interval_.onward})));
  }
  for (const Station& station : interval_.stations) {
    for (const Piece& piece : weighted(station.terms)) {
      objective.observations.push_back({station.time, frame_.view(stacked({piece}))});
    }
  }
  return objective;
}

Shot Leg::pull_back(const Rates& weights) {
  const std::vector<Influence>& influences = interval_.influences;
  Shot shot{.rates = Rates(weights.size(), std::vector(influences.size() + layout_.states(), 0.0))};
  std::vector<Objective> objectives;
  std::vector<std::size_t> places;
  for (std::size_t d = 0; d < weights.size(); ++d) {
    Objective objective = objective_of(weights[d]);
    if (objective.integrand.count + objective.at_the_end.count + objective.observations.size() >
        0) {
      objectives.push_back(std::move(objective));
      places.push_back(d);
    }
  }
  if (objectives.empty()) {
    return shot;
  }
  const GradientResult result = gradient(problem(), interval_.span.end, objectives, options());
  ledger_.statistics += {1, result.ok() ? 0 : 1, 0, result.statistics.forward};
  ledger_.statistics.integration += result.statistics.backward;
  if (!result.ok()) {
    return {result.status, result.message};
  }
  for (std::size_t j = 0; j < places.size(); ++j) {
    const Gradient& found = result.gradients[j];
    std::vector<double>& rates = shot.rates[places[j]] = found.parameters;
    for (std::size_t i = 0; i < influences.size(); ++i) {
      if (const auto state = state_started_by(influences[i])) {
        rates[i] += found.y0[*state] * rate_of(influences[i].quantity);
      }
    }
    rates.insert(rates.end(), found.y0.begin(), found.y0.end());
  }
  return shot;
}

}  // namespace smoothdae::optimal
