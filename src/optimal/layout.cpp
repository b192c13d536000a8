#include "optimal/layout.hpp"

#include <algorithm>
#include <numeric>
#include <set>
#include <utility>

#include "api/objectives.hpp"
#include "optimal/initialization.hpp"

namespace smoothdae::optimal {
namespace {

// A time where two intervals meet belongs to both, so it takes the interval to say which is meant.
struct GridTime {
  std::size_t interval = 0;
  double time = 0;

  auto operator<=>(const GridTime&) const = default;
};

GridTime grid_time(const Grid& grid, double t) {
  const double time = grid.snapped(t);
  return {grid.interval_of(time), time};
}

std::vector<GridTime> times_of(const Grid& grid, const Constraint& constraint) {
  if (const auto* const at = std::get_if<AtTime>(&constraint.where)) {
    return {grid_time(grid, at->t)};
  }
  if (const auto* const end = std::get_if<AtTheEnd>(&constraint.where)) {
    const std::size_t k = grid.last_interval_of(end->stage.value_or(grid.spans().back().stage));
    return {{k, grid.spans()[k].end}};
  }
  const std::vector<double>& given = std::get<AlongThePath>(constraint.where).shares;
  const std::set<double> shares(given.begin(), given.end());
  std::vector<GridTime> all;
  for (std::size_t k = 0; k < grid.spans().size(); ++k) {
    for (const double share : shares) {
      all.push_back({k, grid.spans()[k].at(share)});
    }
  }
  return all;
}

Functions entries_of_y(const std::vector<std::size_t>& indices) {
  const auto pick = [indices](ConstVector y, Vector f) {
    std::ranges::transform(indices, f.begin(), [&](std::size_t i) { return y[i]; });
  };
  Functions entries{.count = indices.size()};
  entries.values = [pick](double /*t*/, ConstVector y, ConstVector /*yp*/, Vector f) {
    pick(y, f);
  };
  entries.derivative = [pick](double /*t*/, ConstVector /*y*/, ConstVector /*yp*/, Tangents all) {
    for (const Tangent& d : all) {
      pick(d.y, d.result);
    }
  };
  entries.pullback = [indices](double /*t*/, ConstVector /*y*/, ConstVector /*yp*/, Cotangent c) {
    for (std::size_t i = 0; i < indices.size(); ++i) {
      c.y[indices[i]] += c.weights[i];
    }
  };
  return entries;
}

std::size_t add_functions(Layout& layout, Functions functions) {
  layout.functions.push_back(std::move(functions));
  return layout.functions.size() - 1;
}

void add_term(Layout& layout, const GridTime& when, const Term& term) {
  std::vector<OutputTime>& times = layout.intervals[when.interval].output_times;
  auto found = std::ranges::lower_bound(times, when.time, {}, &OutputTime::time);
  if (found->time != when.time) {
    found = times.insert(found, {when.time});
  }
  found->terms.push_back(term);
}

void add_objectives(Layout& layout) {
  const std::vector<Objective> all = api::with_misfits_as_observations(layout.problem.objectives);
  for (std::size_t i = 0; i < all.size(); ++i) {
    const auto term_of = [&](const Functions& f) {
      return Term{add_functions(layout, f), i, true};
    };
    if (all[i].integrand.count > 0) {
      layout.integrands.push_back(term_of(all[i].integrand));
    }
    if (all[i].at_the_end.count > 0) {
      add_term(layout, {layout.intervals.size() - 1, layout.grid.end()},
               term_of(all[i].at_the_end));
    }
    for (const Observation& observation : all[i].observations) {
      add_term(layout, grid_time(layout.grid, observation.t), term_of(observation.term));
    }
  }
}

void add_constraint(Layout& layout, std::size_t c, std::span<const PathPoint> further) {
  const Constraint& constraint = layout.problem.constraints[c];
  const std::size_t functions = add_functions(
      layout, constraint.states.empty() ? constraint.functions : entries_of_y(constraint.states));
  const auto* const path = std::get_if<AlongThePath>(&constraint.where);
  if (path != nullptr && !path->only_at_the_shares) {
    layout.path_terms.push_back({functions, c});
  }
  std::vector<GridTime> times = times_of(layout.grid, constraint);
  for (const PathPoint& point : further) {
    if (point.constraint == c) {
      times.push_back({point.interval, point.time});
    }
  }
  std::ranges::sort(times, std::less<>());
  for (const GridTime& when : times) {
    Interval& interval = layout.intervals[when.interval];
    add_term(layout, when, {functions, layout.objectives() + interval.rows.size()});
    const bool is_state =
        !constraint.states.empty() && when.time == interval.span.end && !interval.jumps;
    for (std::size_t i = 0; i < layout.functions[functions].count; ++i) {
      interval.rows.push_back(
          {c, i, when.time, is_state ? std::optional(constraint.states[i]) : std::nullopt});
    }
  }
}

void add_next_y(Layout& layout) {
  std::vector<std::size_t> all(layout.states());
  std::iota(all.begin(), all.end(), 0);
  const std::size_t identity = add_functions(layout, entries_of_y(all));
  for (std::size_t k = 0; k < layout.intervals.size(); ++k) {
    Interval& interval = layout.intervals[k];
    interval.next_y = {identity, layout.objectives() + interval.rows.size()};
    if (interval.jumps) {
      const Jump& jump = layout.problem.stages[interval.span.stage].jump;
      interval.next_y.functions =
          add_functions(layout, {layout.states(), jump.values, jump.derivative});
      add_term(layout, {k, interval.span.end}, interval.next_y);
    }
  }
}

std::vector<Input> inputs_of(const Layout& layout, std::size_t k) {
  using enum Input::Kind;
  const Problem& problem = layout.problem;
  std::vector<Input> all;
  all.reserve(problem.parameters.size());
  for (std::size_t i = 0; i < problem.parameters.size(); ++i) {
    const Parameter& p = problem.parameters[i];
    all.push_back({parameter, i, i, p.index, k == 0 ? p.initial_value_of : std::nullopt});
  }
  for (std::size_t c = 0; c < problem.controls.size(); ++c) {
    const Control& u = problem.controls[c];
    const std::size_t first = layout.quantities.first_of_control(c) + values_before(u, k);
    for (std::size_t j = 0; j <= static_cast<std::size_t>(u.degree); ++j) {
      all.push_back({control, first + j, c, u.index});
    }
  }
  for (std::size_t s = 0; s <= layout.grid.spans()[k].stage; ++s) {
    all.push_back({duration, layout.quantities.of_duration(s), s, problem.model.parameters.size()});
  }
  std::erase_if(all, [&](const Input& i) { return !layout.quantities[i.quantity].variable; });
  std::ranges::stable_sort(all, {}, &Input::index);
  return all;
}

}  // namespace

Layout::Layout(Problem checked_problem, Options checked_options, std::span<const PathPoint> further)
    : problem(std::move(checked_problem)),
      options(std::move(checked_options)),
      grid(problem.model.t0, problem.stages),
      quantities(problem, grid.spans().size()) {
  std::vector<std::size_t> algebraic_stages(states());
  for (std::size_t s = 0; s < problem.stages.size(); ++s) {
    const std::vector<std::size_t> algebraic = algebraic_variables(problem, grid, s);
    initializations.push_back(initialization_for(problem.model, algebraic));
    for (const std::size_t j : algebraic) {
      ++algebraic_stages[j];
    }
  }
  for (std::size_t j = 0; j < states(); ++j) {
    if (algebraic_stages[j] < problem.stages.size()) {
      differential.push_back(j);
    }
  }
  for (const Span& span : grid.spans()) {
    intervals.push_back({.span = span,
                         .inputs = inputs_of(*this, intervals.size()),
                         .output_times = {{span.end}},
                         .jumps = span.ends_its_stage && problem.stages[span.stage].jump.values});
  }
  add_objectives(*this);
  for (std::size_t c = 0; c < problem.constraints.size(); ++c) {
    add_constraint(*this, c, further);
  }
  add_next_y(*this);
}

double Layout::weighted_sum(ConstVector outputs) const {
  double sum = 0;
  for (std::size_t i = 0; i < objectives(); ++i) {
    sum += weight(i) * outputs[i];
  }
  return sum;
}

}  // namespace smoothdae::optimal
