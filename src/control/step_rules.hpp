// The built-in step-size rules. They see numbers only, so they can be tested without a problem.
#pragma once

#include "smoothdae/controller.hpp"

namespace smoothdae::control {

/// The smooth limiter 1 + kappa atan((ratio - 1) / kappa) of Soderlind and Wang, J. Comput. Appl.
/// Math. 185 (2006) 225. It is the identity to second order at 1, so it leaves a filter's
/// dynamics alone, and unlike a clamp it has no corner.
double limit_ratio(double ratio, double kappa);

/// Whether the filter, in a loop with the error model r = phi h^k, has all its poles inside the
/// unit circle.
bool is_stable(const Filter& filter);

/// The recurrence that Filter describes, with the anticipation and the limiter of Controller.
class FilterRule final : public StepRule {
 public:
  FilterRule(const Filter& filter, double limiter) : filter_(filter), limiter_(limiter) {}

  void set_anticipation(double steps) { anticipation_ = steps; }

  double accepted(const StepReport& report, StepMemory& memory) const override;
  /// For a caller that has the logarithm of report.ratio at hand.
  double accepted(const StepReport& report, double log_ratio, StepMemory& memory) const;
  double rejected(const StepReport& report, StepMemory& memory) const override;
  double failed(const StepReport& report, StepMemory& memory) const override;

 private:
  Filter filter_;
  double limiter_;
  double anticipation_ = 0;
};

/// DASPK's rule: Brenan, Campbell and Petzold, Numerical Solution of Initial-Value Problems in
/// Differential-Algebraic Equations, chapter 5.
class ClassicStepRule final : public StepRule {
 public:
  double accepted(const StepReport& report, StepMemory& memory) const override;
  double rejected(const StepReport& report, StepMemory& memory) const override;
};

}  // namespace smoothdae::control
