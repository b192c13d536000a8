// Numbered jobs, shared out among threads.
#pragma once

#include <cstddef>
#include <functional>

namespace smoothdae::inline base {

using Job = std::function<void(std::size_t index)>;

/// Runs the jobs 0 to count - 1 on at most `threads` threads, the caller's included; 0 means one
/// for each processor. Each thread makes its own copy of `job`, and takes the next index whenever
/// it is free. After an exception no job is started, and that of the lowest index is passed on when
/// all threads have ended.
void share_out(std::size_t count, std::size_t threads, const Job& job);

}  // namespace smoothdae::inline base
