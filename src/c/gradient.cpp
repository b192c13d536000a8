// The C interface: gradients, and the checks of derivatives.
#include <utility>
#include <vector>

#include "api/objectives.hpp"
#include "c/callbacks.hpp"
#include "c/handle.hpp"
#include "c/state.hpp"
#include "smoothdae/derivative_check.hpp"

namespace smoothdae::api {
namespace {

Functions functions_of(const smoothdae_term& term, const smoothdae_solver& handle) {
  void* const data = term.data != nullptr ? term.data : handle.data;
  return {term.count, wrap(term.values, data), wrap(term.derivative, handle, data),
          wrap(term.pullback, data)};
}

Objective objective_of(const smoothdae_objective& given, const smoothdae_solver& handle) {
  Objective objective{functions_of(given.integrand, handle),
                      functions_of(given.at_the_end, handle)};
  for (const auto& [t, term] :
       c_array(given.observations, given.observation_count, "observations")) {
    objective.observations.push_back({t, functions_of(term, handle)});
  }
  for (const auto& [t, index, value, weight] :
       c_array(given.measurements, given.measurement_count, "measurements")) {
    refuse(require(weight != 0, entry("measurements", objective.measurements.size()) + ".weight",
                   weight, "set: give 1 for the plain square, or leave the measurement out"));
    objective.measurements.push_back({t, index, value, weight});
  }
  return objective;
}

std::vector<Objective> objectives_of(const smoothdae_objective* given, std::size_t count,
                                     const smoothdae_solver& handle) {
  std::vector<Objective> objectives;
  for (const smoothdae_objective& objective : c_array(given, count, "objectives")) {
    objectives.push_back(objective_of(objective, handle));
  }
  return objectives;
}

template <class Check>
smoothdae_status run_a_check(smoothdae_solver* solver, std::size_t* wrong, Check check) {
  return guarded(solver, [=](smoothdae_solver& handle) {
    std::size_t& count = *not_null(wrong, "wrong");
    const Options& options = run_of(handle).options();
    DerivativeCheck result = check(handle, whole_problem(handle), options);
    count = result.wrong.size();
    handle.message = std::move(result.message);
    return result.status;
  });
}

void store_gradients(const GradientResult& result, const smoothdae_gradients& arrays) {
  for (std::size_t k = 0; k < result.gradients.size(); ++k) {
    const Gradient& gradient = result.gradients[k];
    store_row({&gradient.value, 1}, arrays.value, k);
    store_row(gradient.parameters, arrays.parameters, k);
    store_row(gradient.y0, arrays.y0, k);
    store_row(gradient.yp0, arrays.yp0, k);
    store_row({&gradient.t0, 1}, arrays.t0, k);
  }
  if (const AdjointStatistics& counts = result.statistics; arrays.statistics != nullptr) {
    *arrays.statistics = {counts.forward.steps, counts.backward.steps, counts.checkpoints,
                          counts.spilled};
  }
}

template <class Change>
smoothdae_status change_adjoint_options(smoothdae_solver* solver, Change change) {
  return guarded(solver, [&](smoothdae_solver& handle) {
    AdjointOptions options = handle.adjoint;
    change(options);
    refuse(check_adjoint_options(options, handle.size));
    handle.adjoint = std::move(options);
    return Status::ok;
  });
}

}  // namespace
}  // namespace smoothdae::api

namespace api = smoothdae::api;

smoothdae_status smoothdae_set_pullback(smoothdae_solver* solver, smoothdae_pullback_fn* pullback) {
  return api::change_problem(solver, [=](smoothdae_solver& handle) {
    if (pullback != nullptr && handle.problem.explicit_form) {
      throw api::InvalidInput(
          "the problem has an explicit form: call smoothdae_set_explicit_pullback()");
    }
    handle.problem.pullback = api::wrap(pullback, handle.data);
  });
}

smoothdae_status smoothdae_set_explicit_pullback(smoothdae_solver* solver,
                                                 smoothdae_explicit_pullback_fn* pullback) {
  return api::change_problem(solver, [=](smoothdae_solver& handle) {
    api::explicit_form_of(handle).pullback = api::wrap(pullback, handle.data);
  });
}

smoothdae_status smoothdae_set_precondition_transposed(smoothdae_solver* solver,
                                                       smoothdae_precondition_fn* precondition) {
  return api::change_problem(solver, [=](smoothdae_solver& handle) {
    api::krylov_of(handle).precondition_transposed =
        api::wrap<decltype(smoothdae::Krylov::precondition)>(precondition, handle.data);
  });
}

smoothdae_status smoothdae_set_adjoint_memory(smoothdae_solver* solver, size_t bytes,
                                              const char* directory) {
  return api::change_adjoint_options(solver, [=](smoothdae::AdjointOptions& options) {
    options.memory = bytes;
    options.directory = directory != nullptr ? directory : "";
  });
}

smoothdae_status smoothdae_set_adjoint_tolerance_factor(smoothdae_solver* solver, double factor) {
  return api::change_adjoint_options(
      solver, [=](smoothdae::AdjointOptions& options) { options.tolerance_factor = factor; });
}

smoothdae_status smoothdae_gradient(smoothdae_solver* solver, double t_end, size_t count,
                                    const smoothdae_objective* objectives,
                                    const smoothdae_gradients* gradients) {
  return api::guarded(solver, [=](smoothdae_solver& handle) {
    const smoothdae_gradients& arrays = *api::not_null(gradients, "gradients");
    const smoothdae::Options& options = api::run_of(handle).options();
    const auto wanted = api::objectives_of(objectives, count, handle);
    const smoothdae::Problem problem = api::whole_problem(handle);
    smoothdae::GradientResult result = gradient(problem, t_end, wanted, options, handle.adjoint);
    api::store_gradients(result, arrays);
    handle.message = std::move(result.message);
    return result.status;
  });
}

smoothdae_status smoothdae_check_sensitivities(smoothdae_solver* solver, size_t count,
                                               const double* times, size_t* wrong) {
  return api::run_a_check(solver, wrong, [=](auto& /*handle*/, const auto& problem, auto& options) {
    return check_sensitivities(problem, api::copy_of(times, count, "times"), options);
  });
}

smoothdae_status smoothdae_check_gradient(smoothdae_solver* solver, double t_end, size_t count,
                                          const smoothdae_objective* objectives, size_t* wrong) {
  return api::run_a_check(solver, wrong, [=](auto& handle, const auto& problem, auto& options) {
    return check_gradient(problem, t_end, api::objectives_of(objectives, count, handle), options,
                          handle.adjoint);
  });
}
