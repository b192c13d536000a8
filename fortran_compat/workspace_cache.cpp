#include "workspace_cache.hpp"

#include <array>
#include <utility>

namespace smoothdae::legacy {
namespace {

// The most recently used comes first, and one that is lent leaves a gap. Four cover a few coupled
// problems, and bound what is held for problems that their callers have dropped.
using Cache = std::array<std::unique_ptr<CachedWorkspace>, 4>;

Cache& this_threads_cache() {
  thread_local Cache cache;
  return cache;
}

// The problem's own, or else the oldest of a full cache, or else none.
std::unique_ptr<CachedWorkspace> take(const double* rwork) {
  Cache& cache = this_threads_cache();
  bool full = true;
  for (auto& entry : cache) {
    if (entry && entry->rwork == rwork) {
      return std::move(entry);
    }
    full = full && entry;
  }
  return full ? std::move(cache.back()) : nullptr;
}

}  // namespace

WorkspaceLoan::WorkspaceLoan(const double* rwork, const Layout& layout) : lent_(take(rwork)) {
  if (!lent_) {
    lent_ = std::make_unique<CachedWorkspace>();
  }
  lent_->rwork = rwork;
  if (layout != lent_->layout) {
    lent_->workspace.reshape(layout.shape, layout.blocks, layout.krylov_dimension,
                             layout.root_functions);
    lent_->layout = layout;
  }
}

// Each entry moves back by one, as far as the first gap.
WorkspaceLoan::~WorkspaceLoan() {
  for (auto& entry : this_threads_cache()) {
    std::swap(entry, lent_);
    if (!lent_) {
      return;
    }
  }
}

}  // namespace smoothdae::legacy
