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

TEST(SlsqpFailures, AProgramWhoseWorkspaceNloptCannotIndexIsRefused) {
  const Discretization discretization(cart(), {});
  Program program = discretization.program();
  program.guess.resize(22'500);
  program.bounds.resize(22'500);
  const Minimum minimum = Slsqp().minimize(program, {}, [](auto) {});
  EXPECT_EQ(minimum.status, Status::invalid_input);
  EXPECT_THAT(minimum.message, testing::HasSubstr("22500 variables"));
}

}  // namespace
}  // namespace smoothdae::optimal::test::slsqp_memory_test
