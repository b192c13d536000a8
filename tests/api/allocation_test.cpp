// This program replaces operator new, to count allocations and to refuse large ones.
#include <gmock/gmock.h>

#include <cstddef>
#include <cstdlib>
#include <new>

#include "api/problems.hpp"
#include "fortran_compat/caller.hpp"

namespace {

std::size_t allocations = 0;
constexpr std::size_t largest_allocation = 1U << 20U;

}  // namespace

// NOLINTBEGIN(*-no-malloc): these are the allocation functions themselves.
void* operator new(std::size_t size) {
  ++allocations;
  void* memory = size <= largest_allocation ? std::malloc(size + 1) : nullptr;
  return memory != nullptr ? memory : throw std::bad_alloc();
}

void operator delete(void* memory) noexcept {
  std::free(memory);
}

void operator delete(void* memory, std::size_t /*size*/) noexcept {
  std::free(memory);
}
// NOLINTEND(*-no-malloc)

namespace smoothdae::test {
namespace {

TEST(Allocation, ASolverTakesAllItsMemoryWhenItIsMade) {
  const std::size_t at_first = allocations;
  Solver solver(chain(20));
  const std::size_t before = allocations;
  ASSERT_GT(before, at_first);
  solver.step_towards(1);
  solver.advance_to(50);
  EXPECT_EQ(allocations, before);
  EXPECT_EQ(solver.status(), Status::ok);
}

TEST(Allocation, ALegacyCallAllocatesNothingAfterTheFirstEvenToRestart) {
  Caller caller = Caller::robertson();
  caller.call(1);
  const std::size_t before = allocations;
  EXPECT_EQ(caller.call(100), 3);
  caller.info(1) = 0;
  EXPECT_EQ(caller.call(200), 3);
  EXPECT_EQ(allocations, before);
}

TEST(Allocation, AMatrixTooLargeForMemoryIsRefusedWithItsSize) {
  const Result result = solve(chain(1000), {1});
  EXPECT_EQ(result.status, Status::invalid_input);
  EXPECT_THAT(result.message, testing::HasSubstr("1000 by 1000"));
}

}  // namespace
}  // namespace smoothdae::test
