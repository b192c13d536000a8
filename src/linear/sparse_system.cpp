#include "linear/sparse_system.hpp"

#include <algorithm>
#include <utility>

#include "base/matrix_sums.hpp"
#include "jacobian/detection.hpp"

namespace smoothdae::linear {

SparseSystem::SparseSystem(const Pattern& given, Settings settings,
                           EliminationMaker make_elimination)
    : settings_(settings), awaits_detection_(settings.detects), lu_(make_elimination) {
  adopt(given.united_with(Pattern::diagonal(given.columns())));
}

// The colouring and the analysis follow from the pattern alone, and so may stay if that does.
void SparseSystem::reset() {
  if (given_) {
    adopt(*given_);
    given_.reset();
  }
  awaits_detection_ = settings_.detects;
}

Status SparseSystem::sample(jacobian::Sampler& sampler, jacobian::Increments increments,
                            jacobian::Care care, jacobian::ColourState& state) {
  const auto fill = [&] {
    state.colours = static_cast<int>(colouring().colours());
    return sampler.iteration_matrix(matrix(), increments, &colouring());
  };
  const bool seems_complete = !settings_.detects && !given_;
  if (awaits_detection_ || care == jacobian::Care::thorough ||
      (care == jacobian::Care::close && !seems_complete)) {
    const Status status = seek_entries(sampler, true).status;
    return status == Status::ok ? fill() : status;
  }
  if (const Status status = fill();
      status != Status::ok || (state.debt > 0 && !sampler.is_exact())) {
    state.debt = std::max(state.debt - 1, 0);
    return status;
  }
  const jacobian::Finding fits = sampler.is_iteration_matrix(matrix());
  if (fits.holds || fits.status != Status::ok) {
    return fits.status;
  }
  // A noisy residual fails every check, and each search costs as much as a few matrices.
  constexpr int matrices_unchecked = 8;
  const jacobian::Finding grown = seek_entries(sampler, false);
  state.debt = grown.holds ? 0 : matrices_unchecked;
  return grown.holds ? fill() : grown.status;
}

// Searches all rows, or those that the last check has found to misfit. The finding is whether the
// pattern has grown.
jacobian::Finding SparseSystem::seek_entries(jacobian::Sampler& sampler, bool in_all_rows) {
  std::vector<std::size_t> rows;
  for (std::size_t row = 0; row < pattern_.columns(); ++row) {
    if (in_all_rows || !sampler.fits(row)) {
      rows.push_back(row);
    }
  }
  Pattern found;
  const Status status = jacobian::detect_entries(sampler, pattern_.columns(), rows, found);
  return {status, status == Status::ok && enlarge(found)};
}

// Adds the entries found. Returns whether any is new, in which case all values are lost.
bool SparseSystem::enlarge(const Pattern& found) {
  Pattern united = pattern_.united_with(found);
  const bool grows = united.entries() > pattern_.entries();
  if (grows) {
    if (!given_) {
      given_ = pattern_;
    }
    adopt(std::move(united));
  }
  awaits_detection_ = false;
  return grows;
}

// Adopts a checkpoint's pattern. Fails unless it fits the matrix and includes the given pattern.
bool SparseSystem::take_pattern(std::span<const Position> positions) {
  const auto is_inside = [&](Position at) {
    return std::max(at.row, at.column) < pattern_.columns();
  };
  if (!std::ranges::all_of(positions, is_inside)) {
    return false;
  }
  reset();
  enlarge(Pattern(pattern_.columns(), positions));
  lu_.reshape(pattern_);
  return pattern_.entries() == positions.size();
}

const jacobian::Colouring& SparseSystem::colouring() {
  if (colouring_.colours() == 0) {
    colouring_.colour(pattern_);
  }
  return colouring_;
}

MatrixView SparseSystem::shift(double change, const std::optional<MatrixView>& m) {
  const MatrixView a = pattern_.view(lu_.entries());
  copy(matrix_, a.storage());
  if (m && is_diagonal(*m)) {  // This usual case needs no search for the entries.
    for (std::size_t j = 0; j < diagonal_.size(); ++j) {
      a.storage()[static_cast<std::size_t>(diagonal_[j])] += change * m->storage()[j];
    }
  } else if (m) {
    add_multiple(a, change, *m);
  }
  return a;
}

void SparseSystem::adopt(Pattern pattern) {
  diagonal_.resize(pattern.columns());
  colouring_.make_room(pattern.columns());
  matrix_.resize(pattern.entries());
  mass_.resize(settings_.has_full_mass ? pattern.entries() : pattern.columns());
  lu_.reshape(pattern);
  pattern_ = std::move(pattern);
  const MatrixView a = matrix();
  for (std::size_t j = 0; j < a.size(); ++j) {
    diagonal_[j] = static_cast<int>(&a(j, j) - matrix_.data());
  }
}

}  // namespace smoothdae::linear
