// The fields of the public types, in the order of a checkpoint. A change here is a new format.
#pragma once

#include <memory>
#include <variant>
#include <vector>

#include "smoothdae/matrix.hpp"
#include "smoothdae/options.hpp"
#include "smoothdae/result.hpp"
#include "storage/archive.hpp"

namespace smoothdae::storage {

void fields(auto& archive, Entry& entry) {
  archive(entry.index, entry.value);
}

void fields(auto& archive, Position& position) {
  archive(position.row, position.column);
}

void fields(auto& archive, Statistics& counts) {
  archive(counts.steps, counts.rejected, counts.failed, counts.residuals, counts.jacobians,
          counts.factorizations, counts.newton_iterations, counts.difference_residuals,
          counts.linear_iterations, counts.linear_failures, counts.preconditioner_solves,
          counts.event_evaluations, counts.sensitivity_evaluations, counts.sensitivity_residuals,
          counts.sensitivity_linear_iterations, counts.quadrature_evaluations);
}

void fields(auto& archive, Sensitivity& rates) {
  archive(rates.t, rates.y, rates.yp, rates.quadratures, rates.derived);
}

void fields(auto& archive, State& state) {
  archive(state.t, state.y, state.yp, state.quadratures, state.derived, state.sensitivities);
}

void fields(auto& archive, Event& event) {
  archive(event.state, event.crossed);
}

void fields(auto& archive, Suspect& suspect) {
  archive(suspect.index, suspect.share, suspect.direction);
}

void fields(auto& archive, Diagnosis& found) {
  archive(found.trouble, found.t, found.step, found.variables, found.equations);
}

void fields(auto& archive, Profile::Component& component) {
  archive(component.index, component.steps, component.dropped);
}

void fields(auto& archive, Profile& profile) {
  archive(profile.components, profile.statuses, profile.matrices);
}

void fields(auto& archive, Result& result) {
  archive(result.status, result.message, result.outputs, result.last, result.statistics,
          result.events, result.record, result.replay_error, result.diagnosis, result.profile,
          result.profile_report);
}

template <class Archive>
void fields(Archive& archive, Tolerance& tolerance) {
  std::vector<double> values(tolerance.values().begin(), tolerance.values().end());
  archive(values);
  bool is_automatic = archive.format > 1 && tolerance.is_automatic();
  if (archive.format > 1) {
    archive(is_automatic);
  }
  if constexpr (Archive::reads) {
    tolerance = is_automatic ? Tolerance::automatic() : Tolerance(std::move(values));
  }
}

template <class Archive>
void fields(Archive& archive, Controller& controller) {
  const Filter* const own = std::get_if<Filter>(&controller.steps);
  Filter filter = own != nullptr ? *own : Filter();
  bool filters = own != nullptr;
  bool is_classic = std::holds_alternative<ClassicSteps>(controller.steps);
  archive(filters, is_classic, filter.beta, filter.alpha);
  if constexpr (Archive::reads) {
    if (filters) {
      controller.steps = filter;
    } else if (is_classic) {
      controller.steps = ClassicSteps();
    } else {
      controller.steps = archive.step_rule();
    }
  }
  archive(controller.order, controller.newton, controller.set_point, controller.newton_tolerance,
          controller.limiter, controller.anticipation, controller.caution,
          controller.proportionality);
  if (archive.format > 1) {
    archive(controller.resolution);
  } else {
    controller.resolution = (is_classic ? Controller::classic() : Controller()).resolution;
  }
}

/// The options that do not refer to single components, and so are the same on all ranks.
void common_fields(auto& archive, Options& options) {
  SensitivityOptions& rates = options.sensitivities;
  QuadratureOptions& integrals = options.quadratures;
  archive(options.controller, options.stop_time, options.first_step, options.max_step,
          options.max_order, options.max_steps, options.record, options.replay);
  archive(rates.corrector, rates.in_error_test, rates.formula, rates.increment,
          rates.difference_factor, integrals.in_error_test, integrals.rtol, integrals.atol);
}

void fields(auto& archive, Options& options) {
  common_fields(archive, options);
  archive(options.rtol, options.atol, options.excluded_from_error_test, options.non_negative,
          options.profile);
}

// See problem/recording.cpp.
void fields(Writer& archive, Record& record);
void fields(Reader& archive, Record& record);

/// The user's StepRule in the controller, or null.
inline std::shared_ptr<const StepRule> step_rule_of(const Controller& controller) {
  const auto* rule = std::get_if<std::shared_ptr<const StepRule>>(&controller.steps);
  return rule != nullptr ? *rule : nullptr;
}

}  // namespace smoothdae::storage
