// NLopt answers a failed allocation with a null handle. In this program it always does.
#include <gmock/gmock.h>
#include <nlopt.h>

#include <new>

#include "optimal/fixtures.hpp"

nlopt_opt nlopt_create(nlopt_algorithm /*algorithm*/, unsigned /*n*/) {
  return nullptr;
}

namespace smoothdae::optimal::test::slsqp_memory_test {
namespace {

TEST(SlsqpFailures, ALackOfMemoryIsThrownByTheOptimiserAndIsAStatusOfTheSolve) {
  const Discretization discretization(cart(), {});
  EXPECT_THROW(static_cast<void>(Slsqp().minimize(discretization.program(), {}, [](auto) {})),
               std::bad_alloc);
  EXPECT_EQ(solve(cart(), Slsqp()).status, Status::out_of_memory);
}

}  // namespace
}  // namespace smoothdae::optimal::test::slsqp_memory_test
