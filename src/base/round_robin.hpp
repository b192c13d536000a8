// Numbered jobs, dealt out to ranks in turn: rank r of P has r, r + P, r + 2 P and so on.
#pragma once

#include <cstddef>

namespace smoothdae::inline base {

struct RoundRobin {
  std::size_t rank = 0;
  std::size_t ranks = 1;

  [[nodiscard]] bool is_parallel() const { return ranks > 1; }

  /// How many of the jobs this rank gets.
  [[nodiscard]] std::size_t share_of(std::size_t jobs) const {
    return jobs > rank ? (jobs - rank + ranks - 1) / ranks : 0;
  }

  /// The number of this rank's k-th job. Both count from 0.
  [[nodiscard]] std::size_t job(std::size_t k) const { return rank + k * ranks; }
};

}  // namespace smoothdae::inline base
