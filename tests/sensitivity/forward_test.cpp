// Sensitivities and quadratures while stepping.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <array>
#include <cmath>
#include <limits>
#include <stdexcept>
#include <tuple>

#include "sensitivity/problems.hpp"

namespace smoothdae::test::forward_test {
namespace {

using testing::HasSubstr;

constexpr std::array correctors = {SensitivityCorrector::staggered,
                                   SensitivityCorrector::staggered_direct,
                                   SensitivityCorrector::simultaneous};

// Of the hyperbola at t = 1, by its closed form.
double largest_error(const State& end) {
  constexpr std::array of_sum = {-0.288, -0.792, 0.256};
  constexpr std::array of_integral = {-0.293145365937, -0.272581463748, 0.82};
  double error = std::abs(end.quadratures[0] - 2.36629073187) + std::abs(end.derived[0] - 1.78);
  for (std::size_t k = 0; k < of_sum.size(); ++k) {
    error = std::max({error, std::abs(end.sensitivities[k].derived[0] - of_sum[k]),
                      std::abs(end.sensitivities[k].quadratures[0] - of_integral[k])});
  }
  return error;
}

class EveryMethod
    : public testing::TestWithParam<std::tuple<SensitivityCorrector, const char*, bool, bool>> {};

TEST_P(EveryMethod, HasAnErrorThatFallsWithTheTolerance) {
  const auto [corrector, controller, tested, krylov] = GetParam();
  Problem problem = Hyperbola::problem(true);
  problem.krylov = krylov ? std::optional(Krylov{}) : std::nullopt;
  for (const double tol : {1e-4, 1e-7, 1e-10}) {
    Options options = tolerance(tol);
    options.controller = Controller::named(controller).value_or(Controller());
    options.sensitivities = {.corrector = corrector, .in_error_test = tested};
    const Result result = solve(problem, {1}, options);
    ASSERT_TRUE(result.ok()) << result.report();
    EXPECT_LT(largest_error(result.last), 100 * tol) << tol;
  }
}

INSTANTIATE_TEST_SUITE_P(Forward, EveryMethod,
                         testing::Combine(testing::ValuesIn(correctors),
                                          testing::Values("h211b", "classic"), testing::Bool(),
                                          testing::Bool()));

TEST(Forward, DifferencesAreAsGoodAsTheirIncrementAtAnyTolerance) {
  for (const SensitivityCorrector corrector : correctors) {
    for (const auto& [formula, bound] : {std::pair(DifferenceFormula::central, 3e-6),
                                         std::pair(DifferenceFormula::forward, 3e-3)}) {
      for (const double tol : {1e-8, 1e-11}) {
        Options options = tolerance(tol);
        options.sensitivities = {.corrector = corrector, .formula = formula};
        options.max_steps = 10'000;
        const Result result = solve(Hyperbola::problem(false), {1}, options);
        ASSERT_TRUE(result.ok()) << result.report();
        EXPECT_LT(largest_error(result.last), bound);
        const Result exact = solve(Hyperbola::problem(true), {1}, options);
        EXPECT_LT(result.statistics.steps, 3 * exact.statistics.steps);
      }
    }
  }
}

// y' = -y / tau, where a step of the published increment is far longer than tau.
TEST(Forward, TheBoundedIncrementSuitsATinyParameter) {
  constexpr double tau = 1e-9;
  const Problem problem{.residual = [](double, ConstVector y, ConstVector yp, ConstVector p,
                                       Vector r) { r[0] = yp[0] + y[0] / p[0]; },
                        .y0 = {1},
                        .yp0 = {-1 / tau},
                        .parameters = {tau},
                        .sensitivities = each_parameter(1)};
  const Result result = solve(problem, {tau}, {.rtol = 1e-7, .atol = 1e-14});
  ASSERT_TRUE(result.ok()) << result.report();
  EXPECT_NEAR(result.last.sensitivities[0].y[0] * tau, std::exp(-1.0), 1e-5);
}

TEST(Forward, ThePublishedIncrementIsTheFormulas) {
  Problem problem = decay();
  problem.sensitivities[0].scale = 1;
  double farthest = 0;
  problem.residual = [&](double, ConstVector y, ConstVector yp, ConstVector p, Vector r) {
    farthest = std::max(farthest, p[0] - 2);
    r[0] = yp[0] + p[0] * y[0];
  };
  // At the start s = 0, so the ratio of the weights is 1e-8 / (1e-6 + 1e-8).
  Options options{.rtol = 1e-6, .atol = 1e-8};
  options.sensitivities.increment = Increment::published;
  EXPECT_EQ(Solver(problem, options).status(), Status::ok);
  EXPECT_NEAR(farthest, 1e-3 * 101, 1e-12);
}

// y1 = t and y2' = y1^(3/2), where y1 starts on the edge of the domain and moves with p.
TEST(Forward, ADifferenceKeepsToTheDomain) {
  const Problem problem{.residual =
                            [](double, ConstVector y, ConstVector yp, Vector r) {
                              r[0] = yp[0] - 1;
                              r[1] = yp[1] - y[0] * y[0] * std::sqrt(y[0]);
                            },
                        .y0 = {0, 0},
                        .yp0 = {1, 0},
                        .sensitivities = {Direction::initial_value(0)}};
  const Result result = solve(problem, {1}, tolerance(1e-7));
  ASSERT_TRUE(result.ok()) << result.report();
  EXPECT_NEAR(result.last.sensitivities[0].y[1], 1, 1e-5);
}

TEST(Forward, ADirectionIsTheSumOfItsParts) {
  Problem problem = Hyperbola::problem(true);
  problem.sensitivities.push_back({.parameters = {{1, -3}, {0, 2}}, .y0 = {{0, 0.5}}});
  const auto s = solve(problem, {1}, tolerance(1e-8)).last.sensitivities;
  EXPECT_NEAR(s[3].y[1], 2 * s[0].y[1] - 3 * s[1].y[1] + 0.5 * s[2].y[1], 1e-9);
}

TEST(Forward, WhatIsNotTestedLeavesTheStateAsItWas) {
  Problem plain = Hyperbola::problem(false);
  plain.sensitivities = {};
  plain.quadratures = {};
  Options options = tolerance(1e-7);
  const Result alone = solve(plain, {1}, options);
  options.sensitivities.in_error_test = options.quadratures.in_error_test = false;
  const Result extended = solve(Hyperbola::problem(false), {1}, options);
  EXPECT_EQ(extended.last.y, alone.last.y);
  EXPECT_EQ(extended.statistics.steps, alone.statistics.steps);
}

// The state rests at zero, so only the error test on the rest can choose the steps.
TEST(Forward, WhatIsTestedSetsTheStep) {
  const Problem problem{.residual = [](double t, ConstVector y, ConstVector yp, ConstVector p,
                                       Vector r) { r[0] = yp[0] + y[0] - p[0] * std::cos(10 * t); },
                        .y0 = {0},
                        .yp0 = {0},
                        .parameters = {0},
                        .sensitivities = each_parameter(1),
                        .quadratures = {1, [](double t, ConstVector, ConstVector, Vector f) {
                                          f[0] = std::cos(30 * t);
                                        }}};
  Options options = tolerance(1e-8);
  options.quadratures.in_error_test = false;
  const double exact = (std::cos(30.0) + 10 * std::sin(30.0) - std::exp(-3.0)) / 101;
  EXPECT_NEAR(solve(problem, {3}, options).last.sensitivities[0].y[0], exact, 1e-7);
  options.quadratures.in_error_test = true;
  options.sensitivities.in_error_test = false;
  EXPECT_NEAR(solve(problem, {3}, options).last.quadratures[0], std::sin(90.0) / 30, 1e-6);
}

// y2 rests at zero while its rate of decay grows, so the state never sees its matrix age.
TEST(Forward, AMatrixThatIsOldOnlyForTheSensitivitiesIsRenewed) {
  const Problem problem{.residual =
                            [](double t, ConstVector y, ConstVector yp, ConstVector p, Vector r) {
                              r[0] = yp[0] + y[0];
                              r[1] = yp[1] + std::exp(12 * t) * (y[1] - p[0] * t) - p[0];
                            },
                        .y0 = {1, 0},
                        .yp0 = {-1, 0},
                        .parameters = {0},
                        .sensitivities = {{.parameters = {{0, 1}}, .y0 = {{1, 1}}}}};
  for (const SensitivityCorrector corrector : correctors) {
    for (const bool tested : {true, false}) {
      Options options = tolerance(1e-7);
      options.sensitivities = {.corrector = corrector, .in_error_test = tested};
      const Result result = solve(problem, {1}, options);
      EXPECT_NEAR(result.last.sensitivities[0].y[1], 1, 1e-6) << result.report();
      EXPECT_LT(result.statistics.steps, 300);
    }
  }
}

TEST(Forward, EachCorrectorDoesItsOwnKindOfWork) {
  const auto work = [](SensitivityCorrector corrector) {
    Problem problem = Hyperbola::problem(true);
    problem.sensitivities.resize(1);
    Options options = tolerance(1e-7);
    options.sensitivities.corrector = corrector;
    options.controller.resolution = HUGE_VAL;  // A sample inside a step counts as an iteration.
    Solver solver(problem, options);
    const Statistics start = solver.statistics();
    solver.advance_to(1);
    Statistics counts = solver.statistics();
    counts.sensitivity_evaluations -= start.sensitivity_evaluations;
    counts.jacobians -= start.jacobians;
    return counts;
  };
  const Statistics direct = work(SensitivityCorrector::staggered_direct);
  EXPECT_EQ(direct.jacobians, direct.steps + direct.rejected);
  EXPECT_LE(direct.sensitivity_evaluations, direct.steps + direct.rejected);
  const Statistics simultaneous = work(SensitivityCorrector::simultaneous);
  EXPECT_EQ(simultaneous.sensitivity_evaluations, simultaneous.newton_iterations);
  const Statistics staggered = work(SensitivityCorrector::staggered);
  EXPECT_LT(staggered.jacobians, staggered.steps / 2);
}

TEST(Forward, AnExplicitFormHasThemToo) {
  Problem problem{.y0 = {1, 0}, .parameters = {2}, .sensitivities = each_parameter(1)};
  problem.explicit_form = {.f =
                               [](double, ConstVector y, ConstVector p, Vector f) {
                                 f[0] = -3 * p[0] * y[0];
                                 f[1] = y[1] - p[0] * y[0];
                               },
                           .mass = {{0, 0, 3}}};
  for (const bool exact : {false, true}) {
    if (exact) {
      problem.explicit_form->derivative = [](double, ConstVector y, ConstVector p, Tangents all) {
        for (const Tangent& d : all) {
          d.result[0] = -3 * (p[0] * d.y[0] + d.p[0] * y[0]);
          d.result[1] = d.y[1] + d.result[0] / 3;
        }
      };
    }
    const Result result = solve(problem, {0, 1}, tolerance(1e-8));
    ASSERT_TRUE(result.ok()) << result.report();
    EXPECT_NEAR(result.outputs[0].sensitivities[0].y[1], 1, 1e-9);
    EXPECT_NEAR(result.last.sensitivities[0].y[1], -std::exp(-2.0), 1e-7);
    EXPECT_EQ(result.statistics.sensitivity_residuals == 0, exact);
  }
}

TEST(Forward, RunsBackwardsAndInterpolates) {
  Solver solver(decay(), tolerance(1e-9));
  ASSERT_EQ(solver.advance_to(-1), Status::ok);
  EXPECT_NEAR(solver.state().sensitivities[0].y[0], std::exp(2.0), 1e-6);
  EXPECT_NEAR(solver.state().sensitivities[0].yp[0], -3 * std::exp(2.0), 1e-5);
  EXPECT_EQ(solver.interpolate(-1), solver.state());
}

TEST(Forward, CopiesRestartsAndEnsemblesAgreeBitForBit) {
  const Problem problem = Hyperbola::problem(false);
  const State end = solve(problem, {0.3, 1}).last;
  Solver solver(problem);
  solver.advance_to(0.3);
  Solver copy = solver;
  solver.restart({0, problem.y0, problem.yp0});
  solver.advance_to(0.3);
  for (Solver* each : {&solver, &copy}) {
    each->advance_to(1);
    EXPECT_EQ(each->state(), end);
  }
  for (const Result& result : solve_ensemble(problem, std::vector<Member>(3), {0.3, 1}, {}, 1)) {
    EXPECT_EQ(result.last, end);
  }
}

TEST(Forward, AReplayRepeatsTheRunAndIsTheDerivativeOfTheReplayedState) {
  for (const SensitivityCorrector corrector : correctors) {
    Problem problem = decay();
    problem.derivative = decay_derivative;
    Options options{.record = true, .sensitivities = {.corrector = corrector}};
    const Result recorded = solve(problem, {1}, options);
    options.replay = recorded.record;
    EXPECT_EQ(solve(problem, {1}, options).last, recorded.last);

    const auto replayed = [&](double p) {
      problem.parameters = {p};
      problem.yp0 = {-p};
      return solve(problem, {1}, options).last.y[0];
    };
    const double slope = (replayed(2 + 1e-4) - replayed(2 - 1e-4)) / 2e-4;
    EXPECT_NEAR(recorded.last.sensitivities[0].y[0], slope, 2e-9);
  }
}

TEST(Forward, ARecordWithoutSensitivitiesServesARunWithThem) {
  Problem plain = Hyperbola::problem(true);
  plain.sensitivities = {};
  Options options = tolerance(1e-9);
  options.record = true;
  options.replay = solve(plain, {1}, options).record;
  for (const SensitivityCorrector corrector : correctors) {
    options.sensitivities = {.corrector = corrector, .in_error_test = false};
    const Result result = solve(Hyperbola::problem(true), {1}, options);
    EXPECT_TRUE(result.ok()) << result.report();
    EXPECT_LT(largest_error(result.last), 1e-7);
  }
}

TEST(Forward, AnExceptionInADifferenceLeavesTheParametersAndTheRunWhole) {
  Problem problem = decay();
  bool throws = true;
  problem.residual = [&](double t, ConstVector y, ConstVector yp, ConstVector p, Vector r) {
    if (t > 0.5 && p[0] != 2 && std::exchange(throws, false)) {
      throw std::runtime_error("once");
    }
    r[0] = yp[0] + p[0] * y[0];
  };
  Solver solver(problem);
  EXPECT_THROW(solver.advance_to(1), std::runtime_error);
  EXPECT_EQ(solver.parameters()[0], 2);
  const double t = solver.state().t;
  EXPECT_NEAR(solver.state().sensitivities[0].y[0], -t * std::exp(-2 * t), 1e-6);
  ASSERT_EQ(solver.advance_to(1), Status::ok);
  EXPECT_NEAR(solver.state().sensitivities[0].y[0], -std::exp(-2.0), 1e-6);
}

TEST(Forward, ANonFiniteDerivativeOrIntegrandIsNeverASuccess) {
  const auto spoil = [](double t) { return t > 0.5 ? std::nan("") : 0; };
  for (const SensitivityCorrector corrector : correctors) {
    const Options options{.sensitivities = {.corrector = corrector, .in_error_test = false},
                          .quadratures = {.in_error_test = false}};
    Problem problem = decay();
    problem.derivative = [=](double t, ConstVector y, ConstVector yp, ConstVector p, Tangents d) {
      decay_derivative(t, y, yp, p, d);
      d[0].result[0] += d[0].p[0] == 0 ? 0 : spoil(t);
    };
    EXPECT_EQ(solve(problem, {1}, options).status, Status::non_finite);
    problem = decay();
    problem.quadratures = {1,
                           [=](double t, ConstVector, ConstVector, Vector f) { f[0] = spoil(t); }};
    EXPECT_EQ(solve(problem, {1}, options).status, Status::non_finite);
    std::swap(problem.quadratures, problem.derived);
    EXPECT_EQ(solve(problem, {1}, options).status, Status::non_finite);
  }
}

TEST(Forward, BadInputIsNamed) {
  const auto message = [](auto spoil) {
    Problem problem = Hyperbola::problem(false);
    Options options;
    spoil(problem, options);
    const Result result = solve(problem, {1}, options);
    return result.status == Status::invalid_input ? result.message : "";
  };
  EXPECT_THAT(message([](Problem& p, Options&) { p.sensitivities[1] = Direction::parameter(2); }),
              HasSubstr("sensitivities[1].parameters names index 2, but the problem has 2"));
  EXPECT_THAT(message([](Problem& p, Options&) {
                p.sensitivities[0].y0 = {{1, 1}, {1, 2}};
              }),
              HasSubstr("sensitivities[0].y0 names index 1 twice"));
  EXPECT_THAT(message([](Problem& p, Options&) {
                p.sensitivities[0].yp0 = {{0, std::nan("")}};
              }),
              HasSubstr("nan"));
  EXPECT_THAT(message([](Problem& p, Options&) { p.sensitivities[2].scale = 0; }),
              HasSubstr("sensitivities[2].scale is 0"));
  EXPECT_THAT(message([](Problem& p, Options&) { p.derived.count = 0; }),
              HasSubstr("derived needs"));
  EXPECT_THAT(message([](Problem& p, Options&) { p.events.jumps.resize(1); }),
              HasSubstr("events.jumps has 1 entries"));
  EXPECT_THAT(message([](Problem&, Options& o) {
                o.quadratures.atol = Tolerance{1, 2};
              }),
              HasSubstr("quadratures.atol has 2 entries, but the problem has 1 quadratures"));
  EXPECT_THAT(message([](Problem&, Options& o) { o.sensitivities.difference_factor = 0; }),
              HasSubstr("difference_factor is 0"));
  EXPECT_THAT(message([](Problem&, Options& o) { o.atol = 0; }), HasSubstr("positive atol"));

  Solver solver(Hyperbola::problem(false));
  State state = solver.state();
  state.sensitivities[1].y.pop_back();
  EXPECT_EQ(solver.restart(state), Status::invalid_input);
  EXPECT_THAT(solver.message(), HasSubstr("sensitivities[1].y has 1 entries"));
}

}  // namespace
}  // namespace smoothdae::test::forward_test
