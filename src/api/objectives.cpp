#include "api/objectives.hpp"

#include <algorithm>
#include <cmath>
#include <string>

#include "adjoint/segments.hpp"
#include "api/extension_checks.hpp"
#include "api/validation.hpp"

namespace smoothdae::api {
namespace {

double slope_of(const Measurement& measured, ConstVector y) {
  return 2 * measured.weight * (y[measured.index] - measured.value);
}

Functions squared_misfits(const std::vector<Measurement>& measured) {
  const auto values = [=](double /*t*/, ConstVector y, ConstVector /*yp*/, Vector f) {
    for (std::size_t i = 0; i < measured.size(); ++i) {
      const double misfit = y[measured[i].index] - measured[i].value;
      f[i] = measured[i].weight * misfit * misfit;
    }
  };
  const auto derivative = [=](double /*t*/, ConstVector y, ConstVector /*yp*/, Tangents all) {
    for (const Tangent& d : all) {
      for (std::size_t i = 0; i < measured.size(); ++i) {
        d.result[i] = slope_of(measured[i], y) * d.y[measured[i].index];
      }
    }
  };
  const auto pullback = [=](double /*t*/, ConstVector y, ConstVector /*yp*/, Cotangent c) {
    for (std::size_t i = 0; i < measured.size(); ++i) {
      c.y[measured[i].index] += c.weights[i] * slope_of(measured[i], y);
    }
  };
  return {
      .count = measured.size(), .values = values, .derivative = derivative, .pullback = pullback};
}

struct Span {
  double t0;
  double t_end;

  [[nodiscard]] Complaint check(const std::string& field, double t) const {
    if (std::min(t0, t_end) <= t && t <= std::max(t0, t_end)) {
      return std::nullopt;
    }
    return require(false, field + ".t", t, "from t0 = " + text(t0) + " to " + text(t_end));
  }
};

Complaint check(const std::string& field, const Observation& observation, Span span) {
  return first_of({span.check(field, observation.t),
                   require(observation.term.count > 0, field + ".term.count", 0, "positive"),
                   check_functions(field + ".term", observation.term)});
}

Complaint check(const std::string& field, const Measurement& measured, Span span,
                std::size_t size) {
  return first_of(
      {span.check(field, measured.t),
       require(measured.index < size, field + ".index", static_cast<double>(measured.index),
               "below the number of unknowns, " + std::to_string(size)),
       require_finite(field + ".value", measured.value),
       require_finite(field + ".weight", measured.weight)});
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

}  // namespace

Complaint check_objective(const std::string& field, const Objective& objective, double t0,
                          double t_end, std::size_t size) {
  const Span span{t0, t_end};
  Complaint complaint = first_of({check_functions(field + ".integrand", objective.integrand),
                                  check_functions(field + ".at_the_end", objective.at_the_end)});
  for (std::size_t i = 0; i < objective.observations.size() && !complaint; ++i) {
    complaint = check(entry(field + ".observations", i), objective.observations[i], span);
  }
  for (std::size_t i = 0; i < objective.measurements.size() && !complaint; ++i) {
    complaint = check(entry(field + ".measurements", i), objective.measurements[i], span, size);
  }
  const bool is_empty = objective.integrand.count == 0 && objective.at_the_end.count == 0 &&
                        objective.observations.empty() && objective.measurements.empty();
  return !complaint && is_empty ? field + " has no term" : complaint;
}

Complaint check_adjoint_options(const AdjointOptions& adjoint, std::size_t size) {
  const std::size_t least = adjoint::Segments::least_budget(size);
  return first_of({
      require(adjoint.memory >= least, "memory", static_cast<double>(adjoint.memory),
              "at least " + std::to_string(least) + " bytes for this problem"),
      require_positive("tolerance_factor", adjoint.tolerance_factor),
  });
}

Complaint check_gradient_input(const Problem& problem, double t_end,
                               const std::vector<Objective>& objectives, const Options& options,
                               const AdjointOptions& adjoint) {
  Complaint complaint = first_of({
      check_problem(problem),
      require_finite("t_end", t_end),
      check_times({&t_end, 1}, problem.t0, options.stop_time),
      check_choices(problem, options),
      require(!objectives.empty(), "the number of objectives", 0, "positive"),
      check_adjoint_options(adjoint, problem.y0.size()),
  });
  for (std::size_t k = 0; k < objectives.size() && !complaint; ++k) {
    complaint = check_objective(entry("objectives", k), objectives[k], problem.t0, t_end,
                                problem.y0.size());
  }
  return complaint;
}

std::vector<Objective> with_misfits_as_observations(std::vector<Objective> objectives) {
  for (Objective& objective : objectives) {
    std::vector<Measurement>& all = objective.measurements;
    std::ranges::stable_sort(all, {}, &Measurement::t);
    for (auto first = all.begin(); first != all.end();) {
      const auto end = std::ranges::upper_bound(all, first->t, {}, &Measurement::t);
      objective.observations.push_back({first->t, squared_misfits({first, end})});
      first = end;
    }
  }
  return objectives;
}

}  // namespace smoothdae::api
