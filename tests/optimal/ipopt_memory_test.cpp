// Ipopt catches a failed allocation, and returns a status for it.
#include <gmock/gmock.h>

#include <new>

#include "allocator.hpp"
#include "smoothdae/optimal/ipopt.hpp"

namespace smoothdae::optimal::test::ipopt_memory_test {
namespace {

Program parabola() {
  const auto values = [](ConstVector x, double& f, Vector /*c*/) {
    f = x[0] * x[0];
    return Evaluation::ok;
  };
  const auto derivatives = [](ConstVector x, Vector g, Vector /*a*/) {
    g[0] = 2 * x[0];
    return Evaluation::ok;
  };
  return {.guess = {1}, .bounds = {Bounds()}, .values = values, .derivatives = derivatives};
}

// The first allocation after the observer has returned is Ipopt's own.
TEST(IpoptFailures, ALackOfMemoryIsThrownAndLeavesIpoptUsable) {
  const auto exhaust = [](const Quality& /*point*/) {
    smoothdae::test::failing_allocation = smoothdae::test::allocations + 1;
  };
  EXPECT_THROW(static_cast<void>(Ipopt().minimize(parabola(), {}, exhaust)), std::bad_alloc);
  EXPECT_EQ(Ipopt().minimize(parabola(), {}, [](const Quality&) {}).status, Status::converged);
}

}  // namespace
}  // namespace smoothdae::optimal::test::ipopt_memory_test
