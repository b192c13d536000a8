#include "optimal/program_layout.hpp"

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

// Unless the user gives it, the scale of a state is its largest size among the guesses. One that
// stays within the noise of its atol has not shown its size, and gets the scale 1.
double scale_of_state(const Layout& layout, const std::vector<Node>& guesses, std::size_t state) {
  if (!layout.problem.state_scales.empty()) {
    return layout.problem.state_scales[state];
  }
  double size = 0;
  for (const Node& node : guesses) {
    size = std::max(size, std::abs(node.y[state]));
  }
  const ConstVector atol = layout.options.integration.atol.values();
  return size > 100 * atol[atol.size() == 1 ? 0 : state] ? size : 1;
}

// The variable for that entry of y at the start of interval k, or null if there is none.
const ScaledEntry* node_variable(const ProgramLayout& program, std::size_t k, std::size_t state) {
  if (k == program.nodes.size()) {
    return nullptr;
  }
  const auto found = std::ranges::lower_bound(program.nodes[k], state, {}, &ScaledEntry::entry);
  return found != program.nodes[k].end() && found->entry == state ? &*found : nullptr;
}

// Plain multiple shooting makes an inequality on a state a bound on the next node. An optimiser
// keeps to bounds at every trial point, and so keeps the nodes in the model's domain.
void add_user_constraints(ProgramLayout& program, const Layout& layout, std::size_t k) {
  std::size_t output = layout.objectives();
  for (const ConstraintRow& row : layout.intervals[k].rows) {
    const Constraint& constraint = layout.problem.constraints[row.constraint];
    const bool may_bound = layout.options.shooting == Shooting::multiple && row.state &&
                           !constraint.bounds.is_equality();
    const ScaledEntry* const node = may_bound ? node_variable(program, k + 1, *row.state) : nullptr;
    if (node != nullptr && is_open(program.bounds[node->index])) {
      program.bounds[node->index] = scaled(constraint.bounds, node->scale);
      program.node_bounds[k].push_back({output, node->index, node->scale});
    } else if (!is_open(constraint.bounds)) {
      program.rows[k].push_back({output, program.constraints.size(), constraint.scale});
      program.constraints.push_back(scaled(constraint.bounds, constraint.scale));
    }
    ++output;
  }
}

}  // namespace

ProgramLayout::ProgramLayout(const Layout& layout, const std::vector<Node>& node_guesses)
    : nodes(layout.intervals.size()), rows(nodes.size()), node_bounds(nodes.size()) {
  for (std::size_t j = 0; j < layout.quantities.variables(); ++j) {
    bounds.push_back(layout.quantities[layout.quantities.of_variable(j)].bounds_of_x());
  }
  std::vector<double> scales(layout.states());
  for (const std::size_t state : layout.differential) {
    scales[state] = scale_of_state(layout, node_guesses, state);
  }
  for (std::size_t k = 1; k < node_guesses.size(); ++k) {
    for (const std::size_t state : layout.differential) {
      nodes[k].push_back({state, bounds.size(), scales[state]});
      bounds.emplace_back();
    }
  }
  for (std::size_t k = 0; k < nodes.size(); ++k) {
    add_user_constraints(*this, layout, k);
  }
  first_defect = constraints.size();
  for (std::size_t k = 1; k < nodes.size(); ++k) {
    for (const std::size_t state : layout.options.integration.non_negative) {
      if (const ScaledEntry* const node = node_variable(*this, k, state)) {
        Bounds& own = bounds[node->index];
        own.lower = own.nearest(std::max(own.lower, 0.0));
      }
    }
    for (const auto& [state, variable, scale] : nodes[k]) {
      rows[k - 1].push_back(
          {layout.intervals[k - 1].next_y.output_of(state), constraints.size(), scale});
      constraints.push_back(Bounds::equal_to(0));
    }
  }
}

}  // namespace smoothdae::optimal
