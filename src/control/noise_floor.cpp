#include "control/noise_floor.hpp"

#include <algorithm>
#include <numbers>

namespace smoothdae::control {
namespace {

constexpr double highest_level = 0.5;  // DASPK's set point.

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
  // Noise may also hold the step without cutting it, with the error near its target. At the rise
  // of white noise, fifty such steps count as a tenfold cut.
  constexpr double near_target = 0.25;
  constexpr double weight_of_a_held_step = 1.0 / 6;
  if (attempt.error(attempt.order) > near_target * target) {
    evidence += rise * weight_of_a_held_step;
  }
  constexpr double decay = 0.999;  // The noise may pass, so the level halves in 700 steps.
  level *= decay;
  // Once noise has cut the step tenfold, the level is raised well above the target.
  constexpr double rise_of_level = 4;
  evidence = std::max(evidence, 0.0);
  if (evidence > std::numbers::ln10) {
    level = rise_of_level * target;
    evidence = 0;
  }
  constexpr double amplification = 10;  // Error estimates magnify Newton's error this much.
  level = std::min(std::max(level, amplification * attempt.noise), highest_level);
}

void NoiseFloor::raise_to_cover(double error) {
  level = std::max(level, std::min(error, 1.0) / spread);
}

}  // namespace smoothdae::control
