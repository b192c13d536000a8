// Derivatives that are right under default options, or else refused: against closed forms.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <numbers>
#include <random>
#include <utility>
#include <vector>

#include "smoothdae/autodiff.hpp"
#include "smoothdae/smoothdae.hpp"

namespace smoothdae::test::by_default_test {
namespace {

using std::cos, std::exp, std::sin;
using testing::HasSubstr;

Objective final_value(std::size_t index) {
  return {.at_the_end =
              functions_of(1, [=](double /*t*/, auto y, auto /*yp*/, auto f) { f[0] = y[index]; })};
}

template <class Function>
Problem ode(Function f, const std::vector<double>& y0, const std::vector<double>& p, bool exact) {
  return {.explicit_form = exact ? explicit_form_of(f) : ExplicitForm{f},
          .y0 = y0,
          .parameters = p,
          .sensitivities = each_parameter(p.size())};
}

Problem ode(ExplicitCallback<Vector> f, std::vector<double> y0, const std::vector<double>& p) {
  return {.explicit_form = ExplicitForm{std::move(f)},
          .y0 = std::move(y0),
          .parameters = p,
          .sensitivities = each_parameter(p.size())};
}

// The derivative of the last unknown at the end in the first parameter, both ways.
void expect_both_ways(const Problem& problem, double t_end, double expected, double error,
                      const Options& options = {}) {
  const Result forward = solve(problem, {t_end}, options);
  ASSERT_TRUE(forward.ok()) << forward.message;
  EXPECT_NEAR(forward.last.sensitivities[0].y.back(), expected, error);
  const auto adjoint = gradient(problem, t_end, {final_value(problem.y0.size() - 1)}, options);
  ASSERT_TRUE(adjoint.ok()) << adjoint.message;
  EXPECT_NEAR(adjoint.gradients[0].parameters[0], expected, error);
}

void expect_a_refusal(const Problem& problem, double t_end, const char* words) {
  const Result forward = solve(problem, {t_end});
  EXPECT_EQ(forward.status, Status::not_differentiable);
  EXPECT_THAT(forward.message, HasSubstr(words));
  const GradientResult adjoint = gradient(problem, t_end, {final_value(0)});
  EXPECT_EQ(adjoint.status, Status::not_differentiable);
  EXPECT_THAT(adjoint.message, HasSubstr(words));
}

class Drawn : public testing::TestWithParam<bool> {
 protected:
  static constexpr int draws = 25;
  const bool exact = GetParam();
  const double allowed = 1e-4;  // Of the derivative's size. It is 100 times the default tolerance.

  double between(double low, double high) {
    return low + (high - low) * static_cast<double>(random_()) / std::mt19937::max();
  }
  double magnitude(double low, double high) { return std::pow(10.0, between(low, high)); }

 private:
  std::mt19937 random_{7};  // NOLINT(*-random-generator-seed, cert-msc*)
};

TEST_P(Drawn, AParameterOfAnySizeBesideATermOfOrderOne) {
  const auto model = [](double t, auto y, auto p, auto f) { f[0] = 1 - y[0] + p[0] * cos(5 * t); };
  for (int draw = 0; draw < draws; ++draw) {
    const double p = draw == 0 ? 0 : std::copysign(magnitude(-30, 3), between(-1, 1));
    SCOPED_TRACE(p);
    expect_both_ways(ode(model, {1}, {p}, exact), 10, (cos(50.0) + 5 * sin(50.0) - exp(-10.0)) / 26,
                     allowed * 0.2);
  }
}

TEST_P(Drawn, AZeroOrASmallParameterBesideAConstantOfAnySize) {
  for (int draw = 0; draw < draws; ++draw) {
    const double c = magnitude(-15, 3);
    const double p = draw % 2 == 0 ? 0 : c * magnitude(-12, 0);
    SCOPED_TRACE(testing::Message() << p << " beside " << c);
    const auto model = [=](double /*t*/, auto y, auto k, auto f) { f[0] = -y[0] * c / (c + k[0]); };
    const double expected = exp(-c / (c + p)) * c / ((c + p) * (c + p));
    expect_both_ways(ode(model, {1}, {p}, exact), 1, expected, allowed * expected);
  }
}

TEST_P(Drawn, ALargeTimeAsAParameter) {
  for (int draw = 0; draw < draws; ++draw) {
    const double t0 = magnitude(0, 7);
    SCOPED_TRACE(t0);
    Problem problem =
        ode([](double t, auto /*y*/, auto p, auto f) { f[0] = cos(t - p[0]); }, {0}, {t0}, exact);
    problem.t0 = t0;
    expect_both_ways(problem, t0 + 2, 1 - cos(2.0), allowed);
  }
}

TEST_P(Drawn, AHighFrequency) {
  const auto model = [](double t, auto y, auto p, auto f) { f[0] = -10 * y[0] + sin(p[0] * t); };
  for (int draw = 0; draw < draws / 3; ++draw) {
    const double w = magnitude(1, 3);
    SCOPED_TRACE(w);
    const double y = (10 * sin(2 * w) - w * cos(2 * w) + w * exp(-20.0)) / (100 + w * w);
    const double expected =
        (19 * cos(2 * w) + 2 * w * sin(2 * w) + exp(-20.0) - 2 * w * y) / (100 + w * w);
    expect_both_ways(ode(model, {0}, {w}, exact), 2, expected, allowed * 2 / w);
  }
}

// The rate is p up to a level, and a multiple of that beyond it.
Problem two_rates(double rate, double level, double factor, bool includes_the_level, bool exact) {
  const auto model = [=](double /*t*/, auto y, auto p, auto f) {
    const bool is_below = includes_the_level ? y[0] <= level : y[0] < level;
    f[0] = (is_below ? 1 : factor) * p[0];
  };
  return ode(model, {0}, {rate}, exact);
}

TEST_P(Drawn, ASwitchIsRefusedUntilItIsDeclared) {
  for (int draw = 0; draw < draws; ++draw) {
    const double p = magnitude(-1, 1);
    const double level = p * between(0.2, 1.8);
    const double factor = between(1.5, 4) / (draw % 3 == 0 ? 5 : 1);
    const Options options{.rtol = magnitude(-9, -5)};
    SCOPED_TRACE(testing::Message() << draw << ": " << options.rtol.values()[0]);
    Problem problem = two_rates(p, level, factor, draw % 2 == 0, exact);
    expect_a_refusal(problem, 2, "F[0] jumps");
    problem.events = {[=](double, ConstVector y, ConstVector, Vector g) { g[0] = y[0] - level; },
                      {Crossing::either}};
    expect_both_ways(problem, 2, 2 * factor, allowed * factor, options);
  }
}

TEST_P(Drawn, AZeroWhoseNaturalSizeIsExtreme) {
  for (int draw = 0; draw < draws; ++draw) {
    const double size = magnitude(-35, 14);
    SCOPED_TRACE(size);
    const auto model = [=](double /*t*/, auto y, auto p, auto f) {
      using std::tanh;
      f[0] = -y[0] * (1 + tanh(p[0] / size));
    };
    expect_both_ways(ode(model, {1}, {0}, exact), 1, -exp(-1.0) / size, allowed / size);
  }
}

TEST_P(Drawn, ASteepRiseIsResolvedOrRefused) {
  for (int draw = 0; draw < draws; ++draw) {
    const double slope = magnitude(1, 12);
    const auto model = [=](double t, auto /*y*/, auto p, auto f) {
      using std::tanh;
      f[0] = tanh(slope * (t - p[0])) / 2;
    };
    const Problem problem = ode(model, {1}, {between(0.8, 1.2)}, exact);
    const Result forward = solve(problem, {2});
    const GradientResult adjoint = gradient(problem, 2, {final_value(0)});
    const double error = allowed + 1e-13 * slope;  // The rise spans only so many doubles.
    EXPECT_TRUE(forward.ok() ? std::abs(forward.last.sensitivities[0].y[0] + 1) < error
                             : forward.status == Status::not_differentiable && slope > 1e4)
        << slope << " " << forward.last.sensitivities[0].y[0];
    EXPECT_TRUE(adjoint.ok() ? std::abs(adjoint.gradients[0].parameters[0] + 1) < error
                             : adjoint.status == Status::not_differentiable && slope > 1e4)
        << slope << " " << (adjoint.ok() ? adjoint.gradients[0].parameters[0] : 0);
  }
}

// y follows p sin t with a lag, so dy'/dp is k (k cos t + sin t) / (1 + k^2) after the transient.
TEST_P(Drawn, TheSlopeOfAStiffVariable) {
  for (int draw = 0; draw < draws; ++draw) {
    const double k = magnitude(1.5, 8);
    const auto model = [=](double t, auto y, auto p, auto f) { f[0] = k * (p[0] * sin(t) - y[0]); };
    const Functions slope = functions_of(1, [](double, auto, auto yp, auto f) { f[0] = yp[0]; });
    const auto result = gradient(ode(model, {1}, {1}, exact), 2,
                                 {{.at_the_end = slope}, {.observations = {{1, slope}}}});
    ASSERT_TRUE(result.ok()) << result.message;
    for (const auto& [objective, t] : {std::pair(0U, 2.0), {1U, 1.0}}) {
      EXPECT_NEAR(result.gradients[objective].parameters[0],
                  k * (k * cos(t) + sin(t)) / (1 + k * k), allowed)
          << k;
    }
  }
}

INSTANTIATE_TEST_SUITE_P(ByDefault, Drawn, testing::Bool());

// T + Q Y is constant, and the sensitivities pass through a peak a thousand times their end.
TEST(ByDefault, AnIgnitionKeepsItsInvariant) {
  const auto model = [](double /*t*/, ConstVector y, ConstVector p, Vector f) {
    f[0] = -1e3 * y[0] * exp(30 - 30000 / y[1]);
    f[1] = -p[0] * f[0];
  };
  const Result result = solve(ode(model, {1, 1000}, {1500}), {1});
  ASSERT_TRUE(result.ok()) << result.message;
  EXPECT_NEAR(result.last.sensitivities[0].y[1], 1, 1e-4);
}

TEST(ByDefault, RoundOffInTheEffectOfASmallParameterIsNotChased) {
  const auto model = [](double t, auto y, auto p, auto f) {
    f[0] = cos(t);
    f[1] = 1e14 * p[0] * ((y[0] + 0.1) * 3 - 0.3 - 3 * y[0]);
  };
  Problem problem = ode(model, {1, 1}, {1e-14}, true);
  const Result result = solve(problem, {10});
  ASSERT_TRUE(result.ok()) << result.message;
  problem.sensitivities.clear();
  const std::int64_t plain = solve(problem, {10}).statistics.steps;
  EXPECT_LT(result.statistics.steps, 2 * plain);
  EXPECT_LT(gradient(problem, 10, {final_value(1)}).statistics.backward.steps, 2 * plain);
}

TEST(ByDefault, AReplayWithAdaptedIncrementsRepeatsTheRunBitForBit) {
  Problem problem = two_rates(1, 1, 3, false, false);
  problem.events = {[](double, ConstVector y, ConstVector, Vector g) { g[0] = y[0] - 1; },
                    {Crossing::either}};
  const Result first = solve(problem, {2}, {.record = true});
  const Result again = solve(problem, {2}, {.replay = first.record});
  ASSERT_TRUE(again.ok()) << again.message;
  EXPECT_EQ(again.last, first.last);
}

TEST(Switches, InTheTimeAloneAreHarmlessUnlessAParameterSetsIt) {
  const auto fixed = [](double t, auto /*y*/, auto p, auto f) { f[0] = p[0] * (t < 1 ? 1 : 0); };
  expect_both_ways(ode(fixed, {0}, {1}, false), 2, 1, 1e-4);
  const auto moving = [](double t, auto /*y*/, auto p, auto f) { f[0] = t < p[0] ? 1 : 0; };
  Problem problem = ode(moving, {0}, {1}, true);
  expect_a_refusal(problem, 2, "F[0] jumps");
  problem.breakpoints = {1};
  expect_a_refusal(problem, 2, "F[0] jumps");
  problem.breakpoints = {};
  problem.events = {
      [](double t, ConstVector, ConstVector, ConstVector p, Vector g) { g[0] = t - p[0]; },
      {Crossing::rising}};
  expect_both_ways(problem, 2, 1, 1e-4);
}

// Each of the switches at k pi / p moves a step of 2 in the forcing.
TEST(Switches, MayBeManyAndNeedNoJump) {
  constexpr double p = 30;
  const auto model = [](double t, auto y, auto k, auto f) {
    f[0] = (sin(k[0] * t) > 0 ? 1 : -1) - y[0];
  };
  double expected = 0;
  for (int k = 1; k * std::numbers::pi < 2 * p; ++k) {
    const double t = k * std::numbers::pi / p;
    expected += (k % 2 == 0 ? 2 : -2) * exp(t - 2) * t / p;
  }
  for (const double rtol : {1e-6, 1e-10}) {
    Problem problem = ode(model, {0}, {p}, rtol < 1e-8);
    problem.events = {
        [](double t, ConstVector, ConstVector, ConstVector k, Vector g) { g[0] = sin(k[0] * t); },
        {Crossing::either}};
    expect_both_ways(problem, 2, expected, 1e-5, {.rtol = rtol, .atol = 1e-3 * rtol});
  }
}

TEST(Switches, AreSeenWhereALagIsAddedToAFarLargerTime) {
  const auto model = [](double t, auto /*y*/, auto p, auto f) { f[0] = t < 1 + p[0] ? 1 : 2; };
  Problem problem = ode(model, {0}, {1e-9}, true);
  expect_a_refusal(problem, 2, "F[0] jumps");
  problem.events = {
      [](double t, ConstVector, ConstVector, ConstVector p, Vector g) { g[0] = t - 1 - p[0]; },
      {Crossing::rising}};
  expect_both_ways(problem, 2, -1, 1e-4);
}

TEST(ByDefault, APulseAtALargeTimeIsNotReachedOver) {
  const auto model = [](double t, auto /*y*/, auto p, auto f) {
    f[0] = exp(-(t - p[0]) * (t - p[0]));
  };
  for (const double t0 : {86400.0, 1e7}) {
    Problem problem = ode(model, {0}, {t0 + 2}, false);
    problem.t0 = t0;
    expect_both_ways(problem, t0 + 3, exp(-4.0) - exp(-1.0), 1e-4);
  }
}

TEST(ByDefault, AnAlgebraicVariableMayDependOnAParameterThatIsTinyByChance) {
  Problem problem{
      .y0 = {1, 1}, .yp0 = {-1, -1}, .parameters = {1e-12}, .sensitivities = each_parameter(1)};
  set_residual(problem, [](double /*t*/, auto y, auto yp, auto p, auto r) {
    r[0] = yp[1] + y[0];
    r[1] = y[0] - exp(p[0]) * y[1];
  });
  expect_both_ways(problem, 1, -exp(-1.0), 1e-4);
}

// The algebraic sensitivity passes through zero at t = 1, where atol is below its round-off.
TEST(ByDefault, DifferencesGoThroughAtATightTolerance) {
  const Problem problem{.residual =
                            [](double, ConstVector y, ConstVector yp, ConstVector p, Vector r) {
                              r[0] = yp[0] + y[1];
                              r[1] = y[1] - exp(p[0]) * y[0];
                            },
                        .y0 = {1, 1},
                        .yp0 = {-1, -1},
                        .parameters = {0},
                        .sensitivities = each_parameter(1)};
  for (const double rtol : {1e-9, 1e-10, 1e-11}) {
    expect_both_ways(problem, 2, -exp(-2.0), 1e-7, {.rtol = rtol, .atol = 1e-3 * rtol});
  }
}

TEST(Switches, BeyondTheLastOutputDoNoHarm) {
  expect_both_ways(two_rates(1, 1, 3, false, true), 0.999999, 0.999999, 1e-6);
}

TEST(Switches, OfAnIntegrandAreRefusedToo) {
  const Functions above{
      1, [](double, ConstVector y, ConstVector, Vector f) { f[0] = y[0] > 1 ? 1 : 0; }};
  const GradientResult result =
      gradient(two_rates(1, 9, 1, false, true), 2, {{.integrand = above}});
  EXPECT_EQ(result.status, Status::not_differentiable);
  EXPECT_THAT(result.message, HasSubstr("integrand 0 jumps"));
}

TEST(EventsWithoutADerivative, AreRefusedByName) {
  Problem problem = two_rates(1, 9, 1, false, false);
  problem.events = {[](double, ConstVector y, ConstVector, Vector g) { g[0] = y[0] < 1 ? -1 : 1; },
                    {Crossing::rising},
                    true};
  expect_a_refusal(problem, 2, "event function 0 jumps across zero");

  Problem tank =
      ode([](double, ConstVector y, ConstVector p, Vector f) { f[0] = -p[0] * std::sqrt(y[0]); },
          {1}, {1});
  tank.events = {
      [](double, ConstVector y, ConstVector, Vector g) { g[0] = y[0]; }, {Crossing::falling}, true};
  expect_a_refusal(tank, 3, "event function 0 only touches zero");
}

TEST(CoincidentJumps, EachFollowTheirOwnTime) {
  Problem problem =
      ode([](double, ConstVector y, ConstVector, Vector f) { f[0] = -2 * y[0]; }, {1}, {1, 1});
  problem.events = {[](double t, ConstVector, ConstVector, ConstVector p, Vector g) {
                      g[0] = t - p[0];
                      g[1] = t - p[1];
                    },
                    {Crossing::rising, Crossing::rising}};
  for (const double dose : {0.1, 0.2}) {
    problem.events.jumps.push_back(
        {[=](double, ConstVector y, ConstVector, Vector after) { after[0] = y[0] + dose; }});
  }
  const Result result = solve(problem, {2});
  const GradientResult adjoint = gradient(problem, 2, {final_value(0)});
  ASSERT_TRUE(result.ok() && adjoint.ok()) << result.message << adjoint.message;
  for (const auto& [k, expected] : {std::pair(0U, 0.2 * exp(-2.0)), {1U, 0.4 * exp(-2.0)}}) {
    EXPECT_NEAR(result.last.sensitivities[k].y[0], expected, 1e-6);
    EXPECT_NEAR(adjoint.gradients[0].parameters[k], expected, 1e-6);
  }
}

// z = (p t)^1.7 / (1.7 p)
TEST(ByDefault, APowerBelowOneMayStartFromZero) {
  const auto model = [](double /*t*/, auto y, auto p, auto f) {
    using std::pow;
    f[0] = p[0];
    f[1] = pow(y[0], 0.7);
  };
  const GradientResult result = gradient(ode(model, {0, 0}, {1}, true), 1, {final_value(1)});
  ASSERT_TRUE(result.ok()) << result.message;
  EXPECT_NEAR(result.gradients[0].parameters[0], 0.7 / 1.7, 1e-5);
}

// A stiff chain with an algebraic output, measured far more often than the run steps.
TEST(ManyObservations, CostNoRestartEach) {
  Problem problem{.y0 = {1, 0, 0}, .parameters = {0.7, 1e4, 2}, .initialization = Initialization{}};
  problem.yp0 = {0, 0, 0};
  set_residual(problem, [](double t, auto y, auto yp, auto p, auto r) {
    r[0] = yp[0] + p[0] * y[0] * y[0] - sin(t) * sin(t);
    r[1] = yp[1] + p[1] * (y[1] - y[0]);
    r[2] = y[2] - p[2] * y[1] * y[1];
  });
  problem.jumps = {{.t = 5.005, .jump = jump_of([](double, auto y, auto, auto p, auto after) {
                                  std::ranges::copy(y, after.begin());
                                  after[0] = y[0] + p[0];
                                })}};
  problem.sensitivities = each_parameter(3);
  problem.sensitivities.push_back(Direction::initial_value(0));
  Objective misfit;
  std::vector<double> times;
  for (int i = 1; i <= 1000; ++i) {
    times.push_back(0.01 * i);
    misfit.measurements.push_back({times.back(), 2, 1});
  }
  const Result forward = solve(problem, times, {.rtol = 1e-10, .atol = 1e-12});
  const GradientResult result = gradient(problem, 10, {final_value(0), misfit});
  const GradientResult cut = gradient(problem, 10, {final_value(0), misfit}, {}, {.memory = 40000});
  ASSERT_TRUE(cut.ok()) << cut.message;
  ASSERT_TRUE(forward.ok() && result.ok()) << forward.message << result.message;
  for (std::size_t k = 0; k < problem.sensitivities.size(); ++k) {
    double expected = 0;
    for (const State& state : forward.outputs) {
      expected += 2 * (state.y[2] - 1) * state.sensitivities[k].y[2];
    }
    EXPECT_NEAR(result.gradients[1].along(problem.sensitivities[k]), expected,
                1e-4 * std::abs(expected))
        << k;
    EXPECT_NEAR(cut.gradients[1].along(problem.sensitivities[k]), expected,
                1e-4 * std::abs(expected))
        << k;
  }
  EXPECT_LT(result.statistics.backward.steps, 6 * result.statistics.forward.steps);
  EXPECT_GE(cut.statistics.checkpoints, 2);
  EXPECT_LT(cut.statistics.backward.steps, 9 * result.statistics.forward.steps);
}

// The constraint x = sin(p t) makes z = p cos(p t), and v gathers z^2.
TEST(ManyObservations, CostNoRestartEachAtIndexTwo) {
  Problem problem{.y0 = {0, 1, 0}, .yp0 = {1, 0, 1}, .parameters = {1}, .indices = {1, 2, 1}};
  set_residual(problem, [](double t, auto y, auto yp, auto p, auto r) {
    r[0] = yp[0] - y[1];
    r[1] = y[0] - sin(p[0] * t);
    r[2] = yp[2] - y[1] * y[1];
  });
  std::vector<Objective> misfits(2);
  double of_z = 0;
  double of_v = 0;
  for (int i = 1; i <= 500; ++i) {
    const double t = 0.01 * i;
    misfits[0].measurements.push_back({t, 1, 0});
    misfits[1].measurements.push_back({t, 2, 0});
    of_z += 2 * cos(t) * (cos(t) - t * sin(t));
    of_v += 2 * (t / 2 + sin(2 * t) / 4) * (t + sin(2 * t) / 4 + t * cos(2 * t) / 2);
  }
  const GradientResult result = gradient(problem, 5, misfits);
  ASSERT_TRUE(result.ok()) << result.message;
  EXPECT_NEAR(result.gradients[0].parameters[0], of_z, 1e-4 * std::abs(of_z));
  EXPECT_NEAR(result.gradients[1].parameters[0], of_v, 1e-4 * std::abs(of_v));
  EXPECT_LT(result.statistics.backward.steps, 4 * 500);
}

// y' = -p0 y + p1, with derivatives in which the term of p1 has that factor.
Problem written_by_hand(double factor) {
  Problem problem{.residual = [](double, ConstVector y, ConstVector yp, ConstVector p,
                                 Vector r) { r[0] = yp[0] + p[0] * y[0] - p[1]; },
                  .y0 = {1},
                  .yp0 = {-2},
                  .parameters = {2, 1e-16},
                  .sensitivities = each_parameter(2)};
  problem.derivative = [=](double, ConstVector y, ConstVector, ConstVector p, Tangents tangents) {
    for (const Tangent& d : tangents) {
      d.result[0] = d.yp[0] + p[0] * d.y[0] + d.p[0] * y[0] - factor * d.p[1];
    }
  };
  problem.sensitivities.push_back({.y0 = {{0, 1}}, .t0 = 0.5});
  return problem;
}

TEST(DerivativeCheck, FindsAMistakeOfOnePercentAndNothingElse) {
  const std::vector<Objective> objectives = {final_value(0), {.measurements = {{0.5, 0, 2}}}};
  EXPECT_EQ(check_sensitivities(written_by_hand(1), {0.5, 1}).message, "");
  EXPECT_EQ(check_gradient(written_by_hand(1), 1, objectives).message, "");
  for (const DerivativeCheck& check : {check_sensitivities(written_by_hand(1.01), {0.5, 1}),
                                       check_gradient(written_by_hand(1.01), 1, objectives)}) {
    EXPECT_EQ(check.status, Status::ok);
    ASSERT_EQ(check.wrong.size(), 2U) << check.message;
    EXPECT_EQ(check.wrong[1].direction, 1U);
    EXPECT_NEAR(check.wrong[1].given / check.wrong[1].by_differences, 1.01, 1e-3);
    EXPECT_THAT(check.message, HasSubstr("along direction 1"));
  }
}

TEST(DerivativeCheck, FollowsATerminalEvent) {
  for (const double factor : {1.0, 2.0}) {
    Problem problem = written_by_hand(factor);
    problem.events = {[](double, ConstVector y, ConstVector, Vector g) { g[0] = y[0] - 0.5; },
                      {Crossing::falling},
                      true};
    const DerivativeCheck check = check_sensitivities(problem, {1});
    EXPECT_EQ(check.ok(), factor == 1) << check.message;
    EXPECT_EQ(check.message.find("derivative of t ") == std::string::npos, factor == 1);
  }
}

TEST(DerivativeCheck, RefusesToCheckNothing) {
  Problem problem = written_by_hand(1);
  EXPECT_EQ(check_sensitivities(problem, {}).status, Status::invalid_input);
  EXPECT_EQ(check_gradient(problem, 1, {}).status, Status::invalid_input);
  problem.sensitivities.clear();
  EXPECT_EQ(check_sensitivities(problem, {1}).status, Status::invalid_input);
}

}  // namespace
}  // namespace smoothdae::test::by_default_test
