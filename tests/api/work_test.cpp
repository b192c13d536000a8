// Residual calls that the solver must spare, and the errors that sparing them must not bring.
#include <gtest/gtest.h>

#include <cmath>
#include <cstddef>
#include <numbers>

#include "api/problems.hpp"

namespace smoothdae::test::work_test {
namespace {

double iterations_per_step(const Result& result) {
  return static_cast<double>(result.statistics.newton_iterations) /
         static_cast<double>(result.statistics.steps);
}

// The heat equation on a rod, with its two ends as algebraic variables, from its lowest mode.
TEST(Work, AConstantJacobianTakesLittleMoreThanOneIterationAStep) {
  constexpr std::size_t cells = 20;
  constexpr double dx = std::numbers::pi / cells;
  const double rate = 2 * (1 - std::cos(dx)) / (dx * dx);
  Problem rod{.y0 = std::vector<double>(cells + 1), .yp0 = std::vector<double>(cells + 1)};
  rod.residual = [](double /*t*/, ConstVector y, ConstVector yp, Vector r) {
    r[0] = y[0];
    for (std::size_t i = 1; i < cells; ++i) {
      r[i] = yp[i] - (y[i - 1] - 2 * y[i] + y[i + 1]) / (dx * dx);
    }
    r[cells] = y[cells];
  };
  for (std::size_t i = 1; i < cells; ++i) {
    rod.y0[i] = std::sin(static_cast<double>(i) * dx);
    rod.yp0[i] = -rate * rod.y0[i];
  }
  rod.band = Band{1, 1};
  const Result result = solve(rod, {10}, {.rtol = 1e-8, .atol = 1e-14});
  ASSERT_TRUE(result.ok());
  EXPECT_NEAR(result.last.y[cells / 2] / std::exp(-10 * rate), 1, 1e-7);
  EXPECT_LT(iterations_per_step(result), 1.4);
}

TEST(Work, SoDoesAProblemThatIsNotStiff) {
  const Result result = solve(chain(6), {10}, {.rtol = 1e-9, .atol = 1e-12});
  ASSERT_TRUE(result.ok());
  EXPECT_NEAR(result.last.y[5], 1e5 * std::exp(-10) / 120, 1e-9);
  EXPECT_LT(iterations_per_step(result), 1.4);
}

// y[2] is held at 0 by a stiff term until that is switched off, and then grows as (t - off)^2 / 2.
// The equations are linear on either side, so the switch falls among steps of one iteration.
TEST(Work, SingleIterationsDoNotMissAStiffTermThatIsSwitchedOff) {
  for (int i = 0; i < 20; ++i) {
    const double off = 30 + 0.037 * i;
    Problem problem = circle();
    problem.yp0[2] = 0;
    problem.residual = [=](double t, ConstVector y, ConstVector yp, Vector r) {
      r[0] = yp[0] + y[1];
      r[1] = yp[1] - y[0];
      r[2] = yp[2] + (t < off ? 1e10 * y[2] : off - t);
    };
    const Result result =
        solve(problem, {off + 0.1, off + 1},
              {.rtol = 1e-7, .atol = 1e-7, .controller = {.resolution = HUGE_VAL}});
    ASSERT_TRUE(result.ok());
    EXPECT_LT(iterations_per_step(result), 1.9);
    EXPECT_NEAR(result.outputs[0].y[2], 0.005, 1e-6) << off;
    EXPECT_NEAR(result.outputs[1].y[2], 0.5, 1e-6) << off;
  }
}

// The clamp is so stiff that, once it is released, its old matrix makes every update round-off.
TEST(Work, NorOneWhoseUpdatesAreLostInRoundOff) {
  for (const double rate : {1e11, 1e12, 1e13, 4e13}) {
    for (int i = 0; i < 20; ++i) {
      const double off = 1 + 0.093 * i;
      const double slope = i % 2 == 0 ? 1 : 0.05;
      const auto right_side = [=](double t, ConstVector y, Vector f) {
        f[0] = t < off ? -rate * (y[0] - 1) : slope;
        f[1] = 1 + std::sin(t) + std::cos(t) - y[1];
      };
      const Result result = solve({.explicit_form = ExplicitForm{right_side}, .y0 = {1, 1}}, {5},
                                  {.rtol = 4e-9, .atol = 4e-9});
      ASSERT_TRUE(result.ok());
      EXPECT_NEAR(result.last.y[0], 1 + slope * (5 - off), 1e-7) << rate << " " << off;
    }
  }
}

// v(t) (y' + y - sin t) = 0, whose solution does not depend on the volume v.
TEST(Work, SingleIterationsDoNotMissAnEquationThatShrinksAsAWhole) {
  for (const double volume : {0.1, 1e-4, 1e-8}) {
    for (int i = 0; i < 20; ++i) {
      const double shrinks = 3 + 0.137 * i;
      const auto residual = [=](double t, ConstVector y, ConstVector yp, Vector r) {
        r[0] = (t > shrinks ? volume : 1) * (yp[0] + y[0] - std::sin(t));
      };
      const double end = shrinks + 2;
      const Result result =
          solve({.residual = residual, .y0 = {0}, .yp0 = {0}}, {end}, {.rtol = 1e-6, .atol = 1e-6});
      ASSERT_TRUE(result.ok());
      EXPECT_NEAR(result.last.y[0], (std::sin(end) - std::cos(end) + std::exp(-end)) / 2, 2e-6)
          << volume << " from " << shrinks;
    }
  }
}

// Twelve tanks drain, and at t = 3 one starts to feed another that is empty. Their columns share a
// colour, so the new entry is first taken for part of the diagonal.
TEST(Work, ColoursDoNotFreezeAComponentWhoseSourceStartsLate) {
  constexpr std::size_t tanks = 12;
  for (std::size_t fed = 1; fed < tanks; ++fed) {
    for (std::size_t source = 0; source < tanks; source += source + 1 == fed ? 2 : 1) {
      Problem problem{.y0 = std::vector(tanks, 1.0), .yp0 = std::vector(tanks, -0.1)};
      problem.y0[0] = 1e6;
      problem.yp0[0] = -1e5;
      problem.y0[fed] = problem.yp0[fed] = 0;
      const double rate = 1e-3 / problem.y0[source];
      problem.residual = [=](double t, ConstVector y, ConstVector yp, Vector r) {
        for (std::size_t i = 0; i < tanks; ++i) {
          r[i] = yp[i] + 0.1 * y[i];
        }
        r[fed] -= t > 3 ? rate * y[source] : 0;
      };
      const Result result = solve(problem, {5}, {.rtol = 1e-4, .atol = 1e-6});
      ASSERT_TRUE(result.ok());
      EXPECT_NEAR(result.last.y[fed], 2e-3 * std::exp(-0.5), 1e-5) << source << " to " << fed;
    }
  }
}

}  // namespace
}  // namespace smoothdae::test::work_test
