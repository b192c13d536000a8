// The C interface: options.
#include <algorithm>
#include <fstream>
#include <initializer_list>
#include <memory>
#include <optional>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "api/extension_checks.hpp"
#include "api/validation.hpp"
#include "c/handle.hpp"
#include "control/names.hpp"
#include "ranks/gathering.hpp"

namespace {

using smoothdae::Controller;
using smoothdae::DifferenceFormula;
using smoothdae::Increment;
using smoothdae::Options;
using smoothdae::SensitivityCorrector;
using smoothdae::StepMemory;
using smoothdae::StepReport;
namespace api = smoothdae::api;

static_assert(SMOOTHDAE_STEP_MEMORY == std::tuple_size_v<StepMemory>);

class CStepRule final : public smoothdae::StepRule {
 public:
  CStepRule(smoothdae_step_rule_fn* rule, void* data) : rule_(rule), data_(data) {}

  double accepted(const StepReport& report, StepMemory& memory) const override {
    return call(SMOOTHDAE_ATTEMPT_ACCEPTED, report, memory);
  }
  double rejected(const StepReport& report, StepMemory& memory) const override {
    return call(SMOOTHDAE_ATTEMPT_REJECTED, report, memory);
  }
  double failed(const StepReport& report, StepMemory& memory) const override {
    return call(SMOOTHDAE_ATTEMPT_FAILED, report, memory);
  }

 private:
  double call(smoothdae_attempt attempt, const StepReport& report, StepMemory& memory) const {
    const smoothdae_step_report c_report{.attempt = attempt,
                                         .error = report.error,
                                         .set_point = report.set_point,
                                         .step = report.step,
                                         .ratio = report.ratio,
                                         .order = report.order,
                                         .rejections = report.rejections};
    return rule_(&c_report, memory.data(), data_);
  }

  smoothdae_step_rule_fn* rule_;
  void* data_;
};

// Calls check(), which throws if the change is invalid, and then apply(run) if there is a run. If
// ranks share the run and one of them finds the change invalid, all throw, so that none is left
// waiting in a collective call.
template <class Check, class Apply>
void check_and_apply(smoothdae_solver& handle, Check check, Apply apply) {
  if (!handle.problem.ranks || !api::has_current_run(handle)) {
    check();
    if (handle.run) {
      apply(*handle.run);
    }
    return;
  }
  smoothdae::Complaint own;
  try {
    check();
  } catch (const api::InvalidInput& error) {
    own = error.what();
  }
  api::refuse(smoothdae::ranks::first_complaint(own, *handle.problem.ranks));
  if (apply(*handle.run) == smoothdae::Status::invalid_input) {
    throw api::InvalidInput(handle.run->message());
  }
}

// Applies a change to a copy of the options, and keeps the copy if it passes.
template <class Change>
smoothdae_status change_options(smoothdae_solver* solver, Change change) {
  return api::guarded(solver, [&](smoothdae_solver& handle) {
    Options options = handle.options;
    const auto check = [&] {
      change(options);
      api::refuse(api::check_options(options, handle.size));
      api::refuse(api::check_extension(options, handle.problem));
    };
    check_and_apply(handle, check,
                    [&](smoothdae::Solver& run) { return run.set_options(options); });
    handle.options = std::move(options);
    return smoothdae::Status::ok;
  });
}

// The stop time is set between steps, so it avoids change_options(), whose copy would allocate.
smoothdae_status change_stop_time(smoothdae_solver* solver, std::optional<double> t) {
  return api::guarded(solver, [=](smoothdae_solver& handle) {
    const auto check = [=] { api::refuse(api::check_stop_time(t)); };
    check_and_apply(handle, check, [=](smoothdae::Solver& run) { return run.set_stop_time(t); });
    handle.options.stop_time = t;
    return smoothdae::Status::ok;
  });
}

// Returns choices[code], after checking the range of the code.
template <class Enumeration>
Enumeration choice(int code, std::initializer_list<Enumeration> choices, const char* name) {
  const int last = static_cast<int>(choices.size()) - 1;
  api::refuse(smoothdae::require(code >= 0 && code <= last, name, code,
                                 "from 0 to " + std::to_string(last)));
  return std::data(choices)[code];
}

std::optional<smoothdae::Tolerance> quadrature_tolerance(const double* values,
                                                         const smoothdae_solver& handle) {
  const std::size_t count = handle.problem.quadratures.count;
  if (values == nullptr) {
    return std::nullopt;
  }
  if (count == 0) {
    throw api::InvalidInput(
        "the problem has no quadratures: call smoothdae_set_quadratures() first");
  }
  return std::vector(values, values + count);
}

template <class Change>
smoothdae_status change_tolerances(smoothdae_solver* solver, Change change) {
  const smoothdae_status status = change_options(solver, change);
  if (status == SMOOTHDAE_OK) {
    solver->rtol_is_given = true;
  }
  return status;
}

}  // namespace

smoothdae_status smoothdae_set_relative_tolerance(smoothdae_solver* solver, double rtol) {
  return change_tolerances(solver, [=](Options& options) {
    options.rtol = rtol;
    options.atol = smoothdae::Tolerance::automatic();
  });
}

smoothdae_status smoothdae_set_tolerances(smoothdae_solver* solver, double rtol, double atol) {
  return change_tolerances(solver, [=](Options& options) {
    options.rtol = rtol;
    options.atol = atol;
  });
}

smoothdae_status smoothdae_set_vector_tolerances(smoothdae_solver* solver, const double* rtol,
                                                 const double* atol) {
  return change_tolerances(solver, [=](Options& options) {
    options.rtol = api::copy_of(rtol, solver->size, "rtol");
    options.atol = api::copy_of(atol, solver->size, "atol");
  });
}

smoothdae_status smoothdae_set_excluded_from_error_test(smoothdae_solver* solver, size_t count,
                                                        const size_t* indices) {
  return change_options(solver, [=](Options& options) {
    options.excluded_from_error_test = api::copy_of(indices, count, "indices");
  });
}

smoothdae_status smoothdae_set_non_negative(smoothdae_solver* solver, size_t count,
                                            const size_t* indices) {
  return change_options(solver, [=](Options& options) {
    options.non_negative = api::copy_of(indices, count, "indices");
  });
}

smoothdae_status smoothdae_set_stop_time(smoothdae_solver* solver, double t) {
  return change_stop_time(solver, t);
}

smoothdae_status smoothdae_clear_stop_time(smoothdae_solver* solver) {
  return change_stop_time(solver, std::nullopt);
}

smoothdae_status smoothdae_set_first_step(smoothdae_solver* solver, double step) {
  return change_options(solver, [=](Options& options) {
    options.first_step = step == 0 ? std::nullopt : std::optional(step);
  });
}

smoothdae_status smoothdae_set_max_step(smoothdae_solver* solver, double step) {
  return change_options(solver, [=](Options& options) { options.max_step = step; });
}

smoothdae_status smoothdae_set_max_order(smoothdae_solver* solver, int order) {
  return change_options(solver, [=](Options& options) { options.max_order = order; });
}

smoothdae_status smoothdae_set_max_steps(smoothdae_solver* solver, int64_t steps) {
  return change_options(solver, [=](Options& options) { options.max_steps = steps; });
}

smoothdae_status smoothdae_set_controller(smoothdae_solver* solver, const char* name) {
  return change_options(solver, [=](Options& options) {
    const auto controller = Controller::named(api::not_null(name, "name"));
    if (!controller) {
      throw api::InvalidInput("no controller is called \"" + std::string(name) +
                              "\"; the names are " + smoothdae::control::list_of_names());
    }
    options.controller = *controller;
  });
}

smoothdae_status smoothdae_set_filter(smoothdae_solver* solver, const double beta[3],
                                      const double alpha[2]) {
  return change_options(solver, [=](Options& options) {
    smoothdae::Filter filter;
    std::copy_n(api::not_null(beta, "beta"), filter.beta.size(), filter.beta.begin());
    std::copy_n(api::not_null(alpha, "alpha"), filter.alpha.size(), filter.alpha.begin());
    options.controller.steps = filter;
  });
}

smoothdae_status smoothdae_set_step_rule(smoothdae_solver* solver, smoothdae_step_rule_fn* rule,
                                         void* data) {
  return change_options(solver, [=](Options& options) {
    options.controller.steps = std::make_shared<CStepRule>(api::not_null(rule, "rule"), data);
  });
}

smoothdae_status smoothdae_set_set_point(smoothdae_solver* solver, double error) {
  return change_options(solver, [=](Options& options) { options.controller.set_point = error; });
}

smoothdae_status smoothdae_set_newton_tolerance(smoothdae_solver* solver, double error) {
  return change_options(solver,
                        [=](Options& options) { options.controller.newton_tolerance = error; });
}

smoothdae_status smoothdae_set_limiter(smoothdae_solver* solver, double kappa) {
  return change_options(solver, [=](Options& options) { options.controller.limiter = kappa; });
}

smoothdae_status smoothdae_set_resolution(smoothdae_solver* solver, double share) {
  return change_options(solver, [=](Options& options) { options.controller.resolution = share; });
}

smoothdae_status smoothdae_set_caution(smoothdae_solver* solver, double error) {
  return change_options(solver, [=](Options& options) { options.controller.caution = error; });
}

smoothdae_status smoothdae_set_anticipation(smoothdae_solver* solver, double steps) {
  return change_options(solver, [=](Options& options) { options.controller.anticipation = steps; });
}

smoothdae_status smoothdae_set_proportionality(smoothdae_solver* solver, double exponent) {
  return change_options(solver,
                        [=](Options& options) { options.controller.proportionality = exponent; });
}

smoothdae_status smoothdae_set_sensitivity_corrector(smoothdae_solver* solver, int corrector) {
  return change_options(solver, [=](Options& options) {
    options.sensitivities.corrector =
        choice(corrector,
               {SensitivityCorrector::staggered, SensitivityCorrector::staggered_direct,
                SensitivityCorrector::simultaneous},
               "corrector");
  });
}

smoothdae_status smoothdae_set_sensitivity_differences(smoothdae_solver* solver, int formula,
                                                       int increment, double factor) {
  return change_options(solver, [=](Options& options) {
    options.sensitivities.formula =
        choice(formula, {DifferenceFormula::central, DifferenceFormula::forward}, "formula");
    options.sensitivities.increment =
        choice(increment, {Increment::bounded, Increment::published}, "increment");
    options.sensitivities.difference_factor = factor;
  });
}

smoothdae_status smoothdae_set_sensitivity_error_test(smoothdae_solver* solver, int included) {
  return change_options(
      solver, [=](Options& options) { options.sensitivities.in_error_test = included != 0; });
}

smoothdae_status smoothdae_set_quadrature_error_test(smoothdae_solver* solver, int included) {
  return change_options(
      solver, [=](Options& options) { options.quadratures.in_error_test = included != 0; });
}

smoothdae_status smoothdae_set_quadrature_tolerances(smoothdae_solver* solver, double rtol,
                                                     double atol) {
  return change_options(solver, [=](Options& options) {
    options.quadratures.rtol = rtol;
    options.quadratures.atol = atol;
  });
}

smoothdae_status smoothdae_set_quadrature_vector_tolerances(smoothdae_solver* solver,
                                                            const double* rtol,
                                                            const double* atol) {
  return change_options(solver, [=](Options& options) {
    options.quadratures.rtol = quadrature_tolerance(rtol, *solver);
    options.quadratures.atol = quadrature_tolerance(atol, *solver);
  });
}

smoothdae_status smoothdae_set_record(smoothdae_solver* solver, int record) {
  return change_options(solver, [=](Options& options) { options.record = record != 0; });
}

smoothdae_status smoothdae_set_replay(smoothdae_solver* solver, const smoothdae_solver* recorded) {
  return change_options(solver, [=](Options& options) {
    options.replay.reset();
    if (recorded != nullptr) {
      options.replay = recorded->run ? recorded->run->record() : smoothdae::Record();
    }
  });
}

smoothdae_status smoothdae_set_cancel(smoothdae_solver* solver, smoothdae_cancel_fn* cancel,
                                      void* data) {
  return change_options(solver, [=](Options& options) {
    options.cancel = nullptr;
    if (cancel != nullptr) {
      options.cancel = [=] { return cancel(data) != 0; };
    }
  });
}

smoothdae_status smoothdae_set_trace(smoothdae_solver* solver, const char* path) {
  return change_options(solver, [=](Options& options) {
    options.trace = nullptr;
    if (path == nullptr) {
      return;
    }
    const auto file = std::make_shared<std::ofstream>(path);
    if (!*file) {
      throw api::InvalidInput("the trace cannot be written to \"" + std::string(path) + "\"");
    }
    *file << std::unitbuf;  // A program that is being debugged may never end properly.
    options.trace = [file, write = smoothdae::trace_to(*file)](const auto& each) { write(each); };
  });
}

smoothdae_status smoothdae_set_profile(smoothdae_solver* solver, int profile) {
  return change_options(solver, [=](Options& options) { options.profile = profile != 0; });
}
