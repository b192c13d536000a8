// Threads that play ranks. Where MPI would wait for ever or mix messages up, these fail the test.
#pragma once

#include <cstddef>
#include <functional>
#include <vector>

#include "smoothdae/ranks.hpp"

namespace smoothdae::test {

void run_on_threads(std::size_t count, const std::function<void(const Ranks&)>& work);

/// What work(ranks) returns on each.
template <class Work>
auto on_threads(std::size_t count, Work work) {
  std::vector<decltype(work(Ranks()))> results(count);
  run_on_threads(count, [&](const Ranks& ranks) { results[ranks->rank()] = work(ranks); });
  return results;
}

}  // namespace smoothdae::test
