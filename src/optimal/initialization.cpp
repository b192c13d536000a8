#include "optimal/initialization.hpp"

#include <cmath>
#include <span>

#include "base/vectors.hpp"
#include "jacobian/sampler.hpp"

namespace smoothdae::optimal {
namespace {

using Indices = std::vector<std::size_t>;

// The candidates of which even a huge slope changes no equation, or nothing if the model has no
// value at this point. Algebraic variables usually lie together, so the search bisects groups.
std::optional<Indices> algebraic_among(const Indices& candidates, const smoothdae::Problem& model,
                                       double t, ConstVector y, ConstVector p) {
  const auto residual_with_huge_slopes = [&](std::span<const std::size_t> group) {
    // The other slopes keep their guesses, since zero may be outside the model's domain. The
    // factors differ, so that the slopes of two variables do not cancel.
    std::vector<double> yp = model.yp0;
    for (const std::size_t j : group) {
      yp[j] = 0x1p60 * irregular_factor(j) * (1 + std::abs(y[j]));
    }
    std::vector<double> r(yp.size());
    const bool has_value = model.residual(t, y, yp, p, r) == Evaluation::ok && all_finite(r);
    return has_value ? std::optional(r) : std::nullopt;
  };
  const auto unchanged = residual_with_huge_slopes({});
  if (!unchanged) {
    return std::nullopt;
  }
  Indices found;
  std::vector<std::span<const std::size_t>> groups = {candidates};
  while (!groups.empty()) {
    const std::span<const std::size_t> group = groups.back();
    groups.pop_back();
    if (residual_with_huge_slopes(group) == unchanged) {
      found.insert(found.end(), group.begin(), group.end());
    } else if (group.size() > 1) {
      groups.push_back(group.subspan(group.size() / 2));
      groups.push_back(group.first(group.size() / 2));
    }
  }
  return found;
}

Indices empty_columns(const std::vector<MassEntry>& mass, std::size_t size) {
  std::vector<bool> is_empty(size, !mass.empty());
  for (const MassEntry& entry : mass) {
    is_empty[entry.column] = is_empty[entry.column] && entry.value == 0;
  }
  Indices found;
  for (std::size_t j = 0; j < size; ++j) {
    if (is_empty[j]) {
      found.push_back(j);
    }
  }
  return found;
}

// Until a setting has changed the equations, the model's own initialization narrows the search.
Indices candidates_in(const smoothdae::Problem& model, bool has_changed) {
  const std::optional<Initialization>& stated = model.initialization;
  Indices candidates;
  for (std::size_t j = 0; j < model.y0.size(); ++j) {
    if (!stated || has_changed || stated->unknowns.empty() ||
        stated->unknowns[j] == Unknown::value) {
      candidates.push_back(j);
    }
  }
  return candidates;
}

}  // namespace

// The coefficient of a slope may vanish by chance, as the volume of an empty tank does. So a
// variable must also pass at a second point, where t, y and the design are a little different.
Indices algebraic_variables(const Problem& problem, const Grid& grid, std::size_t stage) {
  const smoothdae::Problem& model = problem.model;
  if (model.explicit_form) {
    return empty_columns(model.explicit_form->mass, model.y0.size());
  }
  const auto perturbed = [](ConstVector v, std::size_t j) {
    return v[j] + 1e-3 * irregular_factor(j) * (v[j] == 0 ? 1 : std::abs(v[j]));
  };
  const std::vector<double> p = parameters_in_stage(problem, stage);
  std::vector<double> other_y = model.y0;
  std::vector<double> other_p = p;
  for (std::size_t j = 0; j < other_y.size(); ++j) {
    other_y[j] = perturbed(model.y0, j);
  }
  for (const Parameter& parameter : problem.parameters) {
    other_p[parameter.index] = parameter.bounds.nearest(perturbed(p, parameter.index));
  }
  for (const Control& control : problem.controls) {
    other_p[control.index] = control.bounds.nearest(perturbed(p, control.index));
  }
  const Span& span = grid.spans()[grid.last_interval_of(stage)];
  const Indices candidates = candidates_in(model, p != model.parameters);
  const auto first = algebraic_among(candidates, model, span.at(0.01), model.y0, p);
  return algebraic_among(first.value_or(candidates), model, span.at(0.6), other_y, other_p)
      .value_or(first.value_or(Indices()));
}

std::optional<Initialization> initialization_for(const smoothdae::Problem& model,
                                                 const Indices& algebraic) {
  if (!model.initialization && model.explicit_form && algebraic.empty()) {
    return std::nullopt;
  }
  Initialization own = model.initialization.value_or(Initialization{.time_scale = HUGE_VAL});
  own.unknowns.resize(model.y0.size(), Unknown::derivative);
  for (Unknown& unknown : own.unknowns) {
    const bool is_projected = unknown == Unknown::both || !own.differentiated_equations.empty();
    unknown = is_projected ? Unknown::both : Unknown::derivative;
  }
  for (const std::size_t j : algebraic) {
    own.unknowns[j] = Unknown::value;
  }
  return own;
}

}  // namespace smoothdae::optimal
