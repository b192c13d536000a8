// INFO(11) = 1 and 2, and the constraints of INFO(10), as both versions of DDASPK have them.
#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>

#include "fortran_compat/caller.hpp"

namespace smoothdae::test::initial_values_test {
namespace {

// x' = -x and 0 = g(z) - x, from x = 1 and guesses of x' and z. It returns once they are found.
Caller guessed(double z, const std::function<double(double)>& g) {
  Caller caller = Caller::chain(2);
  caller.y = {1, z};
  caller.yp = {0, 7};
  caller.res = [=](const Point& at, double* delta) {
    delta[0] = at.yp[0] + at.y[0];
    delta[1] = g(at.y[1]) - at.y[0];
    return 0;
  };
  caller.info(11) = caller.info(14) = 1;
  caller.iwork(41) = 1;
  caller.iwork(42) = -1;
  return caller;
}

double cube(double z) {
  return 8 * z * z * z;
}

void give_controls(Caller& caller, int iterations, int matrices, int steps, int no_line_search) {
  caller.info(17) = 1;
  caller.iwork(32) = iterations;
  caller.iwork(33) = matrices;
  caller.iwork(34) = steps;
  caller.iwork(35) = no_line_search;
  caller.rwork(14) = 1e-10;
  caller.rwork(15) = 0.01;
}

void expect_found(Caller& caller) {
  ASSERT_EQ(caller.call(1), 4);
  EXPECT_EQ(caller.info(1), 0);
  EXPECT_EQ(caller.t, 0);
  EXPECT_EQ(caller.y[0], 1);
  EXPECT_NEAR(caller.y[1], 0.5, 1e-8);
  EXPECT_NEAR(caller.yp[0], -1, 1e-4);
}

TEST(InitialValues, Option1ReturnsWithIdid4AndTheRunGoesOnFromThere) {
  Caller caller = guessed(0.7, cube);
  Caller straight = caller;
  expect_found(caller);
  EXPECT_EQ(caller.yp[1], is_daspk31() ? 0 : 7);
  EXPECT_GT(caller.iwork(12), 0);
  EXPECT_EQ(caller.iwork(11), 0);
  EXPECT_GT(caller.rwork(3), 0);
  EXPECT_EQ(caller.rwork(7), caller.rwork(3));
  EXPECT_THAT((std::array{caller.iwork(32), caller.iwork(33), caller.iwork(34), caller.iwork(35)}),
              testing::ElementsAre(5, 6, 5, 0));
  EXPECT_EQ(caller.rwork(15), 0.01);
  EXPECT_NEAR(caller.rwork(14), 3.66e-11, 1e-13);

  caller.info(11) = 0;
  EXPECT_EQ(caller.call(1), 3);
  EXPECT_NEAR(caller.y[1], std::exp(-1.0 / 3) / 2, 1e-5);
  straight.info(14) = 0;
  EXPECT_EQ(straight.call(1), 3);
  EXPECT_EQ(straight.y, caller.y);
}

TEST(InitialValues, Option1WorksWithAJacThatKnowsNothingOfIt) {
  Caller caller = guessed(0.7, cube);
  caller.info(5) = 1;
  caller.jac = [](const Point& at, double* pd) {
    pd[0] = at.cj + 1;
    pd[1] = -1;
    pd[3] = 24 * at.y[1] * at.y[1];
  };
  expect_found(caller);
}

TEST(InitialValues, Option1WorksWithTheKrylovMethod) {
  Caller caller = guessed(0.7, cube);
  caller.use_chain_preconditioner();
  caller.psol = [](const KrylovPoint& at, double* b) {
    b[0] /= at.wp[0];
    return 0;
  };
  expect_found(caller);
  EXPECT_EQ(caller.iwork(32), 15);
  EXPECT_EQ(caller.iwork(33), 2);
}

TEST(InitialValues, Option2FindsYForTheGivenYprimeAtCjZero) {
  Caller caller = guessed(0.7, cube);
  caller.info(11) = 2;
  caller.mask({1, 1});
  caller.y[0] = 3;
  caller.yp[0] = -1;
  caller.res = [inner = caller.res](const Point& at, double* delta) {
    return at.cj == 0 ? inner(at, delta) : -2;
  };
  ASSERT_EQ(caller.call(1), 4);
  EXPECT_THAT(caller.y, testing::Pointwise(testing::DoubleNear(1e-8), {1.0, 0.5}));
  EXPECT_THAT(caller.yp, testing::ElementsAre(-1, 7));
}

TEST(InitialValues, ADerivativeIsAccurateOverTheWholeIntervalIfAllVariablesAreDifferential) {
  Caller caller = Caller::decay();
  caller.res = [](const Point& at, double* delta) {
    delta[0] = std::pow(at.yp[0], 3) + at.y[0];
    return 0;
  };
  caller.yp = {-1.001};
  caller.info(11) = caller.info(14) = caller.iwork(41) = 1;
  EXPECT_EQ(caller.call(10), 4);
  EXPECT_NEAR(caller.yp[0], -1, 1e-9);
}

TEST(InitialValues, TheControlsBoundTheWorkAndTurnTheLineSearchOff) {
  const auto arc = [](double z) { return 1 + std::atan(z - 0.5); };
  Caller damped = guessed(4, arc);
  Caller undamped = damped;
  Caller hurried = damped;
  expect_found(damped);

  give_controls(undamped, 5, 6, 2, 1);
  EXPECT_LT(undamped.call(1), 0);
  EXPECT_EQ(undamped.iwork(15), 2);

  give_controls(hurried, 1, 1, 1, 0);
  take_messages();
  EXPECT_EQ(hurried.call(1), -12);
  EXPECT_EQ(take_messages().at(0).number, 685);
  EXPECT_EQ(hurried.info(1), -1);
  EXPECT_EQ(hurried.t, 0);
  EXPECT_EQ(hurried.iwork(13), 1);
  EXPECT_EQ(hurried.iwork(19), 1);
  EXPECT_GT(hurried.rwork(3), 0);
}

TEST(InitialValues, IresEndsTheSearchAsEachVersionDoes) {
  for (const int ires : {-1, -2}) {
    Caller caller = guessed(0.7, cube);
    Caller in_line_search = caller;
    caller.res = [=](const Point&, double*) { return ires; };
    EXPECT_EQ(caller.call(1), ires == -2 && is_daspk31() ? -11 : -12);
    EXPECT_EQ(caller.iwork(12), ires == -2 ? 1 : 5);
    in_line_search.res = [=, inner = in_line_search.res](const Point& at, double* delta) {
      return at.y[1] < 0.69 ? ires : inner(at, delta);
    };
    EXPECT_EQ(in_line_search.call(1), -12);
  }
  EXPECT_EQ(guessed(0.7, [](double) { return 0; }).call(1), is_daspk31() ? -8 : -12);
}

TEST(InitialValues, AWeightThatTheSearchMakesZeroIsInputError13) {
  Caller caller = guessed(0.5, [](double z) { return z + 1; });
  caller.atol = {0};
  caller.info(5) = 1;
  caller.yp[0] = -1;
  caller.jac = [](const Point& at, double* pd) {
    pd[0] = at.cj;
    pd[3] = 1;
  };
  take_messages();
  EXPECT_EQ(caller.call(1), -33);
  EXPECT_EQ(take_messages().back().number, 13);
}

TEST(InitialValues, SignConstraintsHoldAtEveryTrialPoint) {
  for (const int code : {0, 1, 2}) {
    double lowest = 1;
    Caller caller = guessed(4, [&](double z) {
      lowest = std::min(lowest, z);
      return 1 + std::atan(z - 0.5);
    });
    caller.info(10) = 1;
    caller.iwork(41) = 0;
    caller.iwork(42) = code;
    caller.iwork(43) = 1;
    caller.iwork(44) = -1;
    expect_found(caller);
    EXPECT_EQ(lowest < 0, code == 0);
  }
}

TEST(NonNegativity, DropsSmallNegativePartsAndFailsOnLargeOnes) {
  Caller caller = Caller::decay();
  caller.rtol = caller.atol = {1e-3};
  caller.info(3) = 1;
  const auto lowest_of = [](Caller run) {
    double lowest = 1;
    while (run.call(1e3) == 1) {
      lowest = std::min(lowest, run.y[0]);
    }
    EXPECT_EQ(run.idid, 3);
    return lowest;
  };
  EXPECT_LT(lowest_of(caller), -1e-6);
  caller.info(10) = 2;
  EXPECT_GT(lowest_of(caller), -1e-18);

  caller.y = {-1};
  caller.yp = {1};
  EXPECT_EQ(caller.call(1), -7);
}

}  // namespace
}  // namespace smoothdae::test::initial_values_test
