// Each feature of a problem statement, against an optimum that is known in closed form.
#include <cmath>
#include <numbers>

#include "optimal/fixtures.hpp"

namespace smoothdae::optimal::test::closed_forms_test {
namespace {

using testing::DoubleNear;
using testing::Pointwise;
using Numbers = std::vector<double>;

class Optimum : public EveryWay {};
INSTANTIATE_TEST_SUITE_P(By, Optimum, EveryWay::all(), EveryWay::name);

const Functions clock{1,
                      [](double t, ConstVector /*y*/, ConstVector /*yp*/, Vector f) { f[0] = t; }};

// With the end at (a, b) the cost is 6 a^2 - 6 a b + 2 b^2, whose slopes are minus the multipliers.
TEST_P(Optimum, OfACartComesWithMultipliersHistoryAndTrajectory) {
  const Result result = run(cart());
  ASSERT_TRUE(result.ok()) << result.report();
  EXPECT_NEAR(result.objective, 6, 1e-5);
  EXPECT_THAT(result.design.controls[0], Pointwise(DoubleNear(1e-3), Numbers{6, 2, -2, -6}));
  EXPECT_NEAR(result.constraints[0][0].multipliers[0], -12, 1e-3);
  EXPECT_NEAR(result.constraints[1][0].multipliers[0], 6, 1e-3);
  EXPECT_NEAR(result.constraints[0][0].values[0], 1, 1e-6);
  EXPECT_EQ(result.constraints[0][0].t, 1);
  EXPECT_LE(result.violation, options.termination.feasibility);

  EXPECT_EQ(result.history.size(), result.iterations() + 1);
  EXPECT_NEAR(result.history.front().objective, 0, 1e-12);
  EXPECT_NEAR(result.history.back().objective, result.objective, 1e-9);
  EXPECT_LE(result.history.back().optimality, options.termination.optimality);
  EXPECT_GE(result.statistics.shots, result.history.back().shots);

  ASSERT_EQ(result.trajectory.size(), 3 * 21);
  for (const auto& [t, y, u] : result.trajectory) {
    EXPECT_NEAR(y[0], t * t * (3 - 2 * t), 1e-4);
    EXPECT_NEAR(u[0], 6 - 12 * t, 1e-3);
  }
}

// N equal constants cost 6 N^2 / (N^2 - 1). Any higher degree holds the best control itself.
TEST_P(Optimum, HasControlsOfAnyDegree) {
  Problem problem = cart();
  problem.controls = {{.index = 0}};
  EXPECT_NEAR(run(problem).objective, 6.75, 1e-5);
  for (const bool continuous : {false, true}) {
    problem.controls = {{.index = 0, .degree = 3, .continuous = continuous}};
    const Result result = run(problem);
    EXPECT_NEAR(result.objective, 6, 1e-5);
    EXPECT_EQ(result.design.controls[0].size(), continuous ? 10 : 12);
  }
}

// Bryson and Denham's problem. The cart turns round within x <= l for 4 / (9 l), and rests on the
// bound from 3 l to 1 - 3 l. The multipliers sit at those two times, and share 4 / (9 l^2).
TEST_P(Optimum, KeepsToAPathConstraint) {
  constexpr double limit = 1.0 / 9;
  Problem problem = cart();
  problem.model.y0 = {0, 1};
  problem.constraints = {
      {.states = {0}, .bounds = Bounds::at_most(limit), .where = AlongThePath()},
      {.states = {0}, .bounds = Bounds::at_most(1), .where = AlongThePath{{1, 0.5}}},
      {.states = {0}},
      {.states = {1}, .bounds = Bounds::equal_to(-1)}};
  const Result result = run(problem);
  ASSERT_TRUE(result.ok()) << result.report();
  EXPECT_NEAR(result.objective, 4, 1e-5);
  EXPECT_NEAR(result.constraints[0][0].multipliers[0], 18, 1e-2);
  EXPECT_NEAR(result.constraints[0][1].multipliers[0], 18, 1e-2);
  ASSERT_EQ(result.constraints[1].size(), 6);
  EXPECT_NEAR(result.constraints[1][2].t, 0.5, 1e-15);
  EXPECT_NEAR(result.constraints[1][2].values[0], limit, 1e-5);
  EXPECT_NEAR(result.constraints[1][2].multipliers[0], 0, 1e-5);
}

// Two controls and two end conditions leave nothing to optimise, but the multipliers still tell the
// slopes of the cost 8 a^2 - 8 a b + 5 b^2 / 2.
TEST_P(Optimum, OfABoundaryValueProblem) {
  Problem problem = cart();
  problem.stages[0].intervals = 2;
  problem.controls = {{.index = 0}};
  const Result result = run(problem);
  ASSERT_TRUE(result.ok()) << result.report();
  EXPECT_NEAR(result.objective, 8, 1e-5);
  EXPECT_NEAR(result.constraints[0][0].multipliers[0], -16, 1e-3);
}

// To pass x = 1 at time s costs 3 / (2 s^3), and nothing is spent after it. 0.1 + 0.2 is not 0.3.
TEST_P(Optimum, MeetsAnInteriorConstraint) {
  Problem problem = cart();
  problem.stages = {{.duration = 0.1}, {.duration = 0.2}, {.duration = 0.7}};
  for (const auto& where : {decltype(Constraint::where)(AtTime{0.3}), {AtTheEnd{1}}}) {
    problem.constraints = {{.states = {0}, .bounds = Bounds::equal_to(1), .where = where}};
    const Result result = run(problem);
    ASSERT_TRUE(result.ok()) << result.report();
    EXPECT_NEAR(result.objective * 0.027, 1.5, 1e-5);
  }
}

// With |u| <= b the least time is 2 / sqrt(b), so each of the two bounds has the multiplier 1 / 2.
TEST_P(Optimum, ChoosesTheDurationsOfStages) {
  Problem problem = cart();
  problem.stages = {{.duration = 0.7, .free_duration = Bounds{0.1, 5}},
                    {.duration = 1.6, .free_duration = Bounds{0.1, 5}}};
  problem.controls = {{.index = 0, .bounds = {-1, 1}}};
  problem.objectives = {{.at_the_end = clock}};
  problem.guess.controls = {{0.5, -0.5}};
  const Result result = run(problem);
  ASSERT_TRUE(result.ok()) << result.report();
  EXPECT_NEAR(result.objective, 2, 1e-5);
  EXPECT_THAT(result.design.durations, Pointwise(DoubleNear(1e-4), Numbers{1, 1}));
  EXPECT_THAT(result.multipliers.controls[0], Pointwise(DoubleNear(1e-3), Numbers{0.5, -0.5}));
  EXPECT_NEAR(result.trajectory.back().t, 2, 1e-5);
  EXPECT_NEAR(result.constraints[0][0].t, 2, 1e-5);
}

// y decays at the rate 1, jumps by p, and then decays at the rate 2. It is to end at 1.
TEST_P(Optimum, JumpsAndSwitchesBetweenStages) {
  const auto decay = [](double /*t*/, ConstVector y, ConstVector p, Vector f) {
    f[0] = -p[1] * y[0];
  };
  const Jump dose{[](double /*t*/, ConstVector y, ConstVector /*yp*/, ConstVector p, Vector after) {
    after[0] = y[0] + p[0];
  }};
  const Problem problem{
      .model = {.explicit_form = ExplicitForm{decay}, .y0 = {1}, .parameters = {1, 1}},
      .stages = {{.duration = 1, .intervals = 2, .jump = dose},
                 {.duration = 0.5, .settings = {{1, 2}}}},
      .parameters = {{.index = 0}},
      .objectives = {{.at_the_end = half_square_of_u()}},
      .constraints = {{.states = {0}, .bounds = Bounds::at_least(1)}}};
  const Result result = run(problem);
  ASSERT_TRUE(result.ok()) << result.report();
  EXPECT_NEAR(result.design.parameters[0], std::numbers::e - 1 / std::numbers::e, 1e-5);
  EXPECT_NEAR(result.design.states[1][0], std::numbers::e, 1e-5);
}

// x' = -k z with z = x^2, so x = a / (1 + a k t). Only z is measured, and the start is one unknown.
TEST_P(Optimum, FitsARateAndAnInitialValueOfADae) {
  Problem problem{
      .model = {.residual =
                    [](double /*t*/, ConstVector y, ConstVector yp, ConstVector p, Vector r) {
                      r[0] = yp[0] + p[0] * y[1];
                      r[1] = y[1] - y[0] * y[0];
                    },
                .y0 = {0, 0},
                .parameters = {1e-4, 1}},
      .stages = {{.duration = 4000, .intervals = 3}},
      .parameters = {{.index = 0, .logarithmic = true},
                     {.index = 1, .bounds = {0, 10}, .initial_value_of = 0}},
      .objectives = {{}}};
  for (const double t : {0, 500, 1000, 2000, 4000}) {
    problem.objectives[0].measurements.push_back({t, 1, std::pow(2 / (1 + 2 * 7e-4 * t), 2)});
  }
  options.termination = {};
  const Result result = run(problem);
  ASSERT_TRUE(result.ok()) << result.report();
  EXPECT_NEAR(result.design.parameters[0], 7e-4, 1e-8);
  EXPECT_NEAR(result.design.parameters[1], 2, 1e-5);
}

// m y' = p - y, where m is 1, then 0, then 1 again. So y is algebraic in the middle, and p at its
// end. In the last stage it relaxes towards 0.
TEST_P(Optimum, HasAVariableThatIsAlgebraicInOneStageOnly) {
  const auto lag = [](double /*t*/, ConstVector y, ConstVector yp, ConstVector p, Vector r) {
    r[0] = p[1] * yp[0] + y[0] - p[2] * p[0];
  };
  const Problem problem{.model = {.residual = lag, .y0 = {0}, .parameters = {1, 1, 1}},
                        .stages = {{.duration = 1},
                                   {.duration = 1, .settings = {{1, 0}}},
                                   {.duration = 1, .intervals = 2, .settings = {{1, 1}, {2, 0}}}},
                        .parameters = {{.index = 0}},
                        .objectives = {{.measurements = {{3, 0, 1}}}}};
  const Result result = run(problem);
  ASSERT_TRUE(result.ok()) << result.report();
  EXPECT_NEAR(result.design.parameters[0], std::numbers::e, 1e-5);
}

// The factor of y' is zero in the model, but not at the optimum. There y = 1 - exp(-t / 2).
TEST_P(Optimum, HasADifferentialVariableThatLooksAlgebraicAtFirst) {
  const auto lag = [](double /*t*/, ConstVector y, ConstVector yp, ConstVector p, Vector r) {
    r[0] = p[0] * yp[0] + y[0] - 1;
  };
  const Result result = run({.model = {.residual = lag, .y0 = {0}, .parameters = {0}},
                             .stages = {{.duration = 2, .intervals = 2}},
                             .parameters = {{.index = 0, .bounds = {0.1, 5}, .scale = 1}},
                             .objectives = {{.measurements = {{2, 0, 1 - std::exp(-1)}}}},
                             .guess = {.parameters = {1}}});
  EXPECT_NEAR(result.design.parameters[0], 2, 1e-4) << result.report();
}

// Two carts are held together by the force z, so each gets u / 2 and the cost is four times the
// one.
TEST_P(Optimum, OfAProblemOfIndexTwo) {
  using enum Unknown;
  Problem problem = cart();
  problem.model = {
      .residual =
          [](double /*t*/, ConstVector y, ConstVector yp, ConstVector p, Vector r) {
            r[0] = yp[0] - y[1];
            r[1] = yp[1] - p[0] + y[3];
            r[2] = yp[2] - y[3];
            r[3] = y[1] - y[2];
          },
      .y0 = {0, 0, 0, 0},
      .parameters = {0},
      .initialization = Initialization{.unknowns = {derivative, derivative, derivative, value},
                                       .differentiated_equations = {3}},
      .indices = {1, 1, 1, 2}};
  problem.guess.states = {{0.3, 1, 0.5, 0}, {0.6, 0.2, 1, 0}};  // Off the constraint.
  options.termination = {};
  const Result result = run(problem);
  ASSERT_TRUE(result.ok()) << result.report();
  EXPECT_NEAR(result.objective, 24, 1e-4);
  for (const auto& [t, y, u] : result.trajectory) {
    EXPECT_NEAR(y[1], y[2], 1e-6);
    EXPECT_NEAR(y[3], u[0] / 2, 1e-3);
  }
}

// x' = u from 0, with the costs u^2 / 2 and (x(1) - 1)^2. At the weights 1 and w, u = 2 w / (1 + 2
// w).
TEST_P(Optimum, RunsAlongAParetoFront) {
  const auto drift = [](double /*t*/, ConstVector /*y*/, ConstVector p, Vector f) { f[0] = p[0]; };
  const Problem problem{
      .model = {.explicit_form = ExplicitForm{drift}, .y0 = {0}, .parameters = {0.1}},
      .stages = {{.duration = 1, .intervals = 2}},
      .controls = {{.index = 0}},
      .objectives = {{.integrand = half_square_of_u()}, {.measurements = {{1, 0, 1}}}}};
  const std::vector<Result> front =
      pareto_front(problem, {{1, 0.5}, {1}, {1, 2}}, optimiser(), options);
  EXPECT_THAT(front[0].objectives, Pointwise(DoubleNear(1e-5), Numbers{0.125, 0.25}));
  EXPECT_EQ(front[1].status, Status::invalid_input);
  EXPECT_THAT(front[2].objectives, Pointwise(DoubleNear(1e-5), Numbers{0.32, 0.04}));
  EXPECT_NEAR(front[2].history.front().objective, 0.125 + 2 * 0.25, 1e-5);
}

TEST_P(Optimum, IsTheSameUnderReplayAndByDifferences) {
  options.replay = true;
  EXPECT_NEAR(run(cart()).objective, 6, 1e-5);
  options.gradients = Gradients::differences;
  const Result result = run(cart());
  EXPECT_TRUE(result.ok()) << result.report();
  EXPECT_NEAR(result.objective, 6, 1e-5);
  EXPECT_EQ(result.statistics.tangents, 0);
}

// Bock's test: the modes grow like e^(+-60 t), and the solution for p = pi is sin(pi t). From a
// guess of 1, single shooting sees nothing but e^60.
TEST(UnstableModel, IsFittedByMultipleShooting) {
  const auto motion = [](double t, ConstVector y, ConstVector p, Vector f) {
    f[0] = y[1];
    f[1] = 3600 * y[0] - (3600 + p[0] * p[0]) * std::sin(p[0] * t);
  };
  Problem problem{
      .model = {.explicit_form = ExplicitForm{motion}, .y0 = {0, 0}, .parameters = {2.5, 2.5}},
      .stages = {{.duration = 1, .intervals = 20}},
      .parameters = {{.index = 0}, {.index = 1, .initial_value_of = 1}},
      .objectives = {{}},
      .objective_scale = 1,
      .state_scales = {1, 60}};
  for (int k = 1; k <= 20; ++k) {
    const double value = std::sin(std::numbers::pi * k / 20);
    problem.objectives[0].measurements.push_back({k / 20.0, 0, value});
    problem.guess.states.push_back({value, 0});
  }
  problem.guess.states.pop_back();
  for (const auto& [name, optimiser] : optimisers()) {
    const Result result = solve(
        problem, *optimiser, {.shooting = Shooting::multiple, .termination = {.optimality = 1e-3}});
    EXPECT_TRUE(result.ok()) << name << ": " << result.report();
    EXPECT_NEAR(result.design.parameters[0], std::numbers::pi, 1e-4) << name;
  }
}

}  // namespace
}  // namespace smoothdae::optimal::test::closed_forms_test
