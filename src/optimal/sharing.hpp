// Intervals on several ranks. Each is always integrated by the same one, which keeps its record,
// and the others are told what came of it.
#pragma once

#include <cstddef>
#include <functional>
#include <span>

#include "optimal/layout.hpp"
#include "optimal/leg.hpp"

namespace smoothdae::optimal {

using Task = std::function<Shot(Leg& leg, std::size_t interval)>;

/// Successive intervals, from `first` on. The spans have an entry for each.
struct Batch {
  std::size_t first = 0;
  std::span<Node> starts{};
  std::span<Ledger> ledgers{};
  std::span<Shot> shots{};
};

/// Runs the task for each, on the ranks and threads that the options allow. Every interval runs
/// even if one fails, so that nothing depends on their number.
void run_batch(const Layout& layout, ConstVector values, const Task& task, const Batch& batch);

}  // namespace smoothdae::optimal
