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

}  // namespace

bool find_suspects(const Updates& updates, double tolerance, bool doubts_round_off) {
  const auto [first, second, y, weights] = updates;
  const auto repeated = [first = first, second = second](auto at) {
    return repeats(at(second), at(first));
  };
  if (!doubts_round_off && count_where(second.size(), repeated) == 0) {
    return false;
  }
  bool any = false;
  for (std::size_t i = 0; i < first.size(); ++i) {
    const double size = std::abs(first[i]);
    const bool is_lost = size <= 100 * round_off * std::abs(y[i]);
    // By Aitken's formula the updates still to come add up to size^2 / change.
    const bool stagnates = !second.empty() && repeats(second[i], first[i]) &&
                           size / weights[i] > tolerance * (std::abs(second[i] - first[i]) / size);
    const bool is_suspect = is_lost ? doubts_round_off : stagnates;
    // The move goes the way that the iteration does.
    first[i] = is_suspect ? std::copysign(move_of_a_weight(i, y[i], weights[i]), -first[i]) : 0;
    any = any || is_suspect;
  }
  return any;
}

Status check_matrix(const Context& context, const Iterate& at, std::span<const double> move) {
  // A component that converges at the rate 0.9 gets a tenth of its move back.
  constexpr double least_response = 0.2;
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

}  // namespace smoothdae::method::newton
