#include "method/newton/matrix_check.hpp"

#include <algorithm>
#include <cmath>

#include "base/vectors.hpp"

namespace smoothdae::method::newton {
namespace {

// Whether the component's own rate of convergence is above 0.9.
template <class Value>
auto repeats(Value second, Value first) {
  return magnitude(second - first) < 0.1 * magnitude(first);
}

Status check_matrix(const Context& context, const Iterate& at, std::span<const double> move) {
  // A component that converges at the rate 0.9 gets a tenth of its move back.
  constexpr double least_response = 0.15;
  Scratch& scratch = context.scratch;
  const std::span<double> response = scratch.state_of(scratch.update);
  ++context.statistics.newton_iterations;
  const Status status = respond_to(context, at, move);
  for (std::size_t i = 0; i < move.size(); ++i) {
    at.y[i] = scratch.predicted_y[i] + scratch.correction[i];
    at.yp[i] = scratch.predicted_yp[i] + at.cj * scratch.correction[i];
  }
  if (status != Status::ok) {  // A move out of the model's domain says nothing about the matrix.
    return status == Status::stopped ? status : Status::ok;
  }
  const auto answers = [](double back, double out) {
    return std::abs(back) >= least_response * std::abs(out);
  };
  return scratch.ranks.all(std::ranges::equal(response, move, answers)) ? Status::ok
                                                                        : Status::newton_failed;
}

}  // namespace

bool SuspectWatch::observe(int iteration) {
  const auto repeated = [first = vectors_.scratch, second = vectors_.update](auto at) {
    return repeats(at(second), at(first));
  };
  if (doubt_ != Doubt::none && iteration == 1) {
    base::copy(vectors_.update, vectors_.scratch);
  } else if (doubt_ != Doubt::none && iteration == 2 &&
             (doubt_ == Doubt::untried || count_where(vectors_.y.size(), repeated) > 0)) {
    find_suspects(true);
  }
  return has_suspects_;
}

void SuspectWatch::observe_a_lost_update(bool residual_matters) {
  if (doubt_ >= (residual_matters ? Doubt::recent : Doubt::distant)) {
    blames_the_age_ = doubt_ == Doubt::distant;
    doubt_ = Doubt::untried;
    find_suspects(false);
  }
}

void SuspectWatch::find_suspects(bool has_two_updates) {
  const auto [first, second, y, weights] = vectors_;
  for (std::size_t i = 0; i < first.size(); ++i) {
    const double size = std::abs(first[i]);
    const bool is_lost = !has_two_updates || size <= 100 * round_off * std::abs(y[i]);
    const double change = std::abs(second[i] - first[i]);
    // An update that is too small to move y still moves y'. If it repeats to the last bit even so,
    // it belongs to an algebraic equation that is solved as well as it can be.
    const bool is_stuck = change == 0 && size <= 10 * round_off * std::abs(y[i]);
    // By Aitken's formula the updates still to come add up to size^2 / change.
    const bool stagnates = has_two_updates && repeats(second[i], first[i]) &&
                           size / weights[i] > tolerance_ * (change / size);
    const bool is_suspect = (is_lost && doubt_ == Doubt::untried) || (stagnates && !is_stuck);
    // The move goes the way that the iteration does.
    first[i] = is_suspect ? std::copysign(move_of_a_weight(i, y[i], weights[i]), -first[i]) : 0;
    has_suspects_ = has_suspects_ || is_suspect;
    blames_the_age_ = blames_the_age_ || (is_suspect && !is_lost);
  }
}

Status SuspectWatch::check(const Context& context, const Iterate& at) const {
  const std::span<double> move = vectors_.scratch;
  if (!has_suspects_) {
    std::ranges::fill(move, 0.0);
  }
  const Status status = check_matrix(context, at, move);
  // An update that is lost in round-off points nowhere, and at a kink the matrix may be right for
  // one side only.
  base::scale(move, -1);
  return status == Status::newton_failed && doubt_ == Doubt::untried
             ? check_matrix(context, at, move)
             : status;
}

}  // namespace smoothdae::method::newton
