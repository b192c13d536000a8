// The Störmer-Verlet methods against closed forms and their own symmetries.
#include <gmock/gmock.h>

#include <cmath>
#include <numbers>

#include "smoothdae/geometric.hpp"

namespace smoothdae::geometric::verlet_test {
namespace {

using testing::DoubleNear;
using testing::HasSubstr;
using testing::Pointwise;

// Eccentricity 0.8, and the period 2 pi.
Problem kepler() {
  const auto gravity = [](ConstVector q, Vector f) {
    const double cube = std::pow(std::hypot(q[0], q[1]), 3);
    f[0] = -q[0] / cube;
    f[1] = -q[1] / cube;
  };
  return {.force = gravity,
          .start = {.q = {0.2, 0}, .p = {0, 3}},
          .step_control = inverse_distance(1.5)};
}

// m q'' = -q - d q' from rest at 1.
Problem oscillator(double m, double d) {
  Problem problem{.force = [](ConstVector q, Vector f) { f[0] = -q[0]; },
                  .start = {.q = {1}, .p = {0}},
                  .masses = {m}};
  if (d > 0) {
    problem.damping = [d](ConstVector /*q*/, ConstVector v, Vector drag) { drag[0] = d * v[0]; };
  }
  return problem;
}

double oscillator_at(double m, double d, double t) {
  const double decay = d / (2 * m);
  const double frequency = std::sqrt(1 / m - decay * decay);
  return std::exp(-decay * t) *
         (std::cos(frequency * t) + decay / frequency * std::sin(frequency * t));
}

TEST(Verlet, RetracesItsStepsWhenTimeOrTheMomentumIsReversed) {
  Problem problem = kepler();
  std::vector<State> there = {problem.start};
  problem.start =
      take_steps(problem, 1000,
                 {.step = 0.002, .trace = [&](const State& at) { there.push_back(at); }})
          .last;
  ASSERT_EQ(there.size(), 1001);
  const auto expect_to_retrace = [&](const Problem& reversed, std::int64_t count) {
    std::size_t n = 1000;
    const auto compare = [&](const State& at) {
      --n;
      EXPECT_THAT(at.q, Pointwise(DoubleNear(1e-11), there[n].q));
      EXPECT_NEAR(at.density, there[n].density, 1e-11);
      EXPECT_NEAR(std::abs(at.t - there.back().t), there.back().t - there[n].t, 1e-11);
    };
    EXPECT_EQ(take_steps(reversed, count, {.step = 0.002, .trace = compare}).statistics.steps,
              1000);
  };
  expect_to_retrace(problem, -1000);
  problem.start.p = {-problem.start.p[0], -problem.start.p[1]};
  expect_to_retrace(problem, 1000);
}

TEST(Verlet, KeepsAngularMomentumAndFollowsItsControl) {
  const auto check = [](const State& at) {
    EXPECT_NEAR(at.q[0] * at.p[1] - at.q[1] * at.p[0], 0.6, 1e-13);
    EXPECT_NEAR(at.density / std::pow(0.2 / std::hypot(at.q[0], at.q[1]), 1.5), 1, 0.01);
  };
  const Result result = solve(kepler(), {1, 2.5, 100}, {.step = 0.002, .trace = check});
  ASSERT_EQ(result.outputs.size(), 3);
  std::ranges::for_each(result.outputs, check);
  EXPECT_EQ(result.statistics.forces, result.statistics.steps + 4);
}

TEST(Verlet, HasOrderTwoWithAndWithoutDampingAndControl) {
  for (const double damping : {0.0, 0.3}) {
    for (const bool adapts : {false, true}) {
      Problem problem = oscillator(2, damping);
      if (adapts) {
        problem.step_control = [](ConstVector q, ConstVector v) { return q[0] * v[0]; };
      }
      const auto error_at = [&](double step) {
        return solve(problem, {7}, {.step = step}).outputs[0].q[0] - oscillator_at(2, damping, 7);
      };
      EXPECT_NEAR(std::log2(error_at(0.01) / error_at(0.005)), 2, 0.05) << damping << adapts;
    }
  }
}

TEST(Verlet, ClosesAnOrbitForwardsAndBackwards) {
  for (const double period : {2 * std::numbers::pi, -2 * std::numbers::pi}) {
    const State end = solve(kepler(), {period}, {.step = 2e-5}).outputs[0];
    EXPECT_EQ(end.t, period);
    EXPECT_THAT(end.q, Pointwise(DoubleNear(1e-5), kepler().start.q));
  }
}

TEST(Verlet, TakesTheSameStepsWhateverTheOutputs) {
  const Result plain = solve(kepler(), {3}, {.step = 0.01});
  const Result busy = solve(kepler(), {0, 0.001, 0.002, 1, 3}, {.step = 0.01});
  EXPECT_EQ(busy.last, plain.last);
  EXPECT_EQ(busy.outputs.back(), plain.outputs.back());
  EXPECT_EQ(busy.outputs.front(), kepler().start);
}

// M = (2 1; 1 2) has the mode (1, 1) with the mass 3.
TEST(Verlet, TakesAFullMassMatrix) {
  const Problem problem{.force =
                            [](ConstVector q, Vector f) {
                              f[0] = -q[0];
                              f[1] = -q[1];
                            },
                        .start = {.q = {1, 1}, .p = {0, 0}},
                        .velocity =
                            [](ConstVector p, Vector v) {
                              v[0] = (2 * p[0] - p[1]) / 3;
                              v[1] = (2 * p[1] - p[0]) / 3;
                            }};
  EXPECT_NEAR(solve(problem, {5}, {.step = 1e-3}).outputs[0].q[1], oscillator_at(3, 0, 5), 1e-6);
}

// Without a force the momentum decays exactly, whatever the step.
TEST(Verlet, DampsExactlyEvenIfThatIsNotWeak) {
  for (const double damping : {1e-3, 1.0, 30.0}) {
    Problem problem = oscillator(2, damping);
    problem.force = [](ConstVector /*q*/, Vector f) { f[0] = 0; };
    problem.start.p = {1};
    const double p = take_steps(problem, 2, {.step = 1}).last.p[0];
    EXPECT_NEAR(p / std::exp(-damping), 1, 1e-12);
  }
}

TEST(VerletFailures, KeepTheLastGoodStateAndNameTheCause) {
  const auto expect = [](const Problem& problem, const Options& options, Status status,
                         const char* words) {
    const Result result = solve(problem, {0.1, 100}, options);
    EXPECT_EQ(result.status, status) << words;
    EXPECT_THAT(result.message, HasSubstr(words));
    EXPECT_TRUE(std::isfinite(result.last.q[0]));
  };
  expect(kepler(), {.step = 0.5}, Status::controller_failed, "density has fallen");
  expect(kepler(), {.step = 0.01, .max_steps = 50}, Status::too_many_steps, "max_steps");
  expect(kepler(), {.step = 0.01, .cancel = [] { return true; }}, Status::cancelled, "cancelled");
  expect(oscillator(1e-6, 0), {.step = 0.1}, Status::error_test_failed, "too long");
  expect(oscillator(1, 1e6), {.step = 0.1}, Status::step_too_small, "stiff");
  Problem problem = kepler();
  problem.start.p = {0, 0};
  expect(problem, {.step = 0.01}, Status::step_too_small, "collision");
  problem.force = [](ConstVector /*q*/, Vector f) { f[0] = 0; };
  expect(problem, {.step = 0.01}, Status::non_finite, "not stored");
  problem = kepler();
  for (const double edge : {0.1, 1.0}) {
    problem.step_control = [=](ConstVector q, ConstVector /*v*/) {
      return 0 * std::sqrt(q[0] - edge);
    };
    expect(problem, {.step = 0.01}, Status::non_finite, "the control");
  }
}

TEST(VerletFailures, BadInputIsNamed) {
  const auto complaint = [](const auto& change, double step = 0.1) {
    Problem problem = oscillator(1, 0);
    change(problem);
    const Result result = take_steps(problem, 1, {.step = step});
    EXPECT_EQ(result.status, Status::invalid_input);
    return result.message;
  };
  EXPECT_THAT(complaint([](Problem& p) { p.force = {}; }), HasSubstr("force is not set"));
  EXPECT_THAT(complaint([](Problem& p) { p.start.q = {}; }), HasSubstr("start.q is empty"));
  EXPECT_THAT(complaint([](Problem& p) { p.start.p = {}; }), HasSubstr("start.p has 0"));
  EXPECT_THAT(complaint([](Problem& p) { p.start.density = 0; }), HasSubstr("start.density is 0"));
  EXPECT_THAT(complaint([](Problem& p) { p.masses = {-1}; }), HasSubstr("masses[0] is -1"));
  EXPECT_THAT(complaint([](Problem& p) { p.velocity = p.force; }), HasSubstr("both set"));
  EXPECT_THAT(complaint([](Problem& /*p*/) {}, 0), HasSubstr("step is 0"));
  EXPECT_EQ(solve(kepler(), {2, 1}, {.step = 0.1}).status, Status::invalid_input);
}

}  // namespace
}  // namespace smoothdae::geometric::verlet_test
