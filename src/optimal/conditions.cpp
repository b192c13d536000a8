#include "optimal/conditions.hpp"

#include <algorithm>
#include <cmath>

namespace smoothdae::optimal {
namespace {

Bounds scaled(const Bounds& bounds, double scale) {
  return {bounds.lower / scale, bounds.upper / scale};
}

bool is_open(const Bounds& bounds) {
  return std::isinf(bounds.lower) && std::isinf(bounds.upper);
}

// An optimiser keeps to bounds at every trial point, and so keeps the nodes in the model's domain.
void add_rows(Conditions& all, const Layout& layout, const std::optional<Nodes>& nodes,
              std::size_t k) {
  const std::vector<Row>& rows = layout.intervals[k].rows;
  for (std::size_t r = 0; r < rows.size(); ++r) {
    const Constraint& constraint = layout.problem.constraints[rows[r].constraint];
    const std::size_t entry = layout.objectives() + r;
    const std::optional<std::size_t> state = rows[r].state;
    const bool may_bound = layout.options.shooting == Shooting::multiple && nodes && state &&
                           !constraint.bounds.is_equality();
    const auto variable = may_bound ? nodes->variable_for(k + 1, *state) : std::nullopt;
    if (variable && is_open(all.bounds[*variable])) {
      all.bounds[*variable] = scaled(constraint.bounds, nodes->scale(*state));
      all.node_bounds[k].push_back({entry, *variable, nodes->scale(*state)});
    } else if (!is_open(constraint.bounds)) {
      all.readings[k].push_back({entry, all.constraints.size(), constraint.scale});
      all.constraints.push_back(scaled(constraint.bounds, constraint.scale));
    }
  }
}

}  // namespace

Conditions::Conditions(const Layout& layout, const std::optional<Nodes>& nodes)
    : readings(layout.intervals.size()), node_bounds(layout.intervals.size()) {
  const std::size_t intervals = layout.intervals.size();
  for (std::size_t j = 0; j < layout.quantities.variables(); ++j) {
    bounds.push_back(layout.quantities[layout.quantities.of_variable(j)].bounds_of_x());
  }
  bounds.resize(nodes ? nodes->variable(intervals, 0) : bounds.size());
  for (std::size_t k = 0; k < intervals; ++k) {
    add_rows(*this, layout, nodes, k);
  }
  for (std::size_t k = 1; nodes && k < intervals; ++k) {
    for (const std::size_t state : layout.options.integration.non_negative) {
      if (const std::optional<std::size_t> variable = nodes->variable_for(k, state)) {
        bounds[*variable].lower = bounds[*variable].nearest(std::max(bounds[*variable].lower, 0.0));
      }
    }
  }
  first_defect = constraints.size();
  for (std::size_t k = 0; nodes && k + 1 < intervals; ++k) {
    for (const std::size_t state : layout.restart.differential) {
      readings[k].push_back(
          {layout.intervals[k].onward.entry(state), constraints.size(), nodes->scale(state)});
      constraints.push_back(Bounds::equal_to(0));
    }
  }
}

}  // namespace smoothdae::optimal
