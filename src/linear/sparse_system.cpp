#include "linear/sparse_system.hpp"

#include <algorithm>
#include <utility>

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

// False unless they include the pattern given, and lie inside the matrix.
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

const Colouring& SparseSystem::colouring() {
  if (colouring_.colours() == 0) {
    colouring_.colour(pattern_);
  }
  return colouring_;
}

void SparseSystem::add_to_diagonal(double factor, std::span<const double> diagonal) {
  const std::span<double> entries = lu_.entries();
  for (std::size_t j = 0; j < diagonal.size(); ++j) {
    entries[static_cast<std::size_t>(diagonal_[j])] += factor * diagonal[j];
  }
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
