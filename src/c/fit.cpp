// The C interface: fits.
#include "smoothdae/fit.hpp"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "c/callbacks.hpp"
#include "c/handle.hpp"
#include "c/state.hpp"

namespace smoothdae::api {
namespace {

Series series_of(const smoothdae_series& given) {
  const auto one_or_each = [&](double one, const double* each) {
    return each != nullptr ? copy_of(each, given.count, "") : std::vector(one != 0 ? 1 : 0, one);
  };
  return {.of = static_cast<Measured>(given.of),
          .index = given.index,
          .times = copy_of(given.times, given.count, "times"),
          .values = copy_of(given.values, given.count, "values"),
          .standard_deviations = one_or_each(given.standard_deviation, given.standard_deviations),
          .weights = one_or_each(0, given.weights)};
}

Experiment experiment_of(const smoothdae_experiment& given, smoothdae_solver& handle) {
  smoothdae_solver& own = given.solver != nullptr ? *given.solver : handle;
  run_of(own);
  Experiment experiment{whole_problem(own)};
  for (const smoothdae_series& series : c_array(given.series, given.series_count, "series")) {
    experiment.data.push_back(series_of(series));
  }
  return experiment;
}

FitParameter parameter_of(const smoothdae_fit_parameter& given) {
  const std::optional index = given.index;
  const double lower = given.lower == 0 && given.upper < 0 ? -HUGE_VAL : given.lower;
  const double upper = given.upper == 0 && given.lower > 0 ? HUGE_VAL : given.upper;
  const bool is_initial = given.is_initial_value != 0;
  return {.name = given.name != nullptr ? given.name : "",
          .index = is_initial ? std::nullopt : index,
          .initial_value_of = is_initial ? index : std::nullopt,
          .bounds = given.lower == 0 && given.upper == 0 ? Bounds() : Bounds{lower, upper},
          .logarithmic = given.logarithmic != 0,
          .experiments = copy_of(given.experiments, given.experiment_count, "experiments")};
}

FitOptions fit_options_of(const smoothdae_fit_options& given, smoothdae_solver& handle,
                          std::size_t parameters) {
  FitOptions options;
  const auto take = [](auto& field, auto value) { field = value != 0 ? value : field; };
  take(options.accuracy, given.accuracy);
  take(options.confidence, given.confidence);
  take(options.max_iterations, given.max_iterations);
  take(options.starts, given.starts);
  take(options.threads, given.threads);
  options.loss = static_cast<Loss>(given.loss);
  for (std::size_t k = 0; k < checked_count(given.guess_count, "guesses"); ++k) {
    options.guesses.push_back(
        copy_of(not_null(given.guesses, "guesses") + k * parameters, parameters, "guesses"));
  }
  const Options usual = std::exchange(options.integration, run_of(handle).options());
  options.integration.record = false;
  options.integration.rtol = handle.rtol_is_given ? options.integration.rtol : usual.rtol;
  if (options.integration.max_steps == Options().max_steps) {
    options.integration.max_steps = usual.max_steps;
  }
  if (given.progress != nullptr) {
    options.progress = [progress = given.progress, data = handle.data](const FitProgress& now) {
      progress(now.start, now.iteration, now.cost, now.values.data(), data);
    };
  }
  return options;
}

void store_each(double* array, const auto& entries, auto part) {
  if (array != nullptr) {
    std::ranges::transform(entries, array, part);
  }
}

void store_the_estimates(const FitResult& result, smoothdae_fit_result& out) {
  const std::size_t n = result.estimates.size();
  store_each(out.values, result.estimates, &Estimate::value);
  store_each(out.standard_errors, result.estimates, &Estimate::standard_error);
  store_each(out.lower, result.estimates, [](const Estimate& each) { return each.interval.lower; });
  store_each(out.upper, result.estimates, [](const Estimate& each) { return each.interval.upper; });
  for (std::size_t j = 0; j < n; ++j) {
    store_row(result.covariance[j], out.covariance, j);
    store_row(result.correlations[j], out.correlations, j);
  }
  for (std::size_t k = 0; k < result.undetermined.size(); ++k) {
    std::vector<double> direction(n);
    for (const auto& [j, change] : result.undetermined[k]) {
      direction[j] = change;
    }
    store_row(direction, out.undetermined, k);
  }
  out.undetermined_count = result.undetermined.size();
  out.cost = result.cost;
  out.noise = result.noise;
  out.degrees_of_freedom = result.degrees_of_freedom;
  out.iterations = result.iterations;
  out.solves = result.solves;
}

void store_the_curves(const std::vector<FittedSeries>& curves, const smoothdae_experiment& given) {
  for (std::size_t s = 0; s < curves.size(); ++s) {
    const smoothdae_series& out = given.series[s];
    store_row(curves[s].values, out.fitted, 0);
    store_row(curves[s].residuals, out.residuals, 0);
    store_each(out.lower, curves[s].band, &Bounds::lower);
    store_each(out.upper, curves[s].band, &Bounds::upper);
  }
}

}  // namespace
}  // namespace smoothdae::api

namespace api = smoothdae::api;

smoothdae_status smoothdae_fit(smoothdae_solver* solver, size_t experiment_count,
                               const smoothdae_experiment* experiments, size_t parameter_count,
                               const smoothdae_fit_parameter* parameters,
                               const smoothdae_fit_options* options, smoothdae_fit_result* result) {
  return api::guarded(solver, [=](smoothdae_solver& handle) {
    handle.fit_report.clear();
    smoothdae_fit_result& out = *api::not_null(result, "result");
    std::vector<smoothdae::Experiment> all;
    for (const auto& given : api::c_array(experiments, experiment_count, "experiments")) {
      all.push_back(api::experiment_of(given, handle));
    }
    std::vector<smoothdae::FitParameter> chosen;
    for (const auto& given : api::c_array(parameters, parameter_count, "parameters")) {
      chosen.push_back(api::parameter_of(given));
    }
    const smoothdae_fit_options wishes = options != nullptr ? *options : smoothdae_fit_options{};
    smoothdae::FitResult found =
        smoothdae::fit(all, chosen, api::fit_options_of(wishes, handle, chosen.size()));
    api::store_the_estimates(found, out);
    for (std::size_t e = 0; e < found.fitted.size(); ++e) {
      api::store_the_curves(found.fitted[e], experiments[e]);
    }
    handle.fit_report = found.report();
    handle.message = std::move(found.message);
    return found.status;
  });
}

const char* smoothdae_fit_report(const smoothdae_solver* solver) {
  return solver != nullptr ? solver->fit_report.c_str() : "";
}
