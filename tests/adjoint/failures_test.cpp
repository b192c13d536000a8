// Bad input to gradient(), and callbacks that fail.
#include <gmock/gmock.h>

#include <cmath>
#include <stdexcept>
#include <string>

#include "smoothdae/smoothdae.hpp"

namespace smoothdae::test::failures_test {
namespace {

using testing::HasSubstr;

Problem decay() {
  return {.residual = [](double /*t*/, ConstVector y, ConstVector yp, ConstVector p,
                         Vector r) { r[0] = yp[0] + p[0] * y[0]; },
          .y0 = {1},
          .yp0 = {-1},
          .parameters = {1}};
}

const Functions value{
    1, [](double /*t*/, ConstVector y, ConstVector /*yp*/, Vector f) { f[0] = y[0]; }};
const std::vector<Objective> at_the_end = {{.at_the_end = value}};

void expect_refused(const GradientResult& result, const std::string& words) {
  EXPECT_EQ(result.status, Status::invalid_input) << words;
  EXPECT_THAT(result.message, HasSubstr(words));
  EXPECT_EQ(result.statistics.forward.residuals, 0);
}

TEST(GradientInput, ObjectivesAreNamedWithTheirValues) {
  const auto with = [](const Objective& objective) {
    return gradient(decay(), 1, {at_the_end[0], objective});
  };
  expect_refused(gradient(decay(), 1, {}), "the number of objectives is 0");
  expect_refused(with({}), "objectives[1] has no term");
  expect_refused(with({.integrand = {1}}), "objectives[1].integrand needs both");
  expect_refused(with({.at_the_end = {0, value.values}}), "objectives[1].at_the_end needs both");
  expect_refused(with({.observations = {{0.5, value}, {1.5, value}}}), "observations[1].t is 1.5");
  expect_refused(with({.observations = {{0.5}}}), "observations[0].term.count is 0");
  expect_refused(with({.measurements = {{std::nan("")}}}), "measurements[0].t is nan");
  expect_refused(with({.measurements = {{0.5, 1}}}), "measurements[0].index is 1");
  expect_refused(with({.measurements = {{0.5, 0, HUGE_VAL}}}), "measurements[0].value is inf");
  expect_refused(with({.measurements = {{0.5, 0, 1, std::nan("")}}}), "weight is nan");
}

TEST(GradientInput, SoAreOptionsAndWhatAProblemMayNotHave) {
  expect_refused(gradient(decay(), std::nan(""), at_the_end), "t_end is nan");
  expect_refused(gradient(decay(), 1, at_the_end, {.rtol = -1}), "rtol is -1");
  expect_refused(gradient(decay(), 1, at_the_end, {.stop_time = 0.5}), "stop_time is 0.5");
  expect_refused(gradient(decay(), 1, at_the_end, {.record = true}), "record");
  expect_refused(gradient(decay(), 1, at_the_end, {}, {.memory = 100}), "memory is 100");
  expect_refused(gradient(decay(), 1, at_the_end, {}, {.tolerance_factor = 0}), "factor is 0");
  Problem problem = decay();
  problem.indices = {3};
  expect_refused(gradient(problem, 1, at_the_end), "index 2 at most");
  problem = decay();
  problem.krylov = {.precondition = [](double, ConstVector, ConstVector, double, Vector) {},
                    .dimension = 0};
  expect_refused(gradient(problem, 1, at_the_end), "precondition_transposed must be set");
  problem = {.explicit_form = {{[](double, ConstVector, Vector) {}}},
             .y0 = {1},
             .pullback = [](double, ConstVector, ConstVector, Cotangent) {}};
  expect_refused(gradient(problem, 1, at_the_end), "set explicit_form.pullback");
}

TEST(GradientInput, TheToleranceFactorActsOnTheBackwardRunAlone) {
  const AdjointStatistics usual = gradient(decay(), 1, at_the_end).statistics;
  const AdjointStatistics loose =
      gradient(decay(), 1, at_the_end, {}, {.tolerance_factor = 1e3}).statistics;
  EXPECT_EQ(loose.forward, usual.forward);
  EXPECT_LT(loose.backward.steps, usual.backward.steps * 2 / 3);
}

TEST(GradientInput, EitherToleranceMayBeZero) {
  for (const Options& options :
       {Options{.rtol = 0, .atol = 1e-8}, Options{.rtol = 1e-8, .atol = 0}}) {
    const GradientResult result = gradient(decay(), 1, at_the_end, options);
    ASSERT_TRUE(result.ok()) << result.message;
    EXPECT_NEAR(result.gradients[0].parameters[0], -std::exp(-1), 1e-6);
  }
}

TEST(GradientFailure, OfTheForwardRunIsItsOwnAndGivesNoGradient) {
  Problem problem = decay();
  problem.residual = [](double /*t*/, ConstVector y, ConstVector yp, Vector r) {
    r[0] = yp[0] - y[0] * y[0];
  };
  problem.yp0 = {1};
  const GradientResult result = gradient(problem, 2, at_the_end);
  EXPECT_FALSE(result.ok());
  EXPECT_EQ(result.diagnosis.trouble, Trouble::blow_up);
  EXPECT_NEAR(result.last.t, 1, 1e-3);
  EXPECT_TRUE(result.gradients.empty());
  EXPECT_EQ(gradient(decay(), 100, at_the_end, {.max_steps = 70}, {.memory = 10'000}).status,
            Status::too_many_steps);
}

TEST(GradientFailure, OfAnObjectiveOrAPullbackIsNamed) {
  const Functions unset{1,
                        [](double /*t*/, ConstVector /*y*/, ConstVector /*yp*/, Vector /*f*/) {}};
  const GradientResult observed = gradient(decay(), 1, {{.observations = {{0.5, unset}}}});
  EXPECT_EQ(observed.status, Status::non_finite);
  EXPECT_THAT(observed.message, HasSubstr("at t = 0.5, objectives[0].observations[0] could not"));

  Problem problem = decay();
  problem.pullback = [](double t, ConstVector /*y*/, ConstVector /*yp*/, Cotangent c) {
    c.y[0] = c.yp[0] = t > 0.5 ? c.weights[0] : std::nan("");
  };
  const GradientResult pulled = gradient(problem, 1, at_the_end);
  EXPECT_EQ(pulled.status, Status::non_finite);
  EXPECT_THAT(pulled.message, HasSubstr("the backward run failed"));
  EXPECT_TRUE(pulled.gradients.empty());
}

// Every callback counts down to a fault. y' = -p y is doubled where it reaches 1/2.
struct Faulty {
  int left = 0;
  Evaluation fault = Evaluation::stop;
  bool throws = false;

  Evaluation answer() {
    if (--left == 0 && throws) {
      throw std::domain_error("injected");
    }
    return left == 0 ? fault : Evaluation::ok;
  }

  Callback<Vector> affine(double factor, double offset) {
    return [=, this](double /*t*/, ConstVector y, ConstVector /*yp*/, Vector f) {
      f[0] = factor * y[0] + offset;
      return answer();
    };
  }

  GradientResult run(bool with_a_jacobian) {
    Problem problem = decay();
    problem.residual = [this](double /*t*/, ConstVector y, ConstVector yp, ConstVector p,
                              Vector r) {
      r[0] = yp[0] + p[0] * y[0];
      return answer();
    };
    if (with_a_jacobian) {
      problem.jacobian = [this](double, ConstVector, ConstVector, double cj, MatrixView a) {
        a(0, 0) = cj + 1;
        return answer();
      };
    }
    problem.events = {
        .values = affine(1, -0.5), .crossings = {Crossing::falling}, .jumps = {{affine(2, 0)}}};
    const Functions term{1, affine(1, 0)};
    return gradient(problem, 1, {{term, term, {{0, term}, {0.5, term}}}},
                    {.rtol = 1e-2, .atol = 1e-2});
  }
};

TEST(GradientFailure, AtAnyCallGivesTheCauseOrTheRightAnswer) {
  for (const bool with_a_jacobian : {false, true}) {
    Faulty counting;
    const double expected = counting.run(with_a_jacobian).gradients.at(0).parameters[0];
    for (int call = -counting.left; call > 0 && !HasFailure(); --call) {
      Faulty stopping{call};
      const GradientResult stopped = stopping.run(with_a_jacobian);
      EXPECT_EQ(stopped.status, Status::stopped) << call;
      EXPECT_EQ(stopping.left, 0) << call;
      EXPECT_THROW(Faulty({.left = call, .throws = true}).run(with_a_jacobian), std::domain_error);
      const GradientResult refused = Faulty{call, Evaluation::refuse}.run(with_a_jacobian);
      EXPECT_EQ(refused.message.empty(), refused.ok()) << call;
      EXPECT_NEAR(refused.ok() ? refused.gradients[0].parameters[0] : expected, expected, 0.1)
          << call;
    }
  }
}

TEST(GradientFailure, ACallCanBeCancelledOnEitherWay) {
  int left = 0;
  const Options options{.rtol = 1e-2, .cancel = [&] { return --left == 0; }};
  ASSERT_TRUE(gradient(decay(), 1, at_the_end, options).ok());
  for (int call = -left; call > 0; --call) {
    left = call;
    EXPECT_EQ(gradient(decay(), 1, at_the_end, options).status, Status::cancelled) << call;
  }
}

TEST(GradientFailures, BackwardTolerancesThatOverflowAreNamed) {
  const GradientResult result =
      gradient(decay(), 1, {{.measurements = {{1, 0, 0, 1e100}}}}, {}, {.tolerance_factor = 1e300});
  EXPECT_EQ(result.status, Status::bad_weight);
  EXPECT_THAT(result.message, HasSubstr("on the way back"));
  EXPECT_TRUE(result.gradients.empty());
}

// The final values are extrapolated from slightly smaller ones. So the least factor that overflows
// does so only when the backward run starts.
TEST(GradientFailures, SoAreThoseThatOverflowOnlyOnceTheFinalValuesAreFound) {
  const auto tripled = [](double /*t*/, ConstVector y, ConstVector yp, Vector r) {
    r[0] = yp[0] + y[0];
    r[1] = y[1] - 3 * y[0];
  };
  const auto with = [&](double factor) {
    return gradient({.residual = tripled, .y0 = {1, 3}, .yp0 = {-1, -3}}, 1,
                    {{.measurements = {{1, 0, 0, 1e100}, {1, 1, 0, 1e100}}}}, {},
                    {.tolerance_factor = factor});
  };
  double low = 1e200;
  double high = 1e220;
  while (high / low > 1 + 1e-12) {
    const double middle = std::sqrt(low) * std::sqrt(high);
    const GradientResult result = with(middle);
    const bool overflows =
        result.status == Status::bad_weight && result.statistics.backward.steps == 0;
    (overflows ? high : low) = middle;
  }
  EXPECT_THAT(with(high).report(), HasSubstr("the backward run failed: an error weight"));
}

}  // namespace
}  // namespace smoothdae::test::failures_test
