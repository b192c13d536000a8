#include "optimal/layout.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "api/gradient/objectives.hpp"
#include "optimal/functions.hpp"

namespace smoothdae::optimal {
namespace {

struct Moment {
  std::size_t interval = 0;
  double time = 0;
};

Moment moment_at(const Grid& grid, double t) {
  const double time = grid.snapped(t);
  return {grid.interval_of(time), time};
}

std::vector<Moment> moments(const Grid& grid, const AtTheEnd& where) {
  const std::size_t k = grid.last_interval_of(where.stage.value_or(grid.spans().back().stage));
  return {{k, grid.spans()[k].end}};
}

std::vector<Moment> moments(const Grid& grid, const AtTime& where) {
  return {moment_at(grid, where.t)};
}

std::vector<Moment> moments(const Grid& grid, AlongThePath where) {
  std::ranges::sort(where.shares);
  where.shares.erase(std::unique(where.shares.begin(), where.shares.end()), where.shares.end());
  std::vector<Moment> all;
  for (std::size_t k = 0; k < grid.spans().size(); ++k) {
    for (const double share : where.shares) {
      all.push_back({k, grid.spans()[k].at(share)});
    }
  }
  return all;
}

std::size_t keep(Layout& layout, Functions functions) {
  layout.functions.push_back(std::move(functions));
  return layout.functions.size() - 1;
}

void place(Layout& layout, const Moment& moment, const Term& term) {
  std::vector<Station>& stations = layout.intervals[moment.interval].stations;
  auto station = std::ranges::lower_bound(stations, moment.time, {}, &Station::time);
  if (station->time != moment.time) {
    station = stations.insert(station, {moment.time});
  }
  station->terms.push_back(term);
}

void place_objectives(Layout& layout) {
  const std::vector<Objective> all = api::with_misfits_as_observations(layout.problem.objectives);
  for (std::size_t i = 0; i < all.size(); ++i) {
    const auto term_of = [&](const Functions& f) { return Term{keep(layout, f), i, true}; };
    if (all[i].integrand.count > 0) {
      layout.integrands.push_back(term_of(all[i].integrand));
    }
    if (all[i].at_the_end.count > 0) {
      place(layout, moments(layout.grid, AtTheEnd()).front(), term_of(all[i].at_the_end));
    }
    for (const Observation& observation : all[i].observations) {
      place(layout, moment_at(layout.grid, observation.t), term_of(observation.term));
    }
  }
}

void place_constraint(Layout& layout, std::size_t c) {
  const Constraint& constraint = layout.problem.constraints[c];
  const std::size_t functions = keep(
      layout, constraint.states.empty() ? constraint.functions : entries_of_y(constraint.states));
  const auto find_moments = [&](const auto& where) { return moments(layout.grid, where); };
  for (const Moment& moment : std::visit(find_moments, constraint.where)) {
    Interval& interval = layout.intervals[moment.interval];
    place(layout, moment, {functions, layout.objectives() + interval.rows.size()});
    const bool is_state =
        !constraint.states.empty() && moment.time == interval.span.end && !interval.jumps;
    for (std::size_t i = 0; i < layout.functions[functions].count; ++i) {
      interval.rows.push_back(
          {c, i, moment.time, is_state ? std::optional(constraint.states[i]) : std::nullopt});
    }
  }
}

void place_jumps(Layout& layout) {
  std::vector<std::size_t> all(layout.states());
  std::iota(all.begin(), all.end(), 0);
  const std::size_t identity = keep(layout, entries_of_y(all));
  for (std::size_t k = 0; k < layout.intervals.size(); ++k) {
    Interval& interval = layout.intervals[k];
    interval.onward = {identity, layout.objectives() + interval.rows.size()};
    if (interval.jumps) {
      const Jump& jump = layout.problem.stages[interval.span.stage].jump;
      interval.onward.functions = keep(layout, {layout.states(), jump.values, jump.derivative});
      place(layout, {k, interval.span.end}, interval.onward);
    }
  }
}

std::vector<Influence> influences_on(const Layout& layout, std::size_t k) {
  using enum Influence::Kind;
  const Problem& problem = layout.problem;
  std::vector<Influence> all;
  all.reserve(problem.parameters.size());
  for (std::size_t i = 0; i < problem.parameters.size(); ++i) {
    all.push_back({parameter, i, i, problem.parameters[i].index});
  }
  for (std::size_t c = 0; c < problem.controls.size(); ++c) {
    const Control& u = problem.controls[c];
    const std::size_t first = layout.quantities.first_of_control(c) + first_value(u, k);
    for (std::size_t j = 0; j <= static_cast<std::size_t>(u.degree); ++j) {
      all.push_back({control, first + j, c, u.index});
    }
  }
  for (std::size_t s = 0; s <= layout.grid.spans()[k].stage; ++s) {
    all.push_back({duration, layout.quantities.of_duration(s), s, problem.model.parameters.size()});
  }
  std::erase_if(all, [&](const Influence& i) { return !layout.quantities[i.quantity].variable; });
  std::ranges::stable_sort(all, {}, &Influence::index);
  return all;
}

}  // namespace

Layout::Layout(Problem checked_problem, Options checked_options)
    : problem(std::move(checked_problem)),
      options(std::move(checked_options)),
      grid(problem.model.t0, problem.stages),
      quantities(problem, grid.spans().size()),
      restart(restart_of(problem, grid)) {
  for (const Span& span : grid.spans()) {
    intervals.push_back({.span = span,
                         .influences = influences_on(*this, intervals.size()),
                         .stations = {{span.end}},
                         .jumps = span.ends_its_stage && problem.stages[span.stage].jump.values});
  }
  place_objectives(*this);
  for (std::size_t c = 0; c < problem.constraints.size(); ++c) {
    place_constraint(*this, c);
  }
  place_jumps(*this);
}

double Layout::weighted_sum(ConstVector yield) const {
  double sum = 0;
  for (std::size_t i = 0; i < objectives(); ++i) {
    sum += weight(i) * yield[i];
  }
  return sum;
}

}  // namespace smoothdae::optimal
