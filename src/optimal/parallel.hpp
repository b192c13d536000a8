// Shooting intervals on several threads and ranks. An interval is always integrated by the same
// rank, which keeps its record of steps and sends the results to the others.
#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <string>

#include "optimal/integrator.hpp"
#include "optimal/layout.hpp"

namespace smoothdae::optimal {

using Task = std::function<Shot(IntervalIntegrator&)>;

/// Successive intervals, from `first` on. The spans have an entry for each.
struct Batch {
  std::size_t first = 0;
  std::span<Node> starts{};
  std::span<IntervalHistory> histories{};
  std::span<Shot> shots{};
};

/// Runs the task in each interval, on the ranks and threads that the options allow. Every interval
/// runs even if one fails, so that no result depends on the number of ranks or threads.
void run_batch(const Layout& layout, ConstVector values, const Task& task, const Batch& batch);

/// The complaint of the first rank that has one. All ranks must call it.
std::optional<std::string> on_all_ranks(const std::optional<std::string>& own,
                                        const Options& options);

}  // namespace smoothdae::optimal
