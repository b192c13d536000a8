#include "linear/sparse_system.hpp"

#include <algorithm>
#include <numeric>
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
    const Status status = seek_entries(sampler, ordinary_rows()).status;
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
  std::vector<std::size_t> misfits = ordinary_rows();
  std::erase_if(misfits, [&](std::size_t row) { return sampler.fits(row); });
  if (misfits.empty()) {
    return Status::ok;
  }
  // A noisy residual fails every check, and each search costs as much as a few matrices.
  constexpr int matrices_unchecked = 8;
  const jacobian::Finding grown = seek_entries(sampler, misfits);
  state.debt = grown.holds ? 0 : matrices_unchecked;
  return grown.holds ? fill() : grown.status;
}

std::vector<std::size_t> SparseSystem::ordinary_rows() const {
  std::vector<std::size_t> rows(pattern_.columns());
  std::iota(rows.begin(), rows.end(), 0);
  std::erase_if(rows, [&](std::size_t row) { return std::ranges::binary_search(full_rows_, row); });
  return rows;
}

// The finding is whether the pattern has grown.
jacobian::Finding SparseSystem::seek_entries(jacobian::Sampler& sampler,
                                             std::span<const std::size_t> rows) {
  Pattern found;
  std::vector<std::size_t> full;
  const Status status = jacobian::detect_entries(sampler, pattern_.columns(), rows, found, &full);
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
  if (colouring_.colours() == 0 && full_rows_.empty()) {
    colouring_.colour(pattern_);
  } else if (colouring_.colours() == 0) {
    std::vector<Position> ordinary = pattern_.positions();
    std::erase_if(ordinary,
                  [&](Position at) { return std::ranges::binary_search(full_rows_, at.row); });
    colouring_.colour(Pattern(pattern_.columns(), ordinary));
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
  full_rows_ = jacobian::rows_with_at_least(jacobian::least_entries_of_a_full_row, pattern);
  full_rows_.resize(full_rows_.size() <= jacobian::most_full_rows ? full_rows_.size() : 0);
  pattern_ = std::move(pattern);
  const MatrixView a = matrix();
  for (std::size_t j = 0; j < a.size(); ++j) {
    diagonal_[j] = static_cast<int>(&a(j, j) - matrix_.data());
  }
}

}  // namespace smoothdae::linear
