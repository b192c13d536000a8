#include "workspace_cache.hpp"

#include <algorithm>
#include <array>
#include <utility>

namespace smoothdae::legacy {
namespace {

struct Entry {
  const double* rwork = nullptr;
  std::unique_ptr<solver::Workspace> workspace;
};

// The most recently used comes first, and empty entries last. Four cover a few coupled problems,
// and bound what is held for problems that their callers have dropped.
using Cache = std::array<Entry, 4>;

Cache& this_threads_cache() {
  thread_local Cache cache;
  return cache;
}

std::unique_ptr<solver::Workspace> take(const double* rwork) {
  Cache& cache = this_threads_cache();
  auto* const found = std::ranges::find(cache, rwork, &Entry::rwork);
  auto* const chosen = found != cache.end() ? found : cache.end() - 1;
  std::rotate(chosen, chosen + 1, cache.end());
  cache.back().rwork = nullptr;
  return std::move(cache.back().workspace);
}

}  // namespace

WorkspaceLoan::WorkspaceLoan(const double* rwork) : rwork_(rwork), workspace_(take(rwork)) {
  if (!workspace_) {
    workspace_ = std::make_unique<solver::Workspace>();
  }
}

WorkspaceLoan::~WorkspaceLoan() {
  Cache& cache = this_threads_cache();
  cache.back() = {rwork_, std::move(workspace_)};
  std::rotate(cache.begin(), cache.end() - 1, cache.end());
}

}  // namespace smoothdae::legacy
