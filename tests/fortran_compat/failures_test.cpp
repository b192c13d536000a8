// The negative values of IDID: when they come, what they leave behind, and how to go on.
#include <gmock/gmock.h>

#include <cmath>

#include "fortran_compat/caller.hpp"

namespace smoothdae::test::failures_test {
namespace {

using testing::ElementsAre;

void expect_failure(Caller& caller, double t_out, int idid, int message_number) {
  take_messages();
  ASSERT_EQ(caller.call(t_out), idid);
  EXPECT_EQ(caller.info(1), -1);
  EXPECT_EQ(caller.t, caller.rwork(4));
  const std::vector<Line> lines = take_messages();
  ASSERT_GE(lines.size(), 2U);
  EXPECT_THAT(lines[0].text, testing::StartsWith("DASPK--"));
  EXPECT_EQ(lines[0].text.size(), 80U);
  EXPECT_EQ(lines[0].number, message_number);
  EXPECT_EQ(lines[1].number, message_number + 1);
  EXPECT_EQ(lines[0].reals.at(0), caller.t);
  EXPECT_EQ(lines[0].reals.size(), idid >= -3 ? 1U : 2U);
}

// x' = -x beside 0 = constraint(point), which also gives IRES.
template <class Constraint>
Caller constrained(Constraint constraint) {
  Caller caller = Caller::chain(2);
  caller.y = {1, 0.5};
  caller.yp = {-1, 0};
  caller.res = [=](const Point& at, double* delta) mutable {
    delta[0] = at.yp[0] + at.y[0];
    return constraint(at, delta[1]);
  };
  return caller;
}

Caller constrained_by(double (*g)(double z)) {
  return constrained([=](const Point& at, double& delta) {
    delta = g(at.y[1]);
    return 0;
  });
}

TEST(Idid, Minus1ComesAfter500StepsAndChangesNothing) {
  Caller caller = Caller::robertson();
  caller.rtol = {1e-10};
  caller.atol = {1e-14};
  Caller stepwise = caller;
  expect_failure(caller, 1e6, -1, 610);
  EXPECT_EQ(caller.iwork(11), 500);
  caller.info(1) = 1;
  caller.call_until(1e6);

  stepwise.info(3) = 1;
  while (stepwise.call(1e6) == 1) {
  }
  EXPECT_TRUE(stepwise.holds_the_same_as(caller));
}

TEST(Idid, Minus2RaisesTheTolerancesEnoughToGoOnEvenOnAFirstCall) {
  Caller caller = Caller::chain(2);
  caller.info(2) = 1;
  caller.rtol = {1e-20, 2e-20};
  caller.atol = {3e-20, 4e-20};
  expect_failure(caller, 1, -2, 620);
  EXPECT_THAT(caller.y, ElementsAre(1, 0));
  EXPECT_DOUBLE_EQ(caller.atol[1] / caller.rtol[0], 4);

  Caller fresh = caller;
  fresh.info(1) = 0;
  caller.info(1) = 1;
  EXPECT_EQ(caller.call_until(1), 3);
  EXPECT_NEAR(caller.y[0], std::exp(-1), 1e-11);
  fresh.call_until(1);
  EXPECT_EQ(caller.y, fresh.y);
}

TEST(Idid, Minus2And3OnAContinuationReturnTheSolutionAtT) {
  Caller caller = Caller::decay();
  caller.call(1);
  caller.rtol = caller.atol = {1e-30};
  expect_failure(caller, 2, -2, 620);
  EXPECT_GT(caller.t, 1);
  EXPECT_NEAR(caller.y[0], std::exp(-caller.t), 1e-5);

  Caller zero = constrained_by([](double z) { return z; });
  zero.y[1] = 0;
  zero.call(1);
  zero.atol = {0};
  expect_failure(zero, 2, -3, 630);
  EXPECT_NEAR(zero.y[0], std::exp(-zero.t), 1e-5);
  zero.atol = {1e-9};
  zero.info(1) = 1;
  EXPECT_EQ(zero.call(2), 3);
}

TEST(Idid, Minus6ComesFromAJumpAtTheStart) {
  Caller caller = constrained([](const Point& at, double& delta) {
    delta = at.y[1] - (at.t > 0 ? 1 : 0.5);
    return 0;
  });
  expect_failure(caller, 1, -6, 640);
  EXPECT_THAT(caller.y, ElementsAre(1, 0.5));
  EXPECT_THAT(caller.yp, ElementsAre(-1, 0));
  EXPECT_EQ(caller.iwork(8), 0);
  EXPECT_EQ(caller.rwork(7), 0);
}

TEST(Idid, Minus7And8ComeAfterTenCuts) {
  Caller unsolvable = constrained_by([](double z) { return z * z + 1; });
  expect_failure(unsolvable, 1, -7, 650);
  // Three attempts and six tries at a repair of the start come before the ten.
  EXPECT_EQ(unsolvable.iwork(15), 3 + 6 + 10);
  Caller singular = constrained_by([](double /*z*/) { return 0.0; });
  expect_failure(singular, 1, -8, 660);
  EXPECT_EQ(singular.iwork(15), 10);
}

TEST(Idid, ANonFiniteResidualIsAFailureWithFiniteResults) {
  Caller caller = constrained([](const Point& at, double& delta) {
    delta = at.t > 0.5 ? std::nan("") : at.y[1] - 0.5;
    return 0;
  });
  expect_failure(caller, 1, -7, 650);
  EXPECT_NEAR(caller.t, 0.5, 1e-6);
  EXPECT_NEAR(caller.y[0], std::exp(-0.5), 1e-5);
}

TEST(Idid, Minus9NeedsThreeErrorTestFailuresBeforeTheCorrectorsFail) {
  for (const int rejections : {2, 3}) {
    // Each attempt is inconsistent by far, until it is refused instead. The first three lead to a
    // look at the start, which is sound, and the step then begins anew.
    Caller caller =
        constrained([=, attempts = 0, last_t = 0.0](const Point& at, double& delta) mutable {
          attempts += at.t != last_t && at.t > 0 ? 1 : 0;
          last_t = at.t;
          delta = at.y[1] - (at.t > 0 ? 1 : 0.5);
          return attempts > 3 + rejections ? -1 : 0;
        });
    expect_failure(caller, 1, rejections == 3 ? -9 : -10, rejections == 3 ? 670 : 675);
    EXPECT_EQ(caller.iwork(14), 3 + rejections);
  }
}

TEST(Idid, Minus10And11CanBeResumedAtAnyCall) {
  for (const int ires : {-1, -2, -5}) {
    for (int fatal = 1; fatal < 40; ++fatal) {
      int calls = 0;
      int answer = ires;
      Caller caller = constrained([&](const Point& at, double& delta) {
        delta = at.y[1] - 0.5;
        return ++calls >= fatal ? answer : 0;
      });
      expect_failure(caller, 1, ires == -1 ? -10 : -11, ires == -1 ? 675 : 680);
      EXPECT_TRUE(ires == -1 || calls == fatal);
      EXPECT_NEAR(caller.y[0], std::exp(-caller.t), 1e-6);

      answer = 0;
      caller.info(1) = 1;
      ASSERT_EQ(caller.call(1), 3);
      EXPECT_NEAR(caller.y[0], std::exp(-1), 1e-5);
    }
  }
}

TEST(Idid, AnIgnoredFailureReturnsWithEverythingUnchanged) {
  Caller caller = constrained_by([](double /*z*/) { return 0.0; });
  caller.call(1);
  const Caller before = caller;
  take_messages();
  EXPECT_EQ(caller.call(2), -8);
  EXPECT_TRUE(caller.holds_the_same_as(before));
  EXPECT_EQ(caller.info(1), -1);
  const std::vector<Line> lines = take_messages();
  ASSERT_EQ(lines.size(), 3U);
  EXPECT_EQ(lines[0].number, 201);
  EXPECT_EQ(lines[2].number, 203);
  EXPECT_EQ(lines[2].level, 1);
}

TEST(Idid, ADistantToutDoesNotRaiseTheLeastStep) {
  Caller caller = Caller::robertson();
  caller.info(8) = 1;
  caller.rwork(3) = 1;
  caller.info(3) = 1;
  EXPECT_EQ(caller.call(1e20), 1);
  EXPECT_GT(caller.iwork(14) + caller.iwork(15), 3);
}

}  // namespace
}  // namespace smoothdae::test::failures_test
