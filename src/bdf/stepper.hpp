// One step: predict, correct, test the error, and try again with a shorter step until it passes.
#pragma once

#include <cstddef>
#include <limits>
#include <optional>
#include <span>
#include <vector>

#include "bdf/formula.hpp"
#include "bdf/history.hpp"
#include "control/planner.hpp"
#include "linear/vectors.hpp"
#include "newton/corrector.hpp"
#include "smoothdae/status.hpp"

namespace smoothdae::bdf {

struct StepState {
  double next_step = 0;  ///< Signed.
  int next_order = 1;
  double last_step = 0;  ///< The last one accepted; 0 before the first.
};

struct StepBounds {
  std::optional<double> stop_time{};
  double max_step = std::numeric_limits<double>::infinity();
  int max_order = control::highest_order;
  /// Singular matrices in a row that end the run sooner than other failures do.
  int max_singular = std::numeric_limits<int>::max();
};

/// The vectors that a step works in. Only the weights are read before they are written.
struct StepScratch {
  std::vector<double> weights;
  std::vector<double> inverse_weights;
  std::vector<double> tested_inverse_weights;  ///< Zero where the error test leaves one out.
  std::vector<double> predicted_y;
  std::vector<double> predicted_yp;
  std::vector<double> correction;
  std::vector<double> residual;
  std::vector<double> update;
  std::vector<double> spare;
  /// If set, it replaces both norms.
  const linear::CustomNorm* custom_norm = nullptr;

  void resize(std::size_t size);
  [[nodiscard]] linear::WeightedNorm norm() const;
  [[nodiscard]] linear::WeightedNorm error_norm() const;
};

struct StepOutcome {
  Status status = Status::ok;
  int rejections = 0;  ///< Attempts that failed the error test.
  int failures = 0;    ///< Attempts that failed otherwise.
  int singular_in_a_row = 0;
};

/// How near a stop time t counts as being there: the round-off that steps of size h gather.
double stop_tolerance(double t, double h);

class Stepper {
 public:
  Stepper(linear::Model& model, History& history, newton::Corrector& corrector,
          control::Planner& planner, StepState& state, StepScratch& scratch, Statistics& statistics)
      : model_(model),
        history_(history),
        corrector_(corrector),
        planner_(planner),
        state_(state),
        scratch_(scratch),
        statistics_(statistics) {}

  /// Takes one step, with y and yp as the iterate. The weights must be those at the step's start.
  StepOutcome step(const StepBounds& bounds, std::span<double> y, std::span<double> yp);

 private:
  StepEnd end_of_step(const StepBounds& bounds);
  [[nodiscard]] control::Attempt describe_attempt(const StepBounds& bounds, int rejections) const;
  Status solve(const Formula& formula, std::span<double> y, std::span<double> yp);
  Status keep_non_negative(std::span<const double> y);
  Status test_error(const Formula& formula, control::Attempt& attempt);
  Status accept(const Formula& formula, const control::Attempt& attempt);
  control::Plan plan_retry(control::Attempt& attempt, StepOutcome& outcome);
  bool adopt(const control::Plan& plan);

  linear::Model& model_;
  History& history_;
  newton::Corrector& corrector_;
  control::Planner& planner_;
  StepState& state_;
  StepScratch& scratch_;
  Statistics& statistics_;
};

}  // namespace smoothdae::bdf
