// Programs that link allocator.cpp have an operator new that counts, and that can be made to fail.
#pragma once

#include <atomic>
#include <cstddef>

namespace smoothdae::test {

extern std::atomic<std::size_t> allocations;
/// The allocation with this number fails, counting as `allocations` does. So do all above 1 MiB.
extern std::atomic<std::size_t> failing_allocation;

}  // namespace smoothdae::test
