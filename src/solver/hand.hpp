// Numbered jobs, dealt out to ranks in turn: rank r of P has r, r + P, r + 2 P and so on.
#pragma once

#include <cstddef>

namespace smoothdae::solver {

struct Hand {
  std::size_t rank = 0;
  std::size_t ranks = 1;

  [[nodiscard]] bool is_parallel() const { return ranks > 1; }

  /// How many of that many jobs it has.
  [[nodiscard]] std::size_t share_of(std::size_t jobs) const {
    return jobs > rank ? (jobs - rank + ranks - 1) / ranks : 0;
  }

  /// The number of its k-th. Both count from 0.
  [[nodiscard]] std::size_t job(std::size_t k) const { return rank + k * ranks; }
};

}  // namespace smoothdae::solver
