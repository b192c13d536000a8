// Joins a problem's quadratures and sensitivities to a run, for the length of one call.
#pragma once

#include <optional>

#include "api/explicit_form.hpp"
#include "api/extension.hpp"
#include "api/initialization.hpp"
#include "sensitivity/equations.hpp"
#include "sensitivity/forward.hpp"
#include "sensitivity/model.hpp"

namespace smoothdae::api {

class ExtendedRun final : sensitivity::Model {
 public:
  /// The run's vectors are the extension's. The mass is that of an explicit form, or else null.
  ExtendedRun(Problem& problem, const Options& options, const ConstantMass* mass,
              Extension& extension, solver::Run& run);
  ExtendedRun(const ExtendedRun&) = delete;
  ExtendedRun& operator=(const ExtendedRun&) = delete;

  /// Puts the state into the extension, whose y and y' must be consistent, and makes the rest so.
  /// The model may be evaluated over the signed `horizon`.
  Status start_from(const State& state, double horizon, InitializationScratch& scratch);
  /// Repeats the Euler steps that start_from() has just ended with, for another horizon.
  Status relax_again(double t, double horizon);

 private:
  Evaluation evaluate(linear::Part part, const linear::Iterate& at,
                      std::span<double> values) override;
  [[nodiscard]] bool differentiates(linear::Part part) const override;
  Evaluation differentiate(linear::Part part, const linear::Iterate& whole,
                           std::span<double> r) override;
  std::span<double> parameters() override { return problem_.parameters; }
  sensitivity::Heading heading(std::size_t k) override {
    return {problem_.sensitivities[k].parameters, extension_.scales[k]};
  }

  void hold_time_still(const State& state);
  Status find_sensitivities(sensitivity::Start& start, double t, double horizon,
                            InitializationScratch& scratch);

  Problem& problem_;
  const Options& options_;
  const ConstantMass* mass_;
  Extension& extension_;
  solver::RunParts run_;
  sensitivity::Equations equations_;
  sensitivity::Forward forward_;
};

}  // namespace smoothdae::api
