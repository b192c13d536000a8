#include "linear/coloured_sampling.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>
#include <vector>

#include "linear/detection.hpp"
#include "linear/matrix_sums.hpp"

namespace smoothdae::linear {
namespace {

std::vector<std::size_t> all_rows(std::size_t size) {
  std::vector<std::size_t> rows(size);
  std::iota(rows.begin(), rows.end(), 0);
  return rows;
}

// The finding is whether the pattern has grown.
Finding seek_entries(Sampler& sampler, std::span<const std::size_t> rows, SparseSystem& system) {
  Pattern found;
  const Status status = detect_entries(sampler, system.pattern().columns(), rows, found);
  return {status, status == Status::ok && system.enlarge(found)};
}

// Checks the matrix just made. The finding is whether the pattern has grown.
Finding mend_pattern(Sampler& sampler, SparseSystem& system, ColourState& state) {
  const Finding fits = sampler.is_iteration_matrix(system.matrix());
  if (fits.holds || fits.status != Status::ok) {
    return {fits.status};
  }
  std::vector<std::size_t> rows = all_rows(system.pattern().columns());
  std::erase_if(rows, [&](std::size_t row) { return sampler.fits(row); });
  const Finding grown = seek_entries(sampler, rows, system);
  // A rough residual misfits every time, and the search takes the calls of a few matrices.
  constexpr int matrices_unchecked = 8;
  state.debt = grown.holds ? 0 : matrices_unchecked;
  return grown;
}

}  // namespace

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

Status sample_sparse_matrix(Sampler& sampler, Increments increments, Care care,
                            SparseSystem& system, ColourState& state) {
  const auto fill = [&] {
    state.colours = static_cast<int>(system.colouring().colours());
    return sampler.iteration_matrix(system.matrix(), increments, &system.colouring());
  };
  if (system.awaits_detection() || care == Care::thorough ||
      (care == Care::close && system.is_learning())) {
    const Finding grown = seek_entries(sampler, all_rows(system.pattern().columns()), system);
    return grown.status == Status::ok ? fill() : grown.status;
  }
  const Status status = fill();
  if (status != Status::ok || (state.debt > 0 && !sampler.is_exact())) {
    state.debt = std::max(state.debt - 1, 0);
    return status;
  }
  const Finding grown = mend_pattern(sampler, system, state);
  return grown.holds ? fill() : grown.status;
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
    // At this rate, misfits without end add a sixteenth to the calls for all columns.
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

}  // namespace smoothdae::linear
