#include "control/noise_floor.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace smoothdae::control {
namespace {

// From -1 to 1: how much the highest Taylor term known exceeds the one below. Each difference of
// white noise is nearly twice the one before, which gives about 0.3.
double rise_of_terms(const Attempt& attempt) {
  const int top = attempt.order + (attempt.knows_higher ? 1 : 0);
  return top > 1 ? advantage(attempt.taylor_term(top - 1), attempt.taylor_term(top)) : 0;
}

}  // namespace

void NoiseFloor::observe(const Attempt& attempt, double target, double wobble) {
  const double rise = rise_of_terms(attempt);
  // A cut after a failed attempt was not the controller's doing, so it counts only in part.
  const double cut = std::min(-attempt.ratio.logarithm, std::numbers::ln2);
  if (rise > 0 || cut < 0) {
    evidence += cut;
  }
  // Noise may also hold the step without cutting it. Fifty such steps count as a tenfold cut.
  if (attempt.error(attempt.order) > target / 4) {
    evidence += rise * (1.0 / 6);
    // A filter's ratios change by less than 0.05 from step to step. Where the residual depends on
    // the step, each change of step excites the next error, and they swing far more for ever.
    // That also holds the order at 1. At higher orders a wobble has other causes, and passes.
    evidence += attempt.order == 1 ? std::clamp(wobble - 0.05, 0.0, 0.2) : 0;
  }
  evidence = std::max(evidence, 0.0);

  // The noise may pass, so the level sinks, by half in 700 steps.
  level *= 0.999;
  if (evidence > std::numbers::ln10) {
    level = 4 * target;
    evidence = 0;
  }
  // An estimate amplifies what Newton's iteration leaves some ten times.
  level = std::min(std::max(level, 10 * attempt.roughness), highest);
}

double NoiseFloor::suspicion() const {
  return std::clamp(2 * evidence - 1, 0.0, 1.0);
}

}  // namespace smoothdae::control
