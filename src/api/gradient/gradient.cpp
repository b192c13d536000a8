#include "smoothdae/gradient.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "api/extension_checks.hpp"
#include "api/gradient/backward_sweep.hpp"
#include "api/validation.hpp"
#include "solver/causes.hpp"

namespace smoothdae {
namespace {

using api::Complaint;
using api::require;

// Those of one time. An index that the problem has not is found when they are first evaluated.
Functions squared_misfits(const std::vector<Measurement>& measured) {
  const auto misfit = [](ConstVector y, const Measurement& each) {
    if (each.index >= y.size()) {
      throw std::out_of_range("a measurement has the index " + std::to_string(each.index) +
                              ", but the problem has " + std::to_string(y.size()) + " unknowns");
    }
    return y[each.index] - each.value;
  };
  return {.count = measured.size(),
          .values =
              [=](double /*t*/, ConstVector y, ConstVector /*yp*/, Vector f) {
                std::ranges::transform(measured, f.begin(), [&](const Measurement& each) {
                  return each.weight * misfit(y, each) * misfit(y, each);
                });
              },
          .pullback =
              [=](double /*t*/, ConstVector y, ConstVector /*yp*/, Cotangent c) {
                for (std::size_t i = 0; i < measured.size(); ++i) {
                  const double slope = 2 * measured[i].weight * misfit(y, measured[i]);
                  c.y[measured[i].index] += c.weights[i] * slope;
                }
              }};
}

Complaint check_objective(const std::string& field, const Objective& objective, double t0,
                          double t_end) {
  if (!objective.integrand.values && !objective.at_the_end.values &&
      objective.observations.empty()) {
    return field + " has no term";
  }
  for (std::size_t i = 0; i < objective.observations.size(); ++i) {
    const auto& [t, term] = objective.observations[i];
    const std::string name = api::entry(field + ".observations", i);
    if (Complaint complaint = api::first_of(
            {require(std::min(t0, t_end) <= t && t <= std::max(t0, t_end), name + ".t", t,
                     "from t0 = " + api::text(t0) + " to " + api::text(t_end)),
             require(term.count > 0, name + ".term.count", 0, "positive"),
             api::check_functions(name + ".term", term)})) {
      return complaint;
    }
  }
  return api::first_of({api::check_functions(field + ".integrand", objective.integrand),
                        api::check_functions(field + ".at_the_end", objective.at_the_end)});
}

Complaint check_choices(const Problem& problem, const Options& options) {
  if (std::ranges::count(problem.indices, 3) > 0) {
    return "indices holds a 3, but a gradient needs index 2 at most: use forward sensitivities, or "
           "differentiate the constraints once";
  }
  if (options.record || options.replay) {
    return "record or replay is set, but a gradient has no use for them";
  }
  if (problem.krylov && problem.krylov->dimension == 0 &&
      !problem.krylov->precondition_transposed) {
    return "krylov.dimension is 0, so krylov.precondition_transposed must be set to solve the "
           "transposed system";
  }
  return std::nullopt;
}

Complaint check_input(const Problem& problem, double t_end,
                      const std::vector<Objective>& objectives, const Options& options,
                      const AdjointOptions& adjoint) {
  const std::size_t least = adjoint::Segments::least_budget(problem.y0.size());
  Complaint complaint = api::first_of({
      api::check_problem(problem),
      api::require_finite("t_end", t_end),
      api::check_times({&t_end, 1}, problem.t0, options.stop_time),
      check_choices(problem, options),
      require(!objectives.empty(), "the number of objectives", 0, "positive"),
      require(adjoint.memory >= least, "memory", static_cast<double>(adjoint.memory),
              "at least " + std::to_string(least) + " bytes for this problem"),
      require(adjoint.tolerance_factor > 0 && std::isfinite(adjoint.tolerance_factor),
              "tolerance_factor", adjoint.tolerance_factor, "positive and finite"),
  });
  for (std::size_t k = 0; k < objectives.size() && !complaint; ++k) {
    complaint = check_objective(api::entry("objectives", k), objectives[k], problem.t0, t_end);
  }
  return complaint;
}

// Of the forward run, or of its storage.
void explain_failure(const Solver& solver, const adjoint::Segments& segments,
                     GradientResult& result) {
  result.message = segments.failure().empty() ? solver.message() : segments.failure();
  result.diagnosis = solver.diagnosis();
}

}  // namespace

Objective least_squares(std::vector<Measurement> measurements) {
  // A time that is NaN goes last, and gradient() names it.
  std::ranges::stable_sort(measurements, {}, [](const Measurement& each) {
    return std::isnan(each.t) ? HUGE_VAL : each.t;
  });
  Objective objective;
  for (auto first = measurements.begin(); first != measurements.end();) {
    const auto end = std::find_if(first + 1, measurements.end(),
                                  [&](const auto& each) { return each.t != first->t; });
    objective.observations.push_back({first->t, squared_misfits({first, end})});
    first = end;
  }
  return objective;
}

double Gradient::along(const Direction& direction) const {
  const auto product = [](const std::vector<Entry>& rates, const std::vector<double>& gradient) {
    double sum = 0;
    for (const auto& [index, rate] : rates) {
      sum += rate * gradient.at(index);
    }
    return sum;
  };
  return product(direction.parameters, parameters) + product(direction.y0, y0) +
         product(direction.yp0, yp0) + direction.t0 * t0;
}

GradientResult gradient(const Problem& problem, double t_end,
                        const std::vector<Objective>& objectives, const Options& options,
                        const AdjointOptions& adjoint) {
  if (Complaint complaint = check_input(problem, t_end, objectives, options, adjoint)) {
    return {.status = Status::invalid_input, .message = std::move(*complaint)};
  }
  api::ForwardSweep forward(problem, t_end, objectives, options);
  const Solver& solver = forward.solver();
  adjoint::Segments segments(problem.y0.size(), adjoint.memory, adjoint.directory);
  GradientResult result{.status = solver.status()};
  result.status = result.status == Status::ok ? segments.record(forward) : result.status;
  result.last = {solver.state().t, solver.state().y, solver.state().yp};
  const Status ending = solver.status();
  if (result.status == Status::ok) {
    api::BackwardSweep backward(problem, objectives, options, adjoint, forward, segments,
                                result.statistics);
    result.status = backward.run();
    result.statistics.backward = backward.statistics();
    if (result.status == Status::ok) {
      result.status = ending;
      result.gradients = backward.gradients();
    } else if (!backward.activity().empty()) {
      result.message = "on the way back, at t = " + api::text(backward.time()) + ", " +
                       backward.activity() + ": " + std::string(solver::cause_of(result.status));
    }
  }
  if (!result.ok() && result.message.empty()) {
    explain_failure(solver, segments, result);
  }
  result.statistics.forward = forward.statistics();
  result.statistics.checkpoints = segments.checkpoints();
  result.statistics.memory = segments.most_bytes();
  result.statistics.spilled = segments.bytes_spilled();
  return result;
}

}  // namespace smoothdae
