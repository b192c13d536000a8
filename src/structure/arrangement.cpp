// Builds the DAE that a partition selects from a model, except for its residual.
#include <algorithm>
#include <stdexcept>

#include "smoothdae/detail/arrangement.hpp"
#include "structure/naming.hpp"

namespace smoothdae::detail {
namespace {

using structure::Decision;
using structure::name_of;
using structure::Partition;
using structure::PathModel;
using structure::Placement;

// Returns the index of each algebraic variable, or 0 if no constraint in the DAE determines it.
std::vector<int> indices_of(const PathModel& model, const Partition& partition) {
  if (!partition.ok() || partition.decisions.size() != model.roles.size() ||
      partition.algebraic.size() != model.algebraic.size()) {
    throw std::invalid_argument("The partition is not one of this model. " + partition.message);
  }
  std::vector<int> indices(model.algebraic.size());
  for (const Decision& decision : partition.decisions) {
    if (decision.placement == Placement::optimizer) {
      continue;
    }
    const std::size_t variable = decision.variable.value_or(indices.size());
    if (variable >= indices.size() || indices[variable] != 0) {
      throw std::invalid_argument(
          "A constraint in the DAE needs an algebraic variable of its own.");
    }
    indices[variable] = decision.placement == Placement::index_1 ? 1 : 2;
  }
  return indices;
}

}  // namespace

Arrangement::Arrangement(const PathModel& model, const Partition& partition)
    : dae{.t0 = model.t0, .y0 = model.states, .parameters = model.parameters},
      states(model.states.size()),
      parameters(model.parameters.size()) {
  const std::vector<int> indices = indices_of(model, partition);
  Initialization initialization{.unknowns = std::vector(states, Unknown::derivative)};
  dae.indices.assign(states, 1);
  for (std::size_t j = 0; j < states; ++j) {
    dae.names.variables.push_back(name_of(j, model.names.variables, "variable"));
    dae.names.equations.push_back("the rate of " + dae.names.variables.back());
  }
  for (std::size_t j = 0; j < indices.size(); ++j) {
    std::vector<double>& home = indices[j] > 0 ? dae.y0 : dae.parameters;
    is_determined.push_back(indices[j] > 0);
    places.push_back(home.size());
    home.push_back(partition.algebraic[j]);
    if (indices[j] > 0) {
      dae.indices.push_back(indices[j]);
      dae.names.variables.push_back(name_of(states + j, model.names.variables, "variable"));
      initialization.unknowns.push_back(Unknown::value);
    }
  }
  for (std::size_t i = 0; i < partition.decisions.size(); ++i) {
    const Placement placement = placements.emplace_back(partition.decisions[i].placement);
    if (placement == Placement::index_2 || placement == Placement::differentiated) {
      initialization.differentiated_equations.push_back(dae.names.equations.size());
    }
    if (placement != Placement::optimizer) {
      dae.names.equations.push_back(name_of(i, model.names.equations, "g"));
    }
  }
  dae.yp0.resize(dae.y0.size());
  dae.initialization = initialization;
}

}  // namespace smoothdae::detail
