#include "fit/runs.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/threads.hpp"
#include "base/vectors.hpp"
#include "problem/events.hpp"
#include "smoothdae/solver.hpp"

namespace smoothdae::fitting {
namespace {

// It serves a State and a Sensitivity.
double measured_in(const auto& state, const Series& series) {
  const auto& other = series.of == Measured::derived ? state.derived : state.quadratures;
  return (series.of == Measured::y ? state.y : other)[series.index];
}

Direction direction_of(const FitParameter& parameter) {
  Direction direction;
  if (parameter.index) {
    direction.parameters = {{*parameter.index, 1}};
  }
  if (parameter.initial_value_of) {
    direction.y0 = {{*parameter.initial_value_of, 1}};
  }
  return direction;
}

Options with_sizes(Options options, std::vector<double> sizes) {
  if (!sizes.empty()) {
    scale(sizes, 1e-2 * largest_magnitude(options.rtol.values()));
    options.atol = std::move(sizes);
  }
  return options;
}

// Passes all events but terminal ones.
Status advance_past_events(Solver& solver, double t, const Events& events) {
  const std::int64_t limit = solver.options().max_steps;
  const std::int64_t before = solver.statistics().steps;
  Status status = solver.advance_to(t);
  while (status == Status::event && !problem::is_terminal(events, solver.crossed())) {
    status =
        solver.statistics().steps - before > limit ? Status::too_many_steps : solver.advance_to(t);
  }
  return status;
}

}  // namespace

Runs::Runs(const Statement& statement, std::size_t threads, Gaps gaps)
    : statement_(statement), threads_(threads), runs_(statement.experiments.size()) {
  for (std::size_t e = 0; e < runs_.size(); ++e) {
    const Experiment& experiment = statement.experiments[e];
    Run& own = runs_[e];
    own.first_row = rows_.size();
    for (std::size_t s = 0; s < experiment.data.size(); ++s) {
      const Series& series = experiment.data[s];
      for (std::size_t i = 0; i < series.times.size(); ++i) {
        if (const double factor = factor_of(series, i); factor > 0 || gaps == Gaps::included) {
          rows_.push_back({e, s, i, series.times[i], series.values[i], factor});
        }
      }
    }
    own.end_row = rows_.size();
    std::ranges::stable_sort(std::span(rows_).subspan(own.first_row), {},
                             [&](const Row& row) { return std::abs(row.t - experiment.model.t0); });
    for (std::size_t j = 0; j < statement.parameters.size(); ++j) {
      const FitParameter& parameter = statement.parameters[j];
      if (belongs_to(parameter, e) && !parameter.bounds.is_equality()) {
        own.parameters.push_back(j);
      }
    }
  }
}

Point Runs::evaluate(std::vector<double> values, double rtol, Slopes slopes) {
  const std::size_t columns = slopes == Slopes::included ? values.size() : 0;
  Point point{.values = std::move(values),
              .rtol = rtol,
              .fitted = std::vector(rows_.size(), std::nan("")),
              .sizes = std::vector<double>(rows_.size()),
              .slopes = {rows_.size(), columns}};
  ++solves_;
  share_out(runs_.size(), threads_, [&](std::size_t experiment) { run(experiment, point); });
  for (std::size_t e = 0; e < runs_.size(); ++e) {
    const Run& own = runs_[e];
    point.cut_off += own.cut_off;
    if (own.status != Status::ok && (point.ok() || is_an_interruption(own.status))) {
      point.status = own.status;
      point.message =
          (runs_.size() > 1 ? "in experiment " + std::to_string(e) + ", " : "") + own.message;
    }
  }
  if (point.ok() && !(all_finite(point.fitted) && all_finite(point.slopes.entries))) {
    point.status = Status::non_finite;
    point.message = "a fitted value or its derivative is infinite or NaN";
  }
  return point;
}

Problem Runs::problem_of(std::size_t experiment, const Point& point) const {
  const Run& own = runs_[experiment];
  Problem problem = statement_.model_at(experiment, point.values);
  problem.sensitivities.clear();
  for (std::size_t k = 0; k < own.parameters.size() && point.slopes.columns > 0; ++k) {
    problem.sensitivities.push_back(direction_of(statement_.parameters[own.parameters[k]]));
  }
  if (!own.pattern.empty()) {
    problem.sparse->pattern = own.pattern;
  }
  return problem;
}

// The model need not hold beyond its last measurement, so the run stops there.
void Runs::run(std::size_t experiment, Point& point) {
  Run& own = runs_[experiment];
  if (own.first_row == own.end_row) {
    return;
  }
  const Problem& model = statement_.experiments[experiment].model;
  Options options = statement_.options.integration;
  options.rtol = options.rtol.is_automatic() ? point.rtol : options.rtol;
  if (const double end = rows_[own.end_row - 1].t; !options.stop_time && end != model.t0) {
    options.stop_time = end;
  }
  run_with(experiment, options, point);
  // The sensitivities of a variable that leaves zero may drown in the round-off of differences,
  // unless its later size is known from the start.
  if (own.status != Status::ok && !is_an_interruption(own.status) && own.sizes.empty() &&
      options.atol.is_automatic() && point.slopes.columns > 0) {
    own.sizes = sizes_in_a_plain_run(experiment, options, point);
    if (!own.sizes.empty()) {
      run_with(experiment, options, point);
    }
  }
}

// It is empty if the run fails.
std::vector<double> Runs::sizes_in_a_plain_run(std::size_t experiment, const Options& options,
                                               const Point& point) const {
  Solver solver(problem_of(experiment, {.values = point.values}), options);
  std::vector<double> sizes(solver.state().y.size());
  const double end = rows_[runs_[experiment].end_row - 1].t;
  for (std::int64_t steps = 0; steps < options.max_steps; ++steps) {
    std::ranges::transform(sizes, solver.state().y, sizes.begin(),
                           [](double size, double y) { return std::max(size, std::abs(y)); });
    const bool has_event = solver.status() == Status::event;
    if (!has_event && solver.status() != Status::ok) {
      break;
    }
    const Events& events = statement_.experiments[experiment].model.events;
    if (solver.state().t == end || (has_event && problem::is_terminal(events, solver.crossed()))) {
      std::ranges::replace(sizes, 0.0, std::max(largest_magnitude(sizes), 1e-100));
      return sizes;
    }
    solver.step_towards(end);
  }
  return {};
}

void Runs::run_with(std::size_t experiment, Options options, Point& point) {
  Run& own = runs_[experiment];
  const Problem& model = statement_.experiments[experiment].model;
  Solver solver(problem_of(experiment, point), with_sizes(std::move(options), own.sizes));
  Status status = solver.status();
  own.cut_off = 0;
  for (std::size_t i = own.first_row; i < own.end_row; ++i) {
    if (status == Status::ok && (i == own.first_row || rows_[i].t != rows_[i - 1].t)) {
      status = advance_past_events(solver, rows_[i].t, model.events);
    }
    if (status == Status::ok || status == Status::event) {
      store(solver.state(), i, point);
      own.cut_off += status == Status::event && solver.state().t != rows_[i].t ? 1U : 0U;
    }
  }
  own.status = status == Status::event ? Status::ok : status;
  own.message = status == solver.status() ? solver.message() : "events have used up max_steps";
  if (status == Status::stop_time) {
    own.status = Status::invalid_input;
    own.message = "integration.stop_time comes before the last time of the data";
  }
  own.statistics += solver.statistics();
  if (model.sparse && own.status == Status::ok) {
    own.pattern = solver.pattern();
  }
  add_sizes(own, point);
}

void Runs::store(const State& state, std::size_t row, Point& point) const {
  const std::size_t experiment = rows_[row].experiment;
  const Series& series = statement_.experiments[experiment].data[rows_[row].series];
  point.fitted[row] = measured_in(state, series);
  for (std::size_t k = 0; k < state.sensitivities.size(); ++k) {
    point.slopes(row, runs_[experiment].parameters[k]) =
        measured_in(state.sensitivities[k], series);
  }
}

// An automatic atol is a thousandth of rtol times the largest value.
void Runs::add_sizes(const Run& own, Point& point) const {
  std::vector<double> largest(statement_.experiments[rows_[own.first_row].experiment].data.size());
  for (std::size_t i = own.first_row; i < own.end_row; ++i) {
    point.sizes[i] = std::fmax(std::abs(point.fitted[i]), std::abs(rows_[i].value));
    largest[rows_[i].series] = std::fmax(largest[rows_[i].series], point.sizes[i]);
  }
  for (std::size_t i = own.first_row; i < own.end_row; ++i) {
    point.sizes[i] = std::max({point.sizes[i], 1e-3 * largest[rows_[i].series], 1e-300});
  }
}

Statistics Runs::statistics() const {
  Statistics sum;
  for (const Run& own : runs_) {
    sum += own.statistics;
  }
  return sum;
}

}  // namespace smoothdae::fitting
