#include "optimal/subproblem.hpp"

#include <algorithm>
#include <cmath>

#include "linear/vectors.hpp"
#include "optimal/derivatives.hpp"
#include "optimal/projection.hpp"

namespace smoothdae::optimal {
namespace {

bool is_finite(const Linear& row) {
  return linear::all_finite(row.by_design) && std::isfinite(row.closing);
}

Bounds shifted(const Bounds& bounds, double by) {
  return {bounds.lower - by, bounds.upper - by};
}

// The user's constraints, and then the bounds of the design.
std::vector<Slab> slabs_of(const Transcription& transcription, const Linearisation& model,
                           const Metric& metric) {
  const Conditions& conditions = transcription.conditions();
  const Transcription::Point& at = transcription.point();
  std::vector<Slab> slabs;
  for (std::size_t i = 0; i < conditions.first_defect; ++i) {
    const Linear& row = model.constraints[i];
    slabs.push_back({metric.gradient_of(row.by_design),
                     shifted(conditions.constraints[i], at.constraints[i] + row.closing)});
  }
  std::vector<double> unit(model.objective.by_design.size());
  for (std::size_t j = 0; j < unit.size(); ++j) {
    unit[j] = 1;
    slabs.push_back({metric.gradient_of(unit), shifted(conditions.bounds[j], at.x[j])});
    unit[j] = 0;
  }
  return slabs;
}

// Powell's remedy for constraints that contradict each other: a further coordinate, price * delta,
// leaves the share delta of every violation and defect in place. At delta = 1 no step is needed.
void add_relaxation(std::vector<Slab>& slabs, const Transcription& transcription,
                    const Linearisation& model, double price) {
  const Conditions& conditions = transcription.conditions();
  for (std::size_t i = 0; i < slabs.size(); ++i) {
    double left = 0;
    if (i < conditions.first_defect) {
      const double value = transcription.point().constraints[i];
      left = model.constraints[i].closing + value - conditions.constraints[i].nearest(value);
    }
    slabs[i].normal.push_back(-left / price);
  }
  std::vector<double> along_delta(model.objective.by_design.size());
  along_delta.push_back(1 / price);
  slabs.push_back({along_delta, Bounds::at_most(1)});
}

}  // namespace

std::vector<double> Linearisation::lagrangian_gradient(ConstVector multipliers) const {
  std::vector<double> gradient = objective.by_design;
  for (std::size_t i = 0; i < multipliers.size(); ++i) {
    linear::add_multiple(gradient, multipliers[i], constraints[i].by_design);
  }
  return gradient;
}

Evaluation linearise(Transcription& transcription, Linearisation& result) {
  std::vector<Shot> shots;
  if (const Evaluation outcome = differentiate_in_turn(transcription, shots);
      outcome != Evaluation::ok) {
    return outcome;
  }
  transcription.renew_guesses();
  const Layout& layout = transcription.layout();
  const Conditions& conditions = transcription.conditions();
  const Columns columns = chained_columns(layout);
  const Linear zero{std::vector<double>(layout.quantities.variables())};
  result = {zero, std::vector(conditions.constraints.size(), zero)};
  for (std::size_t k = 0; k < shots.size(); ++k) {
    for (std::size_t j = 0; j < shots[k].rates.size(); ++j) {
      const auto entry_of = [&](Linear& row) -> double& {
        return j < columns[k].size() ? row.by_design[columns[k][j]] : row.closing;
      };
      const std::vector<double>& rates = shots[k].rates[j];
      entry_of(result.objective) += layout.weighted_sum(rates) / transcription.objective_scale();
      for (const Reading& reading : conditions.readings[k]) {
        entry_of(result.constraints[reading.index]) = rates[reading.entry] / reading.scale;
      }
    }
  }
  for (std::size_t i = conditions.first_defect; i < conditions.constraints.size(); ++i) {
    result.constraints[i].closing += transcription.point().constraints[i];
  }
  const bool ok = is_finite(result.objective) && std::ranges::all_of(result.constraints, is_finite);
  return ok ? Evaluation::ok : transcription.refuse_overflow("a derivative");
}

// g . dp + dp . B dp / 2 is |z - target|^2 / 2 but for a constant, where target = -S^T g.
std::optional<Step> solve_subproblem(const Transcription& transcription, const Linearisation& model,
                                     const Metric& metric, const Optimizer& optimiser) {
  const std::size_t size = model.objective.by_design.size();
  const std::size_t rows = transcription.conditions().first_defect;
  const double slack = 1e-3 * transcription.layout().options.termination.feasibility;
  std::vector<double> target = metric.gradient_of(model.objective.by_design);
  linear::scale(target, -1);
  std::vector<Slab> slabs = slabs_of(transcription, model, metric);
  std::optional<Projection> found = project(target, slabs, slack, optimiser);
  const double price = 100 * std::max(1.0, linear::largest_magnitude(target));
  if (!found) {
    add_relaxation(slabs, transcription, model, price);
    target.push_back(0);
    found = project(target, slabs, slack, optimiser);
  }
  if (!found) {
    return std::nullopt;
  }
  const double* const multipliers = found->multipliers.data();
  Step step{.z = {found->z.data(), found->z.data() + size},
            .dx = metric.step_of(found->z),
            .share = found->z.size() > size ? 1 - found->z.back() / price : 1,
            .multipliers = {multipliers, multipliers + rows},
            .bound_multipliers = {multipliers + rows, multipliers + rows + size}};
  const auto change_of = [&, dp = step.dx](const Linear& row) {
    return step.share * row.closing + linear::dot(row.by_design, dp);
  };
  step.objective_change = change_of(model.objective);
  for (std::size_t i = rows; i < model.constraints.size(); ++i) {
    step.dx.push_back(change_of(model.constraints[i]));
  }
  return step;
}

}  // namespace smoothdae::optimal
