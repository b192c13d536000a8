#include "control/noise_floor.hpp"

#include <algorithm>
#include <numbers>

namespace smoothdae::control {
namespace {

constexpr double highest_level = 0.5;  // What DASPK aims at.

// From -1 to 1: how much the highest Taylor term known exceeds the one below. Each difference of
// white noise is nearly twice the one before, which gives about 0.3.
double rise_of_terms(const Attempt& attempt) {
  const int top = attempt.order + (attempt.knows_higher ? 1 : 0);
  return top > 1 ? advantage(attempt.taylor_term(top - 1), attempt.taylor_term(top)) : 0;
}

}  // namespace

void NoiseFloor::observe(const Attempt& attempt, double target) {
  const double rise = rise_of_terms(attempt);
  // A cut after a failed attempt was not the controller's doing, so it counts only in part.
  const double cut = std::min(-attempt.ratio.logarithm, std::numbers::ln2);
  if (rise > 0 || cut < 0) {
    evidence += cut;
  }
  // Noise may also hold the step without cutting it. Fifty such steps count as a tenfold cut.
  if (attempt.error(attempt.order) > target / 4) {
    evidence += rise * (1.0 / 6);
  }
  // The noise may pass, so the level sinks, by half in 700 steps.
  level *= 0.999;
  // Once noise has cut the step tenfold, the level goes well above what was aimed at.
  evidence = std::max(evidence, 0.0);
  if (evidence > std::numbers::ln10) {
    level = 4 * target;
    evidence = 0;
  }
  constexpr double amplification = 10;  // Of what Newton's iteration leaves, by an error estimate.
  level = std::min(std::max(level, amplification * attempt.noise), highest_level);
}

void NoiseFloor::raise_to_cover(double error) {
  level = std::max(level, std::min(error, 1.0) / spread);
}

}  // namespace smoothdae::control
