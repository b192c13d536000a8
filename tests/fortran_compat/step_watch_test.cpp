// A run with so many Krylov failures reaches the least step before its tenth, so this feeds counts.
#include "step_watch.hpp"

#include <gtest/gtest.h>

#include "fortran_compat/caller.hpp"

namespace smoothdae::test::step_watch_test {
namespace {

TEST(StepWatch, WarnsFromTheTenthStepOfNineKrylovFailuresInTenIterations) {
  Caller c = Caller::chain(2);
  c.info(12) = c.iwork(24) = 1;
  const legacy::Dialect dialect;
  const legacy::Call call{dialect,
                          c.neq,
                          c.t,
                          c.y.data(),
                          c.yp.data(),
                          1,
                          c.info_entries.data(),
                          c.rtol.data(),
                          c.atol.data(),
                          c.idid,
                          c.reals.data(),
                          c.lrw,
                          c.integers.data(),
                          c.liw,
                          nullptr,
                          nullptr};
  run::State state;
  const method::DenseOutput solution(state.grid, {}, 0);
  legacy::StepWatch watch(call, state);
  method::StepBounds bounds;
  watch.before_step(0, solution, bounds);
  state.statistics = {.newton_iterations = 100, .linear_failures = 90};
  watch.before_step(10, solution, bounds);
  state.statistics.linear_failures = 91;
  watch.before_step(9, solution, bounds);
  EXPECT_TRUE(take_messages().empty());
  watch.before_step(10, solution, bounds);
  EXPECT_EQ(take_messages().at(0).number, 503);
}

}  // namespace
}  // namespace smoothdae::test::step_watch_test
