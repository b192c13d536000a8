// Forcing that comes and goes, against closed forms.
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "api/problems.hpp"

namespace smoothdae::test::untidy_test {
namespace {

using std::numbers::pi;

// y' = f(t) from y = 0.
template <class Forcing>
Problem integral_of(Forcing f, double t0 = 0) {
  return {.residual = [f](double t, ConstVector /*y*/, ConstVector yp,
                          Vector r) { r[0] = yp[0] - f(t); },
          .t0 = t0,
          .y0 = {0},
          .yp0 = {f(t0)}};
}

TEST(Forcing, SunshineIsNotSteppedOverFromAnyHour) {
  const auto sun = [](double t) { return std::max(0.0, std::sin(2 * pi * t / 24)); };
  for (const char* name : {"h211b", "pi42", "h110"}) {
    for (int hour = 0; hour < 24; ++hour) {
      const Result result =
          solve(integral_of(sun, hour), {hour + 720.0}, {.controller = *Controller::named(name)});
      ASSERT_TRUE(result.ok()) << result.message;
      EXPECT_NEAR(result.last.y[0], 720 / pi, 0.1) << name << " from hour " << hour;
    }
  }
}

TEST(Forcing, APulseAfterALongCalmIsFoundIfTheResolutionIsFineEnough) {
  const auto pulse = [](double t) { return t > 60 && t < 61 ? 1.0 : 0.0; };
  const auto area = [&](double resolution) {
    return solve(integral_of(pulse), {100}, {.controller = {.resolution = resolution}}).last.y[0];
  };
  EXPECT_NEAR(area(0.005), 1, 1e-3);
  EXPECT_EQ(area(HUGE_VAL), 0);
}

// Each jump that is not announced makes steps fail repeatedly, which must leave no trace.
TEST(Forcing, ABreakpointAfterManyJumpsKeepsTheDifferentialVariables) {
  const auto square_wave = [](double t) { return std::fmod(t, 2) < 1 ? 1.0 : 0.0; };
  Problem problem = integral_of(square_wave);
  problem.breakpoints = {200.5};
  const Result result = solve(problem, {202}, {.rtol = 1e-8, .atol = 1e-8, .max_step = 0.4});
  ASSERT_TRUE(result.ok()) << result.message;
  EXPECT_NEAR(result.last.y[0], 101, 1e-3);
}

}  // namespace
}  // namespace smoothdae::test::untidy_test
