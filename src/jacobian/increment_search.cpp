#include "jacobian/increment_search.hpp"

#include <algorithm>
#include <cmath>

namespace smoothdae::jacobian {
namespace {

// Below this, two differences are close enough for their disagreement to follow the usual laws.
constexpr double asymptotic = 1e-3;
// Above this, a disagreement says nothing about which increment is better.
constexpr double meaningless = 0.03;
constexpr double slack = 1.01;  // For the rounding of the rungs.

}  // namespace

// A parameter that is small may be so by chance, and is then moved as if its scale were 1. One that
// is zero may stand beside a quantity of any size, so its ladder is long. But it may also be a flag
// or an index, so a blind move stays below the half that would round to another.
IncrementRange range_for(double factor, double scale, std::optional<double> size) {
  constexpr double least_move = 1e-13;  // Of the parameter.
  constexpr double small = 1e-5;        // Above this, round-off spoils nothing.
  constexpr double decades = 1e45;
  const double least = std::max(least_move * size.value_or(0) / (factor * scale), 1 / decades);
  if (size == 0) {
    return {.least = least, .most = decades, .blind = std::max(0.4 / (factor * scale), 1.0)};
  }
  return {.least = least, .most = size && scale < small ? 1 / scale : 1};
}

std::optional<double> disagreement(double distance, double size) {
  return distance == 0 && size == 0 ? std::nullopt : std::optional(distance / size);
}

double IncrementSearch::at(int rung) const {
  const double increment = present_ * std::pow(ratio, rung);
  const bool is_the_usual =
      rung != 0 && std::abs(std::log(increment / range_.usual)) < std::log(ratio) / 2;
  return is_the_usual ? range_.usual : increment;
}

void IncrementSearch::go(Phase phase, int rung) {
  const double longest = std::min(range_.most, std::max(range_.blind, best()) * std::pow(ratio, 3));
  const bool exists = rung < rung_ ? at(rung) >= range_.least : at(rung) <= slack * longest;
  rung_ = rung;
  phase_ = exists ? phase : Phase::done;
}

void IncrementSearch::go_towards_the_usual() {
  const double steps = std::log(range_.usual / candidate()) / std::log(ratio);
  go(std::abs(steps) < 0.5 ? Phase::done : Phase::returning, rung_ + (steps > 0 ? 1 : -1));
}

// If no move shows, one look at the longest tells whether the function depends on it at all.
void IncrementSearch::begin(std::optional<double> disagreement) {
  least_disagreement_ = disagreement && *disagreement >= 0 ? *disagreement : HUGE_VAL;
  if (!disagreement) {
    const auto top = static_cast<int>(std::log(slack * range_.blind / present_) / std::log(ratio));
    go(top > 0 ? Phase::at_the_top : Phase::done, top);
  } else if (*disagreement <
             target_ / (range_.usual > std::max(present_, 1.0) ? 1 : 4 * ratio * ratio)) {
    go_towards_the_usual();
  } else if (*disagreement <= target_) {
    phase_ = Phase::done;
  } else if (at(-1) >= range_.least) {
    go(Phase::shortening, -1);
  } else {
    go(Phase::lengthening, 1);
  }
}

bool IncrementSearch::report(std::optional<double> disagreement) {
  const double error = disagreement.value_or(HUGE_VAL);
  if (phase_ == Phase::first) {
    begin(disagreement);
    return true;
  }
  if (phase_ == Phase::at_the_top) {
    rung_ = 0;
    go(std::isfinite(error) ? Phase::lengthening : Phase::done, 1);
    return false;
  }
  const bool is_better = phase_ == Phase::returning
                             ? error <= target_ / 4
                             : error < std::min(least_disagreement_ / 2, meaningless);
  if (is_better) {
    best_rung_ = rung_;
    least_disagreement_ = error;
  }
  const bool has_turned = !is_better && least_disagreement_ < asymptotic;
  if (phase_ == Phase::returning && is_better) {
    go_towards_the_usual();
  } else if (least_disagreement_ <= target_) {
    phase_ = Phase::done;
  } else if (phase_ == Phase::lengthening) {
    // Round-off falls unevenly, so only a clear rise ends this.
    go(has_turned && error > 3 * least_disagreement_ ? Phase::done : phase_, rung_ + 1);
  } else if (disagreement && !has_turned && at(rung_ - 1) >= range_.least) {
    --rung_;
  } else {
    go(best_rung_ == 0 || !has_turned ? Phase::lengthening : Phase::done, 1);
  }
  return is_better;
}

}  // namespace smoothdae::jacobian
