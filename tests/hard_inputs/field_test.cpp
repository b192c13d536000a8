// Troubles from the field that have a solution, against closed forms. The seeded families of the
// test set have more of each kind, in random units.
#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "hard_inputs/problems.hpp"
#include "hard_inputs/runner.hpp"
#include "smoothdae/geometric.hpp"
#include "smoothdae/smoothdae.h"
#include "smoothdae/smoothdae.hpp"

namespace smoothdae::test::field_test {
namespace {

using std::numbers::pi;
using testing::HasSubstr;
using testing::Not;

// x' = z, and 0 = law(t, x, z).
template <class Law>
Problem flow(double z0, Law law) {
  return {.residual =
              [=](double t, ConstVector y, ConstVector yp, Vector r) {
                r[0] = yp[0] - y[1];
                r[1] = law(t, y[0], y[1]);
              },
          .y0 = {0, z0},
          .yp0 = {z0, 0}};
}

Problem ode(ExplicitCallback<Vector> f, std::vector<double> y0) {
  return {.explicit_form = ExplicitForm{std::move(f)}, .y0 = std::move(y0)};
}

Problem oscillator(double amplitude) {
  return ode(
      [](double, ConstVector y, Vector f) {
        f[0] = y[1];
        f[1] = -y[0];
      },
      {amplitude, 0});
}

// These hold with given tolerances, and so for relinked programs too.
class FromTheField : public testing::TestWithParam<Interface> {
 protected:
  static std::vector<double> solved(const Problem& problem, double t) {
    const auto run =
        make_runner(GetParam(), problem, {.rtol = 1e-7, .atol = 1e-9, .max_steps = 5000});
    EXPECT_EQ(run->advance(t), Ending::arrived) << run->message;
    return run->y;
  }
};

TEST_P(FromTheField, AFlowReverses) {
  const auto y =
      solved(flow(1, [](double t, double, double q) { return q * std::abs(q) - 1 + t; }), 3);
  EXPECT_NEAR(y[0], (1 - std::pow(2, 1.5)) * 2 / 3, 1e-5);
  EXPECT_NEAR(y[1], -std::numbers::sqrt2, 1e-6);
}

TEST_P(FromTheField, AFlowComesToRest) {
  const auto y =
      solved(flow(3, [](double, double x, double q) { return q * std::abs(q) - 9 + x; }), 20);
  EXPECT_NEAR(y[0], 9, 1e-6);
  EXPECT_NEAR(y[1], 0, 1e-4);
}

TEST_P(FromTheField, AFlowStartsFromRest) {
  const auto law = [](double t, double, double q) {
    return q * std::abs(q) - std::max(t - 1, 0.0);
  };
  EXPECT_NEAR(solved(flow(0, law), 5)[0], 16.0 / 3, 1e-4);
}

TEST_P(FromTheField, AGuessMayLieWhereItsEquationIsFlat) {
  Problem problem = flow(0, [](double, double, double z) { return z * z * z - 8; });
  problem.initialization = {.unknowns = {Unknown::derivative, Unknown::value}};
  EXPECT_NEAR(solved(problem, 1)[0], 2, 1e-6);
}

// The effect gathers c^1.5 = exp(-1.5 t).
TEST_P(FromTheField, AConcentrationDiesAwayUnderAFractionalPower) {
  const auto residual = [](double, ConstVector y, ConstVector yp, Vector r) {
    r[0] = yp[0] + y[0];
    r[1] = yp[1] - std::pow(y[0], 1.5);
  };
  EXPECT_NEAR(solved({.residual = residual, .y0 = {1, 0}, .yp0 = {-1, 1}}, 1e4)[1], 2.0 / 3, 1e-5);
}

TEST_P(FromTheField, AModeBelowTheToleranceStillGrows) {
  const auto residual = [](double, ConstVector y, ConstVector yp, Vector r) {
    r[0] = yp[0] - y[0] * (1 - y[0]);
  };
  EXPECT_NEAR(solved({.residual = residual, .y0 = {1e-15}, .yp0 = {1e-15}}, 100)[0], 1, 1e-6);
}

TEST_P(FromTheField, AJacobianWithOnlyItsDiagonalHidesNothing) {
  constexpr double k = 1e9;
  Problem problem{.residual =
                      [](double, ConstVector y, ConstVector yp, Vector r) {
                        r[0] = yp[0] + k * (y[0] - y[1]);
                        r[1] = yp[1] - k * (y[0] - y[1]) + 2 * y[1];
                      },
                  .y0 = {1 + 1 / k, 1},
                  .yp0 = {-1, -1}};
  problem.jacobian = [](double, ConstVector, ConstVector, double cj, MatrixView a) {
    a(0, 0) = cj + k;
    a(1, 1) = cj + k + 2;
  };
  EXPECT_NEAR(solved(problem, 1)[0], std::exp(-1), 1e-5);
}

INSTANTIATE_TEST_SUITE_P(Each, FromTheField,
                         testing::Values(Interface::cpp, Interface::c, Interface::legacy));

TEST(AutomaticTolerances, GiveTheSameAccuracyInAnyUnit) {
  for (const double unit : {1e-30, 1e-9, 1.0, 1e15}) {
    const Result result = solve(oscillator(unit), {20});
    EXPECT_NEAR(result.last.y[0] / unit, std::cos(20), 2e-5) << unit;
    EXPECT_LT(result.statistics.steps, 600) << unit;
  }
}

TEST(AutomaticTolerances, CarryAPendulumWhoseIndexIsNotDeclared) {
  const Result result = solve(test::pendulum(), {test::pendulum_period / 4});
  ASSERT_TRUE(result.ok()) << result.message;
  EXPECT_NEAR(result.last.y[1], -1, 1e-5);
  EXPECT_NEAR(result.last.y[4], 3, 1e-3);
}

// A jumper falls freely until t = 1, and then on a cord that nothing at the start foretells.
TEST(AutomaticTolerances, DoNotGoByAnEndThatAnEventForestalls) {
  Problem fall = ode(
      [](double, ConstVector y, Vector f) {
        f[0] = y[1];
        f[1] = y[0] < 0.5 ? 1 : 1 - (y[0] - 0.5);
      },
      {0, 0});
  fall.events = {
      [](double, ConstVector y, ConstVector, Vector g) { g[0] = y[1]; }, {Crossing::falling}, true};
  Problem feed = ode([](double t, ConstVector, Vector f) { f[0] = std::pow(std::sin(t), 2); }, {0});
  feed.events = {[](double, ConstVector y, ConstVector, Vector g) { g[0] = y[0] - pi / 4; },
                 {Crossing::rising},
                 true};
  for (const double end : {10.0, 1e5, 1e9, 1e30}) {
    const Result result = solve(fall, {end});
    EXPECT_NEAR(result.last.t, 1 + 0.75 * pi, 2e-5) << end;
    EXPECT_NEAR(result.last.y[0], 1.5 + std::numbers::sqrt2, 2e-5) << end;
    EXPECT_NEAR(solve(feed, {end}).last.t, pi / 2, 2e-5) << end;
  }
}

TEST(AutomaticTolerances, WaitForAnEventInTinyUnitsToo) {
  for (const double unit : {1e-15, 1e-9}) {
    Problem swing = ode(
        [=](double, ConstVector y, Vector f) {
          f[0] = y[1];
          f[1] = unit - y[0];
        },
        {0, 0});
    swing.events = {[=](double, ConstVector y, ConstVector, Vector g) { g[0] = y[0] - unit; },
                    {Crossing::rising},
                    true};
    for (const double end : {1e6, 1e30}) {
      EXPECT_NEAR(solve(swing, {end}).last.t, pi / 2, 2e-5) << unit << ' ' << end;
    }
  }
}

// All of a mass starts in the first cell of a rod. The last cell has what the others leave, so for
// long it is only the round-off of the balance.
TEST(Differences, FindTheEntryOfATinyComponentInABalance) {
  for (const std::size_t n : {20U, 60U, 100U}) {
    const auto total = static_cast<double>(n);
    const auto residual = [=](double, ConstVector y, ConstVector yp, Vector r) {
      for (std::size_t i = 0; i + 1 < n; ++i) {
        r[i] = yp[i] - (i > 0 ? y[i - 1] - y[i] : 0) - (y[i + 1] - y[i]);
      }
      r[n - 1] = std::accumulate(y.begin(), y.end(), 0.0) - total;
    };
    Problem rod{.residual = residual, .y0 = {total}, .yp0 = {-total, total}};
    rod.y0.resize(n);
    rod.yp0.resize(n);
    for (const Tolerance& atol : {Tolerance::automatic(), Tolerance(1e-8)}) {
      const Result result = solve(rod, {3 * total * total}, {.atol = atol, .max_steps = 1000});
      ASSERT_TRUE(result.ok()) << n << result.message;
      EXPECT_NEAR(result.last.y[n - 1], 1, 1e-6);
    }
  }
}

// The tension of this pendulum is -3 y.
TEST(Multipliers, AreRightSoonAfterABreakpoint) {
  Problem problem = test::pendulum();
  problem.indices = {1, 1, 2, 2, 3};
  problem.breakpoints = {1};
  for (const double delay : {1e-2, 1e-3}) {
    const Result result = solve(problem, {1 + delay, 3});
    ASSERT_TRUE(result.ok()) << result.message;
    EXPECT_NEAR(result.outputs[0].y[4], -3 * result.outputs[0].y[1], 1e-3) << delay;
  }
}

TEST(AutomaticTolerances, GiveWayToOneThatIsGiven) {
  EXPECT_LT(solve(oscillator(1e-12), {20}, {.atol = 1e-9}).statistics.steps, 50);
  EXPECT_EQ(solve(oscillator(1), {1}, {.rtol = Tolerance::automatic()}).last,
            solve(oscillator(1), {1}, {.rtol = 1e-9}).last);
}

TEST(AutomaticTolerances, ServeQuadraturesAndSensitivities) {
  constexpr double unit = 1e-20;
  Problem problem =
      ode([](double t, ConstVector, ConstVector p, Vector f) { f[0] = unit * std::sin(p[0] * t); },
          {0});
  problem.parameters = {1};
  problem.sensitivities = each_parameter(1);
  problem.quadratures = {1, [](double t, ConstVector, ConstVector, Vector f) {
                           f[0] = unit * unit * std::cos(30 * t);
                         }};
  const Result result = solve(problem, {2});
  ASSERT_TRUE(result.ok()) << result.message;
  EXPECT_NEAR(result.last.sensitivities[0].y[0] / unit, 2 * std::sin(2) + std::cos(2) - 1, 1e-5);
  EXPECT_NEAR(result.last.quadratures[0] / unit / unit, std::sin(60) / 30, 1e-5);
}

TEST(AutomaticTolerances, GoIntoACheckpointAndMayBeChosenInMidRun) {
  Solver solver(oscillator(1e-12), {.atol = 1e-21});
  solver.advance_to(1);
  ASSERT_EQ(solver.set_options({}), Status::ok);
  solver.advance_to(2);
  Solver other(oscillator(1), {.atol = 1});
  ASSERT_EQ(other.restore(solver.checkpoint()), Status::ok);
  solver.advance_to(10);
  other.advance_to(10);
  EXPECT_EQ(other.state(), solver.state());
  EXPECT_NEAR(solver.state().y[0], 1e-12 * std::cos(10), 2e-17);
}

TEST(AutomaticTolerances, AreChosenInCByTheRelativeToleranceAlone) {
  const auto decay = [](double, const double* y, const double* yp, const double*, double* r,
                        void*) {
    r[0] = yp[0] + y[0];
    return 0;
  };
  const double y0 = 1e-20;
  const double yp0 = -y0;
  double y = 0;
  smoothdae_solver* solver = smoothdae_create(1, decay, nullptr);
  smoothdae_set_tolerances(solver, 1e-3, 1e-3);
  smoothdae_set_relative_tolerance(solver, 1e-8);
  smoothdae_start(solver, 0, &y0, &yp0);
  EXPECT_EQ(smoothdae_advance_to(solver, 1), SMOOTHDAE_OK);
  smoothdae_get_state(solver, nullptr, &y, nullptr);
  EXPECT_NEAR(y / y0, std::exp(-1), 1e-7);
  smoothdae_destroy(solver);
}

// The unstable cell is found whatever the pivots are, since the equations are listed in reverse.
// Neighbouring equations have changed places, so that the pivots must move.
Problem seeded_chain(std::size_t size) {
  const auto residual = [=](double, ConstVector y, ConstVector yp, Vector r) {
    for (std::size_t i = 0; i < size; ++i) {
      const std::size_t row = i / 2 * 2 + 1 < size ? i ^ 1U : i;
      r[row] = i == 1 ? yp[i] - y[i] * (1 - y[i]) : yp[i] + (y[i] - y[i > 0 ? i - 1 : 1]);
    }
  };
  return {.residual = residual, .y0 = std::vector(size, 1e-18), .yp0 = std::vector(size, 0.0)};
}

TEST(GrowingModes, ShowInEveryKindOfMatrix) {
  for (const std::size_t size : {3U, 11U, 30U, 240U}) {
    for (const int kind : {0, 1, 2}) {
      Problem problem = seeded_chain(size);
      problem.band = kind == 1 ? std::optional(Band{2, 2}) : std::nullopt;
      problem.sparse = kind == 2 ? std::optional(Sparse{}) : std::nullopt;
      const Result result = solve(problem, {150}, {.atol = 1e-9});
      if (kind != 2 || result.status != Status::invalid_input) {  // It may be built without KLU.
        EXPECT_NEAR(result.last.y[1], 1, 1e-5) << size << ' ' << kind << ' ' << result.message;
      }
    }
  }
}

TEST(GrowingModes, ThatAreExactlyAtRestCostLittle) {
  const Result result = solve(ode(
                                  [](double, ConstVector y, Vector f) {
                                    f[0] = 1e9 * y[0];
                                    f[1] = -y[1];
                                  },
                                  {0, 1}),
                              {1});
  EXPECT_TRUE(result.ok()) << result.message;
  EXPECT_LT(result.statistics.steps, 1000);
}

TEST(Preconditioners, ThatLeaveARowTinyHideNothing) {
  const auto residual = [](double t, ConstVector y, ConstVector yp, Vector r) {
    r[0] = yp[0] + y[0];
    r[1] = 1e-9 * (yp[1] - std::cos(t));
  };
  const auto precondition = [](double, ConstVector, ConstVector, double cj, Vector b) {
    b[0] /= cj + 1;
    b[1] /= cj;
  };
  const Result result = solve({.residual = residual,
                               .y0 = {1, 1},
                               .yp0 = {-1, 1},
                               .krylov = Krylov{.precondition = precondition}},
                              {3});
  EXPECT_NEAR(result.last.y[1], 1 + std::sin(3), 1e-4) << result.message;
}

// x = sin(p t + 1) makes z = p cos(p t + 1), in any unit of time.
Problem led_along(double unit) {
  return {.residual =
              [=](double t, ConstVector y, ConstVector yp, ConstVector p, Vector r) {
                r[0] = unit * yp[0] - y[1];
                r[1] = y[0] - std::sin(p[0] * t / unit + 1);
              },
          .y0 = {std::sin(1), std::cos(1)},
          .yp0 = {std::cos(1) / unit, 0},
          .parameters = {1}};
}

TEST(HighIndex, AStartNeedsNoTimeScale) {
  for (const double unit : {1e-9, 1.0, 1e6, 1e9}) {
    Problem problem = led_along(unit);
    problem.y0[1] = problem.yp0[0] = 0;
    problem.indices = {1, 2};
    problem.initialization = {.unknowns = {Unknown::derivative, Unknown::value},
                              .differentiated_equations = {1}};
    EXPECT_NEAR(Solver(problem).state().y[1], std::cos(1), 1e-4) << unit;
  }
}

TEST(HighIndex, AGradientFindsAnIndexThatIsNotDeclared) {
  const Objective z{
      .at_the_end = {1, [](double, ConstVector y, ConstVector, Vector f) { f[0] = y[1]; }}};
  const GradientResult result = gradient(led_along(1), 1, {z});
  ASSERT_TRUE(result.ok()) << result.message;
  EXPECT_NEAR(result.gradients[0].parameters[0], std::cos(2) - std::sin(2), 1e-4);
}

TEST(Verlet, RefusesAStepBeyondItsStability) {
  geometric::Problem spring{.force = [](ConstVector q, Vector f) { f[0] = -q[0]; },
                            .start = {.q = {1}, .p = {0}}};
  EXPECT_TRUE(geometric::solve(spring, {1000}, {.step = 1.99}).ok());
  EXPECT_EQ(geometric::solve(spring, {100}, {.step = 2.01}).status, Status::error_test_failed);
  spring.damping = [](ConstVector, ConstVector v, Vector f) { f[0] = 1e-3 * v[0]; };
  EXPECT_TRUE(geometric::solve(spring, {1000}, {.step = 1.9}).ok());
  EXPECT_EQ(geometric::solve(spring, {100}, {.step = 2.1}).status, Status::error_test_failed);
}

TEST(Advice, FitsTheOptionsInForce) {
  Problem rootless = flow(1, [](double, double x, double z) { return std::exp(x) + std::exp(z); });
  rootless.initialization = {.unknowns = {Unknown::derivative, Unknown::value}};
  EXPECT_THAT(solve(rootless, {1}).message,
              AllOf(HasSubstr("F[1]"), HasSubstr("signs"), Not(HasSubstr("Unknown::value"))));
  rootless.initialization->signs = {Sign::any, Sign::positive};
  EXPECT_THAT(solve(rootless, {1}).message, Not(HasSubstr("signs")));

  const Problem ending =
      flow(1, [](double t, double, double z) { return z - 1 + 0 * std::log(1 - t); });
  EXPECT_THAT(solve(ending, {pi}).message, HasSubstr("non_negative"));
  EXPECT_THAT(solve(ending, {pi}, {.non_negative = {0}}).message, Not(HasSubstr("non_negative")));
}

}  // namespace
}  // namespace smoothdae::test::field_test
