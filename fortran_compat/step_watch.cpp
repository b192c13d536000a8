#include "step_watch.hpp"

#include <string>

namespace smoothdae::legacy {

void StepWatch::before_step(std::int64_t steps, const method::DenseOutput& solution,
                            method::StepBounds& bounds) {
  if (call_.has(Info::max_step)) {
    bounds.max_step = call_.rwork[Real::max_step];
  }
  bounds.max_first_attempts = max_first_attempts_;
  if (call_.observer != nullptr) {
    call_.observer->before_step(steps, solution, bounds);
  }
  if (steps == 0) {
    at_first_step_ = state_.statistics;
  } else if (steps >= 10 && warnings_ < 10 && call_.is_krylov()) {
    judge_the_krylov_method(steps);
  }
}

void StepWatch::judge_the_krylov_method(std::int64_t steps) {
  const auto in_this_call = [this](std::int64_t Statistics::*count) {
    return static_cast<double>(state_.statistics.*count - at_first_step_.*count);
  };
  bool warned = false;
  const auto warn_above = [&](int number, double limit, double rate, const char* of_what) {
    if (rate > limit) {
      call_.print({number,
                   std::string("Warning: at T (= R1) there have been R2 ") + of_what,
                   {},
                   {state_.grid.t, rate}});
      warned = true;
    }
  };
  const double iterations = in_this_call(&Statistics::newton_iterations);
  warn_above(501, call_.iwork[Integer::krylov_dimension],
             in_this_call(&Statistics::linear_iterations) / iterations,
             "Krylov iterations for each Newton iteration.");
  warn_above(502, 0.9, in_this_call(&Statistics::failed) / static_cast<double>(steps),
             "convergence failures for each step.");
  warn_above(503, 0.9, in_this_call(&Statistics::linear_failures) / iterations,
             "Krylov failures for each Newton iteration.");
  warnings_ += warned ? 1 : 0;
}

}  // namespace smoothdae::legacy
