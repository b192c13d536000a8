#include "linear/sparse_lu.hpp"

#include <algorithm>
#include <utility>

namespace smoothdae::linear {

void SparseLu::reshape(const Pattern& pattern) {
  cache_ = {};
  forget_pivots();
  entries_.resize(pattern.entries());
}

bool SparseLu::factor(const Pattern& pattern, RowScaling scaling) {
  if (std::exchange(scaling_, scaling) != scaling) {
    reshape(pattern);
  }
  Elimination& factors = elimination(pattern);
  refactored_ = !pivoted_.empty() && factors.refactor(entries_);
  if (refactored_) {
    return true;
  }
  forget_pivots();
  if (!factors.factor(entries_)) {
    return false;
  }
  pivoted_ = entries_;
  width_ = factors.entries() / std::max<std::size_t>(pattern.columns(), 1);
  return true;
}

void SparseLu::solve(const Pattern& pattern, const RightSides& b) {
  factors(pattern).solve(b);
}

// Those of the present entries, which a new copy has yet to make.
Elimination& SparseLu::factors(const Pattern& pattern) {
  const bool is_a_new_copy = !cache_.elimination;
  Elimination& own = elimination(pattern);
  if (is_a_new_copy && refactored_) {
    own.refactor(entries_);
  }
  return own;
}

// Makes the Elimination if it is missing, and restores the pivots in use.
Elimination& SparseLu::elimination(const Pattern& pattern) {
  if (!cache_.elimination) {
    std::unique_ptr<Elimination> made = make_(pattern, scaling_);
    if (!pivoted_.empty()) {
      made->factor(pivoted_);
    }
    cache_.elimination = std::move(made);
  }
  return *cache_.elimination;
}

}  // namespace smoothdae::linear
