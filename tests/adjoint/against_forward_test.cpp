// Where there is no closed form, the adjoint must agree with forward sensitivities.
#include <gmock/gmock.h>

#include <cmath>
#include <vector>

#include "adjoint/closed_forms.hpp"
#include "adjoint/forward_peer.hpp"

namespace smoothdae::test::against_forward_test {
namespace {

const Options tight{.rtol = 1e-9, .atol = 1e-9};

// Along every parameter and initial value, and the initial time.
void expect_agreement(Problem problem, const Functions& term, const std::vector<double>& times,
                      double bound = 1e-6, const Options& options = tight) {
  for (const Direction& direction : each_parameter(problem.parameters.size())) {
    problem.sensitivities.push_back(direction);
  }
  for (std::size_t j = 0; j < problem.y0.size(); ++j) {
    problem.sensitivities.push_back(Direction::initial_value(j));
  }
  if (times.front() != problem.t0) {
    problem.sensitivities.push_back({.t0 = 1});
  }
  const auto expected = forward_derivatives(problem, term, times, options);
  const GradientResult result =
      gradient(problem, times.back(), objectives_of(term, times), options);
  ASSERT_TRUE(result.ok()) << result.message;
  ASSERT_EQ(expected.size(), 3U);
  for (std::size_t k = 0; k < expected.size(); ++k) {
    for (std::size_t i = 0; i < expected[k].size(); ++i) {
      EXPECT_NEAR(result.gradients[k].along(problem.sensitivities[i]), expected[k][i],
                  bound * (1 + std::abs(expected[k][i])))
          << "objective " << k << ", direction " << i;
    }
  }
}

const Functions product = functions_of(1, [](double t, auto y, auto /*yp*/, auto p, auto f) {
  f[0] = (1 + t) * y.front() * y.back() + p[0] * y.back();
});

TEST(AgainstForward, WithAMassThatDependsOnTimeAndStateAndHasNoRowOfZeros) {
  Problem problem{.y0 = {1, 2}, .yp0 = {-1, -2}, .parameters = {1, 2}};
  set_residual(problem, [](double t, auto y, auto yp, auto p, auto r) {
    const auto balance = (1 + t * y[0] * y[0]) * (yp[0] + yp[1]) + p[0] * (y[0] + y[1]);
    r[0] = balance + (y[1] - p[1] * y[0]);
    r[1] = 2 * balance - (y[1] - p[1] * y[0]);
  });
  expect_agreement(problem, product, {0.4, 1});
  problem.derivative = {};
  expect_agreement(problem, product, {0.4, 1}, 1e-4, {.rtol = 1e-6, .atol = 1e-6});
}

TEST(AgainstForward, WhereTheResidualIsNotLinearInTheSlope) {
  Problem problem{.y0 = {2}, .yp0 = {-1}, .parameters = {1}};
  set_residual(problem, [](double /*t*/, auto y, auto yp, auto p, auto r) {
    r[0] = yp[0] + yp[0] * yp[0] * yp[0] + p[0] * y[0];
  });
  expect_agreement(problem, product, {0.4, 1});
}

TEST(AgainstForward, BackwardsInTime) {
  expect_agreement(hyperbola().problem, product, {-0.1, -0.3});
  expect_agreement(circle().problem, product, {-0.4, -1});
}

TEST(AgainstForward, AtIndexTwoAlongDirectionsThatLeaveTheConstraints) {
  expect_agreement(circle().problem, product, {0.4, 1});
}

TEST(AgainstForward, AtIndexTwoWithAMovingConstraintAndAVariableOfIndexOne) {
  Problem problem{
      .y0 = {0, 1, 1, 3}, .yp0 = {2, -1, -2, -2}, .parameters = {2, 1}, .indices = {1, 1, 1, 2}};
  set_residual(problem, [](double t, auto y, auto yp, auto p, auto r) {
    r[0] = yp[0] - y[3] + y[2];
    r[1] = yp[1] + p[1] * y[1];
    r[2] = y[2] - y[1] * y[1];
    r[3] = y[0] - p[0] * std::sin(t);
  });
  expect_agreement(problem, product, {0.4, 1});
}

TEST(AgainstForward, WithAnObservationAtTheStart) {
  expect_agreement(hyperbola().problem, product, {0, 1});
  expect_agreement(circle().problem, product, {0, 1}, 1e-4);
}

TEST(AgainstForward, OnARunOfNoLength) {
  expect_agreement(hyperbola().problem, product, {0});
}

TEST(AgainstForward, WithAnObjectiveOfTheSlope) {
  const Functions power =
      functions_of(1, [](double /*t*/, auto y, auto yp, auto f) { f[0] = y[1] * yp[0]; });
  expect_agreement(hyperbola().problem, power, {0.4, 1});
}

TEST(AgainstForward, OnStiffKinetics) {
  Problem problem{.y0 = {1, 0, 0}, .yp0 = {-0.04, 0.04, 0}, .parameters = {0.04, 1e4, 3e7}};
  set_residual(problem, [](double /*t*/, auto y, auto yp, auto p, auto r) {
    r[0] = yp[0] + p[0] * y[0] - p[1] * y[1] * y[2];
    r[1] = yp[1] - p[0] * y[0] + p[1] * y[1] * y[2] + p[2] * y[1] * y[1];
    r[2] = y[0] + y[1] + y[2] - 1;
  });
  const Functions mixture =
      functions_of(1, [](double /*t*/, auto y, auto /*yp*/, auto f) { f[0] = y[0] * y[2]; });
  expect_agreement(problem, mixture, {0.4, 4e3, 4e7}, 1e-4, {.rtol = 1e-8, .atol = 1e-12});
}

TEST(AgainstForward, FromASteadyState) {
  Problem problem{.y0 = {1, 1, 1}, .yp0 = {0, 0, 0}, .parameters = {2, 3}};
  set_residual(problem, [](double t, auto y, auto yp, auto p, auto r) {
    r[0] = yp[0] + y[0] * y[0] - p[0] * y[1] - t;
    r[1] = yp[1] + y[1] * y[2];
    r[2] = y[2] - p[1] / y[0];
  });
  problem.initialization = {{Unknown::value, Unknown::derivative, Unknown::value}};
  problem.sensitivities = {{.yp0 = {{0, 1}}}};
  expect_agreement(problem, product, {0.4, 1});
}

// A tank that is topped up whenever its outflow has fallen to a level.
Problem tank() {
  Problem problem{.y0 = {1, 0, 2}, .yp0 = {-2, 2, -8}, .parameters = {2, 0.5, 0.3}};
  set_residual(problem, [](double t, auto y, auto yp, auto p, auto r) {
    r[0] = yp[0] + y[2];
    r[1] = yp[1] - y[2] + y[1];
    r[2] = y[2] - p[0] * y[0] * y[0] * (t < 1.5 ? 1 : 3);
  });
  problem.breakpoints = {1.5};
  problem.events = events_of({Crossing::falling, Crossing::falling, Crossing::either},
                             [](double t, auto y, auto /*yp*/, auto p, auto g) {
                               g[0] = g[1] = y[2] - p[1] * (1 + t / 10);
                               g[2] = y[1] - 0.3;
                             });
  const Jump top_up = jump_of([](double t, auto y, auto yp, auto p, auto after) {
    std::ranges::copy(y, after.begin());
    after[0] += p[2] * (1 + t) - yp[0] / 10;
  });
  const Jump mix = jump_of([](double /*t*/, auto y, auto /*yp*/, auto after) {
    std::ranges::copy(y, after.begin());
    after[1] *= y[0];
  });
  problem.events.jumps = {top_up, mix, {}};
  return problem;
}

TEST(AgainstForward, AcrossABreakpointAndJumpsThatComeTogetherAndDependOnAll) {
  Problem problem = tank();
  ASSERT_GE(solve(problem, {2}).events.size(), 4U);
  expect_agreement(problem, product, {0.4, 1.5, 2}, 1e-5);
  problem.derivative = problem.events.derivative = problem.events.jumps[0].derivative = {};
  expect_agreement(problem, product, {0.4, 1.5, 2}, 1e-3, {.rtol = 1e-7, .atol = 1e-7});
}

}  // namespace
}  // namespace smoothdae::test::against_forward_test
