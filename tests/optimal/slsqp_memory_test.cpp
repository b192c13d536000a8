// NLopt answers a failed allocation with a null handle. In this program it always does.
#include <gmock/gmock.h>
#include <nlopt.h>

#include <new>

#include "optimal/fixtures.hpp"

nlopt_opt nlopt_create(nlopt_algorithm /*algorithm*/, unsigned /*n*/) {
  return nullptr;
}

namespace smoothdae::optimal::test {
namespace {

TEST(SlsqpFailures, ALackOfMemoryIsThrown) {
  EXPECT_THROW(static_cast<void>(solve(cart(), Slsqp())), std::bad_alloc);
}

}  // namespace
}  // namespace smoothdae::optimal::test
