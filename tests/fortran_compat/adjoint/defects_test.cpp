// The defects of DASPK 3.1's adjoint driver are absent.
#include <gtest/gtest.h>

#include <cmath>
#include <thread>
#include <vector>

#include "fortran_compat/adjoint/program.hpp"
#include "fortran_compat/adjoint/setting.hpp"
#include "fortran_compat/caller.hpp"

namespace smoothdae::test::defects_test {
namespace {

// z lambda = dg/dy + 2 b y dg/dz at the end, where y = 0.6 and z = 1.18.
TEST(Defect, A1FinalConditionsAreSolvedToConvergence) {
  Program c(varying_mass(), 1e-10);
  c.info(3) = 2;
  c.tout = 1;
  ASSERT_EQ(c.call(), 1);
  EXPECT_NEAR(c.ady[0], 1.6 / 1.18, 1e-8);
  c.info(3) = 0;
  ASSERT_EQ(c.call(), 2);
  EXPECT_LT(c.error(), 1e-8);
}

TEST(Defect, A2ObjectiveOfIndexTwoAndParameterInTheConstraint) {
  Program c(circle());
  double earliest = 1;
  c.watch = [&](const std::string& routine, double t, double /*cj*/) {
    earliest = routine.starts_with("RES_AD") ? std::min(earliest, t) : earliest;
    return 0;
  };
  c.info(3) = 2;
  c.tout = 1;
  ASSERT_EQ(c.call(), 1);
  EXPECT_GT(earliest, 0.99);
  c.info(3) = 0;
  ASSERT_EQ(c.call(), 2);
  EXPECT_LT(c.error(), 1e-6);
}

TEST(Defect, A3ParameterOfAnIntegrandCountsOnce) {
  for (const Style style : {Style::adds, Style::assigns_all_rows, Style::consumes_its_seed}) {
    Program c(decay());
    c.style = style;
    ASSERT_EQ(c.call(), 2);
    EXPECT_NEAR(c.qsen(1, 4), 3 * std::exp(-2.0), 1e-6);
  }
}

TEST(Defect, A4SeededObjectiveKeepsItsOwnParameter) {
  Program c(decay());
  c.info(20) = 3;
  ASSERT_EQ(c.call(), 2);
  EXPECT_NEAR(c.qsen(0, 4), 4 - 3 * std::exp(-2.0), 1e-6);
}

TEST(Defect, A5FailureOfTheForwardRunIsReturned) {
  Program c(decay());
  c.watch = [](const std::string& /*routine*/, double t, double /*cj*/) {
    return t > 0.5 ? -2 : 0;
  };
  EXPECT_EQ(c.call(), -11);
  EXPECT_NEAR(c.t, 0.45, 0.05);
  EXPECT_EQ(c.info(1), 0);
  Program bounded(decay());
  bounded.infob(7) = 10;
  EXPECT_EQ(bounded.call(), -33);
  EXPECT_EQ(c.calls["QRES"] + bounded.calls["QRES"], 0);
  take_messages();
}

TEST(Defect, A6InfobOutOfRangeSetsIdid) {
  int index = 0;
  for (const int beyond : {2, 4, 8, 2, 2, 2, 2001}) {
    ++index;
    for (const int value : {-1, beyond}) {
      Program c(decay());
      c.infob(static_cast<std::size_t>(index)) = value;
      EXPECT_EQ(c.call(), -33);
      const Line line = take_messages().back();
      EXPECT_EQ(line.number, 1);
      EXPECT_EQ(line.integers, std::vector{index});
    }
  }
}

TEST(Defect, A7LinearFormsWork) {
  for (int form = 4; form <= 7; ++form) {
    Program c(decay());
    c.info(22) = c.example.stored = 0;
    c.infob(3) = form;
    ASSERT_EQ(c.call(), 2);
    EXPECT_NEAR(c.qsen(0, 5), std::exp(-2.0), 1e-6);
    EXPECT_NEAR(c.qsen(1, 5), 1 - std::exp(-2.0), 1e-6);
  }
}

TEST(Defect, A8FinalTimeMayLieBeforeTheStart) {
  const Setting memory = least_memory();
  Program c(decay());
  const double e = std::exp(2.0);
  c.example.truth = {{3 * e + 4, 4 + 3 * e, e}, {3 * (1 - e), -3 * e, 1 - e}};
  c.tfinal = -1;
  c.tout = -0.5;
  c.info(3) = 2;
  ASSERT_EQ(c.call(), 1);
  EXPECT_NEAR(c.ady[0], std::exp(1.0), 1e-5);
  c.info(3) = 0;
  ASSERT_EQ(c.call(), 2);
  EXPECT_LT(c.error(), 1e-6);
}

TEST(Defect, A9IndexOneWithADenseSeedMatrix) {
  Program c(varying_mass());
  c.info(5) = 3;
  ASSERT_EQ(c.call(), 2);
  EXPECT_LT(c.error(), 1e-6);
  EXPECT_GT(c.calls["ADJAC"], 0);
}

void take_turns(std::vector<Program>& programs) {
  for (const double tout : {0.8, 0.5, 0.2, 0.0}) {
    for (Program& c : programs) {
      c.info(3) = tout > 0 ? 2 : 0;
      c.tout = tout;
      c.call();
    }
  }
}

TEST(Defect, A10EachProblemHasItsOwnCheckpoints) {
  const Setting memory = least_memory();
  std::vector here = {Program(circle(), 1e-10), Program(varying_mass(), 1e-10)};
  std::vector there = here;
  std::thread other([&] { take_turns(there); });
  take_turns(here);
  other.join();
  for (std::size_t i = 0; i < here.size(); ++i) {
    EXPECT_LT(here[i].error(), 1e-8);
    EXPECT_EQ(here[i].error(), there[i].error());
  }
}

TEST(Defect, A11DefaultVectorTolerancesServeEveryBlock) {
  Program c(decay());
  c.info(2) = 1;
  c.rtol = {1e-8, 2e-8, 3e-8};
  c.atol = {4e-9, 5e-9, 6e-9};
  ASSERT_EQ(c.call(), 2);
  EXPECT_LT(c.error(), 1e-6);
  c.rtolb.resize(4);
  c.atolb.resize(4);
  EXPECT_EQ(c.rtolb, (std::vector{2e-8, 4e-8, 6e-8, -1.0}));
  EXPECT_EQ(c.atolb, (std::vector{8e-9, 10e-9, 12e-9, -1.0}));
}

double last_backward_eplin(double epli) {
  Program c(decay());
  c.use_krylov();
  c.info(13) = 1;
  c.iwork(24) = c.iwork(25) = c.iwork(26) = 2;
  c.rwork(10) = epli;
  double last = 0;
  c.watch = [&](const std::string& routine, double /*t*/, double eplin) {
    last = routine == "backward PSOL" ? eplin : last;
    return 0;
  };
  EXPECT_EQ(c.call(), 2);
  return last;
}

TEST(Defect, A11BackwardRunGetsEpli) {
  EXPECT_NEAR(last_backward_eplin(0.02) / last_backward_eplin(0.002), 10, 1e-9);
}

TEST(Defect, A11SinglePassLeavesTheBandWidths) {
  Program c(decay());
  c.use_band(1, 0);
  c.infob(7) = 200;
  ASSERT_EQ(c.call(), 2);
  EXPECT_EQ(c.iwork(40), 1);
  EXPECT_EQ(c.iwork(1), 1);
  EXPECT_EQ(c.iwork(2), 0);
}

TEST(Defect, A11ProductsGetACjOfOne) {
  Program c(circle());
  c.watch = [](const std::string& routine, double /*t*/, double cj) {
    return routine.starts_with("RES_AD") && cj != 1 ? -2 : 0;
  };
  EXPECT_EQ(c.call(), 2);
  EXPECT_GT(c.calls["RES_ADP"], 0);
}

}  // namespace
}  // namespace smoothdae::test::defects_test
