#include "allocator.hpp"

#include <cstdlib>
#include <new>

namespace smoothdae::test {

std::atomic<std::size_t> allocations = 0;
std::atomic<std::size_t> failing_allocation = 0;

}  // namespace smoothdae::test

// NOLINTBEGIN(*-no-malloc): these are the allocation functions themselves.
void* operator new(std::size_t size, const std::nothrow_t& /*tag*/) noexcept {
  constexpr std::size_t largest = 1U << 20U;
  const bool fails = ++smoothdae::test::allocations == smoothdae::test::failing_allocation;
  return fails || size > largest ? nullptr : std::malloc(size + 1);
}

void* operator new(std::size_t size) {
  void* memory = operator new(size, std::nothrow);
  return memory != nullptr ? memory : throw std::bad_alloc();
}

void operator delete(void* memory) noexcept {
  std::free(memory);
}

void operator delete(void* memory, std::size_t /*size*/) noexcept {
  std::free(memory);
}
// NOLINTEND(*-no-malloc)
