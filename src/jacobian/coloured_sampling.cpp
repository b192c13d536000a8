#include "jacobian/coloured_sampling.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/matrix_sums.hpp"

namespace smoothdae::jacobian {

// Weak entries drown in the round-off of cj dF/dy', and come to light as cj falls. They also grow
// with components that have started at zero, which most do early.
Care LookSchedule::next(double cj, double last_cj) {
  constexpr int most_halvings = 6;
  evaluations = evaluations + 1 < 2 * longest_gap ? evaluations + 1 : longest_gap;
  if (cj != 0 && last_cj != 0) {
    halvings = std::max(halvings + std::ilogb(last_cj) - std::ilogb(cj), -longest_rise);
  }
  if (halvings < most_halvings && evaluations != 8 && evaluations != 32 &&
      evaluations != longest_gap) {
    return Care::usual;
  }
  halvings = std::min(halvings, 0);
  return Care::close;
}

// A matrix that is more than half full is unlikely to have few colours.
void ColourCache::reshape(std::size_t size) {
  stamp.reset();
  pattern.make_room(size, size * size / 2);
  colouring.make_room(size);
}

Status DenseSampling::evaluate(Sampler& sampler, Increments increments, Care care,
                               std::int64_t stamp) {
  const std::size_t size = a_.size();
  const bool cached = std::exchange(cache_.stamp, std::nullopt) == stamp;
  if (state_.colours_pay(size) && !cached) {
    read_pattern();
  }
  if (care == Care::usual && state_.dense_cost(size) < size) {
    const Finding fits = try_colours(sampler, increments);
    if (fits.holds || fits.status != Status::ok) {
      return fits.status;
    }
  } else {
    // The debt is forgiven slowly, so that endless failed checks add only 1/16 to the calls.
    state_.debt = std::max(state_.debt - static_cast<int>(size / 16) - 1, 0);
  }
  const Status status = sampler.iteration_matrix(a_, increments, nullptr);
  // Entries that were once seen stay in the pattern, so one that is too full stays so.
  if (state_.colours_pay(size)) {
    cache_.pattern.mark_in(a_);
    read_pattern();
  } else if (state_.colours == 0) {
    read_pattern();
  }
  return status;
}

std::optional<Sparsity> DenseSampling::sparsity() const {
  if (!state_.colours_pay(a_.size())) {
    return std::nullopt;
  }
  return Sparsity{cache_.pattern, cache_.colouring, room_};
}

Finding DenseSampling::try_colours(Sampler& sampler, Increments increments) {
  const MatrixView sparse = cache_.pattern.view(room_);
  const Status status = sampler.iteration_matrix(sparse, increments, &cache_.colouring);
  const Finding fits = status == Status::ok ? sampler.is_iteration_matrix(sparse) : Finding{status};
  const int calls = state_.colours + 1;
  if (fits.holds) {
    assign(a_, sparse);
    cache_.pattern.mark_in(a_);
    state_.debt = std::max(state_.debt + calls - static_cast<int>(a_.size()), 0);
  } else {
    state_.debt += calls;
  }
  return fits;
}

void DenseSampling::read_pattern() {
  const bool has_room = cache_.pattern.read_from(a_);
  if (has_room) {
    cache_.colouring.colour(cache_.pattern);
  }
  state_.colours = static_cast<int>(has_room ? cache_.colouring.colours() : a_.size());
}

}  // namespace smoothdae::jacobian
