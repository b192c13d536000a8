// Further inputs of the kinds that users have trouble with.
#include <gmock/gmock.h>

#include <cmath>
#include <string>

#include "hard_inputs/problems.hpp"
#include "hard_inputs/runner.hpp"

namespace smoothdae::test::variations_test {
namespace {

using testing::HasSubstr;

// y' = slope(y) from y(0) = 1, with the equation in that unit.
template <class Slope>
Problem single(Slope slope, double unit = 1) {
  return {.residual = [=](double /*t*/, ConstVector y, ConstVector yp,
                          Vector r) { r[0] = unit * (yp[0] - slope(y[0])); },
          .y0 = {1},
          .yp0 = {slope(1.0)}};
}

// x' = -x and 0 = constraint(x, z), from x = 1 and a guess of z.
template <class Constraint>
Problem guessed(double z, Constraint constraint) {
  Problem problem = pair_of(
      1, z, [](double /*t*/, double x, double /*z*/) { return -x; },
      [=](double /*t*/, double x, double value) { return constraint(x, value); });
  problem.initialization = {{Unknown::derivative, Unknown::value}};
  return problem;
}

using Variation = testing::TestWithParam<Interface>;
INSTANTIATE_TEST_SUITE_P(Each, Variation,
                         testing::Values(Interface::cpp, Interface::c, Interface::legacy));

TEST_P(Variation, ARowThatIsNeverStoredIsNamed) {
  const auto residual = [](double /*t*/, ConstVector y, ConstVector yp, Vector r) {
    r[0] = yp[0] + y[0];
    r[1] = yp[1] + y[1];
  };
  const auto run =
      make_runner(GetParam(), {.residual = residual, .y0 = {1, 1, 1}, .yp0 = {-1, -1, -1}});
  EXPECT_EQ(run->advance(1), Ending::failed);
  EXPECT_THAT(run->message, HasSubstr(run->equation(2) + " is infinite or NaN"));
}

TEST_P(Variation, EquationsThatSayTheSameButForRoundOffAreNamed) {
  for (const double c : {0.1, 0.7, 3.0}) {
    const auto residual = [=](double /*t*/, ConstVector y, ConstVector yp, Vector r) {
      r[0] = yp[0] + y[0];
      r[1] = y[1] + y[2] - y[0];
      r[2] = c * y[1] + c * y[2] - c * y[0];
    };
    const auto run =
        make_runner(GetParam(), {.residual = residual, .y0 = {1, 0.5, 0.5}, .yp0 = {-1, 0, -1}});
    EXPECT_EQ(run->advance(1), Ending::failed) << c;
    EXPECT_THAT(run->message, HasSubstr("do not determine")) << c;
    EXPECT_THAT(run->message, HasSubstr(run->variable(2))) << c;
  }
}

TEST_P(Variation, AGuessThatIsLostBesideTheTermsOfItsEquationIsRepaired) {
  for (const double size : {1e5, 1e9, 1e14}) {
    const auto run =
        make_runner(GetParam(), guessed(0, [=](double x, double z) { return z - size * x; }),
                    {.rtol = 1e-8, .atol = 1e-12});
    ASSERT_EQ(run->advance(1), Ending::arrived) << run->message;
    EXPECT_NEAR(run->y[1] / size, std::exp(-1), 1e-6);
  }
}

TEST_P(Variation, ATankRunsDryAndStaysSo) {
  const auto run = make_runner(GetParam(), single([](double y) { return -std::sqrt(y); }),
                               {.non_negative = {0}});
  ASSERT_EQ(run->advance(1), Ending::arrived);
  EXPECT_NEAR(run->y[0], 0.25, 1e-5);
  ASSERT_EQ(run->advance(3), Ending::arrived) << run->message;
  EXPECT_NEAR(run->y[0], 0, 1e-8);
}

// Its corrections are so small that they seem to have converged.
TEST_P(Variation, AJacobianThatIsFarTooLargeGivesNoWrongAnswer) {
  for (const double wrong : {1e6, 1e12, 1e16, 1e30}) {
    const auto residual = [](double /*t*/, ConstVector y, ConstVector yp, Vector r) {
      r[0] = yp[0] + y[0];
      r[1] = yp[1] + y[1];
    };
    Problem problem{.residual = residual, .y0 = {1, 1}, .yp0 = {-1, -1}};
    problem.jacobian = [=](double /*t*/, ConstVector /*y*/, ConstVector /*yp*/, double cj,
                           MatrixView a) {
      a(0, 0) = cj + 1;
      a(1, 1) = cj + wrong;
    };
    const auto run = make_runner(GetParam(), problem, {.max_steps = 2000});
    EXPECT_EQ(run->advance(3), wrong > 1e6 ? Ending::arrived : Ending::failed) << wrong;
    EXPECT_NEAR(run->y[1], std::exp(-run->t), 1e-4) << wrong;
  }
}

TEST_P(Variation, AToleranceBelowTheRoundOffOfADifferenceIsNamed) {
  const auto residual = [](double /*t*/, ConstVector y, ConstVector yp, Vector r) {
    r[0] = yp[0] + y[0];
    r[1] = y[1] + y[2] - 101325;
    r[2] = y[2] - 101325 * y[0];
  };
  const auto run = make_runner(
      GetParam(), {.residual = residual, .y0 = {1, 0, 101325}, .yp0 = {-1, 101325, -101325}},
      {.rtol = 1e-10, .atol = 1e-14});
  EXPECT_EQ(run->advance(1), Ending::failed);
  EXPECT_THAT(run->message, HasSubstr("Too much is asked of " + run->variable(1)));
}

TEST(Variations, AGuessWhereTheEquationIsFlatIsRepaired) {
  const auto found = [](const Problem& problem) { return Solver(problem).state().y[1]; };
  EXPECT_NEAR(found(guessed(0, [](double x, double z) { return z * z * z - 8 * x; })), 2, 1e-6);
  EXPECT_NEAR(found(guessed(0, [](double x, double z) { return z * std::abs(z) - 1e4 * x; })), 100,
              1e-4);
}

TEST(Variations, SoIsASlopeThatIsFarTooSmall) {
  Problem problem = single([](double y) { return -1e200 * y; });
  problem.yp0 = {0};
  problem.initialization.emplace();
  const Result result = solve(problem, {1e-200});
  ASSERT_TRUE(result.ok()) << result.message;
  EXPECT_NEAR(result.last.y[0], std::exp(-1), 1e-6);
}

TEST(Variations, GmresWithoutAPreconditionerDoesNotMindSmallEquations) {
  for (const double rate : {1.0, 1e-9}) {
    for (const double unit : {1.0, 1e-12}) {
      Problem problem = single([=](double y) { return -rate * y * y; }, unit);
      problem.krylov.emplace();
      const Result result = solve(problem, {1 / rate});
      ASSERT_TRUE(result.ok()) << result.message;
      EXPECT_NEAR(result.last.y[0], 0.5, 1e-6) << rate << ' ' << unit;
    }
  }
}

TEST(Variations, NorDoesItOverlookAnEquationThatIsTinyBesideTheOthers) {
  for (const double unit : {1e-6, 1e-12, 1e-100}) {
    const auto residual = [=](double t, ConstVector y, ConstVector yp, Vector r) {
      r[0] = yp[0] + y[0];
      r[1] = unit * (yp[1] - std::cos(20 * t));
      r[2] = unit * (y[2] - y[0] * y[1]);
    };
    const Result result =
        solve({.residual = residual, .y0 = {1, 0, 0}, .yp0 = {-1, 1, 1}, .krylov = Krylov()}, {1});
    ASSERT_TRUE(result.ok()) << result.message;
    EXPECT_NEAR(result.last.y[1], std::sin(20) / 20, 1e-6) << unit;
    EXPECT_NEAR(result.last.y[2], std::exp(-1) * std::sin(20) / 20, 1e-6) << unit;
    EXPECT_LT(result.statistics.steps, 1000) << unit;
  }
}

TEST(Variations, AnEventIsFoundBeforeTheEdgeOfItsFunctionsDomainAndThatEdgeIsNamed) {
  Problem problem = single([](double /*y*/) { return -1.0; });
  problem.events.crossings = {Crossing::either, Crossing::either};
  problem.events.values = [](double /*t*/, ConstVector y, ConstVector /*yp*/, Vector g) {
    g[0] = 1;
    g[1] = std::sqrt(y[0]) - 0.1;
  };
  const Result result = solve(problem, {3});
  ASSERT_EQ(result.events.size(), 1U);
  EXPECT_NEAR(result.events[0].state.t, 0.99, 1e-12);
  EXPECT_EQ(result.status, Status::non_finite);
  EXPECT_NEAR(result.last.t, 1, 1e-12);
  EXPECT_THAT(result.message, HasSubstr("event function 1 is infinite or NaN"));

  problem.events.values = [](double /*t*/, ConstVector y, ConstVector /*yp*/, Vector g) {
    g[0] = g[1] = 1;
    return y[0] < 0 ? Evaluation::refuse : Evaluation::ok;
  };
  EXPECT_THAT(solve(problem, {3}).message, HasSubstr("the event functions refuse"));
}

TEST(Variations, ABallThatBouncesEverFasterDoesNotFallThroughTheFloor) {
  for (const double tolerance : {1e-6, 1e-9}) {
    for (const double kept : {0.8, 0.1}) {
      const auto residual = [](double /*t*/, ConstVector y, ConstVector yp, Vector r) {
        r[0] = yp[0] - y[1];
        r[1] = yp[1] + 2;
      };
      const auto height = [](double /*t*/, ConstVector y, ConstVector /*yp*/, Vector g) {
        g[0] = y[0];
      };
      const auto bounce = [=](double /*t*/, ConstVector y, ConstVector /*yp*/, Vector after) {
        after[0] = y[0];
        after[1] = -kept * y[1];
      };
      Problem problem{.residual = residual, .y0 = {1, 0}, .yp0 = {0, -2}};
      problem.events = {.values = height, .crossings = {Crossing::falling}, .jumps = {{bounce}}};
      const Result result = solve(problem, {20}, {.rtol = tolerance, .atol = tolerance});
      EXPECT_EQ(result.status, Status::stalled) << result.report();
      EXPECT_EQ(result.diagnosis.trouble, Trouble::chattering);
      EXPECT_NEAR(result.last.t, (1 + kept) / (1 - kept), 1e-4);
    }
  }
}

TEST(Variations, ChatteringEndsTheCallAndIsNamed) {
  const Result sliding = solve(single([](double y) { return y > 0 ? -1.0 : 1.0; }), {3});
  const Result pushed =
      solve(single([](double /*y*/) { return -1.0; }), {3}, {.non_negative = {0}});
  for (const Result& result : {sliding, pushed}) {
    EXPECT_EQ(result.status, Status::stalled);
    EXPECT_EQ(result.diagnosis.trouble, Trouble::chattering);
    EXPECT_NEAR(result.last.t, 1, 1e-4);
    EXPECT_LT(result.statistics.steps, 20'000);
  }
}

}  // namespace
}  // namespace smoothdae::test::variations_test
