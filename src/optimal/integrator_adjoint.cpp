// The adjoint method within one shooting interval.
#include "optimal/integrator.hpp"
#include "optimal/outputs.hpp"
#include "smoothdae/gradient.hpp"

namespace smoothdae::optimal {

// The weighted sum of the outputs, in the form that gradient() takes.
Objective IntervalIntegrator::objective_of(ConstVector weights) {
  Objective objective{.integrand = transform_.apply(stacked(layout_, layout_.integrands, weights),
                                                    Transform::Kind::rate)};
  if (!interval_.jumps) {
    objective.at_the_end = transform_.apply(stacked(layout_, {interval_.next_y}, weights));
  }
  for (const auto& [time, terms] : interval_.output_times) {
    for (const Term& term : terms) {
      if (Functions weighted = stacked(layout_, {term}, weights); weighted.count > 0) {
        objective.observations.push_back({time, transform_.apply(std::move(weighted))});
      }
    }
  }
  return objective;
}

Shot IntervalIntegrator::pull_back(const Vectors& weights) {
  const std::vector<Input>& inputs = interval_.inputs;
  Shot shot{.derivatives =
                Vectors(weights.size(), std::vector(inputs.size() + layout_.states(), 0.0))};
  // A sum without any term has a zero gradient, and gets no adjoint system.
  std::vector<Objective> objectives;
  std::vector<std::size_t> places;
  for (std::size_t d = 0; d < weights.size(); ++d) {
    Objective sum = objective_of(weights[d]);
    if (sum.integrand.count + sum.at_the_end.count + sum.observations.size() > 0) {
      objectives.push_back(std::move(sum));
      places.push_back(d);
    }
  }
  if (objectives.empty()) {
    return shot;
  }
  const GradientResult result = gradient(problem(), interval_.span.end, objectives, options());
  history_.statistics += {1, result.ok() ? 0 : 1, 0, result.statistics.forward};
  history_.statistics.integration += result.statistics.backward;
  if (!result.ok()) {
    return {result.status, result.message};
  }
  for (std::size_t j = 0; j < places.size(); ++j) {
    const Gradient& found = result.gradients[j];
    std::vector<double>& own = shot.derivatives[places[j]] = found.parameters;
    for (std::size_t i = 0; i < inputs.size(); ++i) {
      if (const auto state = inputs[i].initial_state) {
        own[i] += found.y0[*state] * layout_.quantities.rate_at(values_, inputs[i].quantity);
      }
    }
    own.insert(own.end(), found.y0.begin(), found.y0.end());
  }
  return shot;
}

}  // namespace smoothdae::optimal
