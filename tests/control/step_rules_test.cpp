// The step rules alone, in a loop with the error model r = phi h^k.
#include "control/step_rules.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <cstddef>
#include <functional>
#include <limits>
#include <numbers>
#include <vector>

#include "control/step_controller.hpp"

namespace smoothdae::control::step_rules_test {
namespace {

constexpr double no_limiter = std::numeric_limits<double>::infinity();
constexpr double set_point = 0.2;

// x[n] = -k log h[n], from rest at h = 1, when the disturbance log phi takes these values. In the
// papers' terms that is the response of -k H(q), which settles on the disturbance.
std::vector<double> response(const Filter& filter, int order,
                             const std::function<double(int)>& disturbance) {
  const FilterRule rule(filter, no_limiter);
  const double k = order + 1;
  StepMemory memory{};
  StepReport report{.set_point = set_point, .step = 1, .order = order};
  std::vector<double> x;
  for (int n = -3; n < 60; ++n) {
    if (n >= 0) {
      x.push_back(-k * std::log(report.step));
    }
    report.error = set_point * std::exp(n < 0 ? 0 : disturbance(n)) * std::pow(report.step, k);
    report.ratio = rule.accepted(report, memory);
    report.step *= report.ratio;
  }
  return x;
}

std::vector<double> step_response(const Filter& filter, int order = 3) {
  return response(filter, order, [](int /*n*/) { return 1.0; });
}

// Two poles p and q make the distance d from the limit obey d[n+2] = (p + q) d[n+1] - p q d[n].
void expect_poles(const Filter& filter, double p, double q) {
  const std::vector<double> x = step_response(filter);
  for (std::size_t n = 0; n < 20; ++n) {
    EXPECT_NEAR(x[n + 2] - 1, (p + q) * (x[n + 1] - 1) - p * q * (x[n] - 1), 1e-8) << n;
  }
}

Filter h211b_with(double b) {
  return {.beta = {1 / b, 1 / b, 0}, .alpha = {1 / b, 0}};
}

// Soderlind, "Stolen with Pride" (Lund, 2009): H211b has its poles at 0 and 1 - 2/b.
TEST(Filter, H211bHasThePublishedPoles) {
  expect_poles(h211b_filter, 0, 0.5);
  for (const double b : {2.0, 3.0, 6.0, 8.0}) {
    expect_poles(h211b_with(b), 0, 1 - 2 / b);
  }
}

// With the gains kI = 0.4 and kP = 0.2 the poles are the roots of q^2 - (1 - kI - kP) q - kP.
TEST(Filter, Pi42HasThePolesOfItsGains) {
  expect_poles(pi42_filter, 0.2 + std::sqrt(0.24), 0.2 - std::sqrt(0.24));
}

// Meeker's thesis, (2.30): -k H(q) = 1/q, a pure delay.
TEST(Filter, H110IsDeadbeat) {
  const auto disturbance = [](int n) { return std::sin(n * n); };
  const std::vector<double> x = response(h110_filter, 2, disturbance);
  for (std::size_t n = 1; n < x.size(); ++n) {
    EXPECT_NEAR(x[n], disturbance(static_cast<int>(n) - 1), 1e-8);
  }
}

// The thesis's (2.31) with b = 4 is -k H(q) = (q + 1) / (4 q (q - 1/2)).
TEST(Filter, H211bHasThePublishedStepResponseAtEveryOrder) {
  for (int order = 1; order <= 5; ++order) {
    const std::vector<double> x = step_response(h211b_filter, order);
    EXPECT_NEAR(x[0], 0, 1e-8);
    for (std::size_t n = 1; n < x.size(); ++n) {
      EXPECT_NEAR(x[n], 1 - 1.5 * std::pow(0.5, n), 1e-8);
    }
  }
}

TEST(Filter, Pi42StepResponseStartsWithItsGainsAndSettles) {
  const std::vector<double> x = step_response(pi42_filter);
  EXPECT_NEAR(x[1], 0.6, 1e-8);
  EXPECT_NEAR(x[2], 0.64, 1e-8);
  EXPECT_NEAR(x.back(), 1, 1e-8);
}

// At q = -1 the gain is 0 for H211b, 1 for H110, and 0.8 / 1.2 for PI.4.2.
TEST(Filter, OnlyH211bRemovesAnAlternatingDisturbance) {
  const auto gain = [](const Filter& filter) {
    return std::abs(response(filter, 4, [](int n) { return n % 2 == 0 ? 1.0 : -1.0; }).back());
  };
  EXPECT_NEAR(gain(h211b_filter), 0, 1e-8);
  EXPECT_NEAR(gain(h110_filter), 1, 1e-8);
  EXPECT_NEAR(gain(pi42_filter), 2.0 / 3, 1e-8);
}

// The deadbeat H0312 is the moving average (1, 2, 1) / 4. It uses every coefficient.
TEST(Filter, ThirdOrderDynamicsFollowTheirFormula) {
  const std::vector<double> x = step_response({.beta = {0.25, 0.5, 0.25}, .alpha = {0.75, 0.25}});
  EXPECT_NEAR(x[1], 0.25, 1e-8);
  EXPECT_NEAR(x[2], 0.75, 1e-8);
  EXPECT_NEAR(x[3], 1, 1e-8);
  EXPECT_NEAR(x[4], 1, 1e-8);
}

TEST(Filter, StabilityAgreesWithThePoles) {
  EXPECT_TRUE(is_stable(h211b_filter));
  EXPECT_TRUE(is_stable(pi42_filter));
  EXPECT_TRUE(is_stable(h110_filter));
  EXPECT_TRUE(is_stable(h211b_with(1.01)));
  EXPECT_FALSE(is_stable(h211b_with(0.99)));
  EXPECT_FALSE(is_stable(Filter{}));
  EXPECT_FALSE(is_stable({.beta = {-0.25, -0.25, 0}, .alpha = {0.25, 0}}));
  EXPECT_FALSE(is_stable({.beta = {1, 0, 1.1}}));
  EXPECT_FALSE(is_stable({.beta = {std::nan(""), 0, 0}}));
}

TEST(Filter, ForgetsItsPastAfterAFailure) {
  const FilterRule rule(h211b_filter, 1);
  const StepReport on_target{.error = set_point, .set_point = set_point, .ratio = 0.25};
  for (const auto failure : {&FilterRule::rejected, &FilterRule::failed}) {
    StepMemory memory{};
    rule.accepted({.error = 1e-6, .set_point = set_point}, memory);
    (rule.*failure)({.error = 3, .set_point = set_point, .rejections = 1}, memory);
    EXPECT_NEAR(rule.accepted(on_target, memory), 1, 1e-9);
  }
}

TEST(Limiter, IsTheIdentityNearOneAndBoundedFarFromIt) {
  EXPECT_EQ(limit_ratio(1, 1), 1);
  EXPECT_NEAR(limit_ratio(1.001, 1), 1.001, 1e-9);
  EXPECT_DOUBLE_EQ(limit_ratio(0, 1), 1 - std::numbers::pi / 4);
  EXPECT_DOUBLE_EQ(limit_ratio(1e300, 1), 1 + std::numbers::pi / 2);
  EXPECT_DOUBLE_EQ(limit_ratio(1e300, 2), 1 + std::numbers::pi);
  EXPECT_EQ(limit_ratio(7, no_limiter), 7);
}

// A report at order 1 for which DASPK's r = (2 est + 1e-4)^(-1/2) has this value.
StepReport classic_report(double r, int rejections = 0) {
  return {.error = (1 / (r * r) - 1e-4) / 2, .set_point = 0.5, .rejections = rejections};
}

TEST(ClassicStepRule, DoublesKeepsOrCuts) {
  const ClassicStepRule rule;
  StepMemory memory{};
  EXPECT_EQ(rule.accepted(classic_report(50), memory), 2);
  EXPECT_EQ(rule.accepted(classic_report(2.01), memory), 2);
  EXPECT_EQ(rule.accepted(classic_report(1.99), memory), 1);
  EXPECT_EQ(rule.accepted(classic_report(1.01), memory), 1);
  EXPECT_EQ(rule.accepted(classic_report(0.99), memory), 0.9);
  EXPECT_DOUBLE_EQ(rule.accepted(classic_report(0.7), memory), 0.7);
  EXPECT_EQ(rule.accepted(classic_report(0.3), memory), 0.5);
}

TEST(ClassicStepRule, AimsOnceAfterARejectionAndThenQuarters) {
  const ClassicStepRule rule;
  StepMemory memory{};
  EXPECT_DOUBLE_EQ(rule.rejected(classic_report(0.5, 1), memory), 0.45);
  EXPECT_EQ(rule.rejected(classic_report(0.1, 1), memory), 0.25);
  EXPECT_EQ(rule.rejected(classic_report(1.5, 1), memory), 0.9);
  EXPECT_EQ(rule.rejected(classic_report(0.5, 2), memory), 0.25);
  EXPECT_EQ(rule.failed({}, memory), 0.25);
}

// What every named controller must do.
class EveryController : public testing::TestWithParam<std::string_view> {
 protected:
  static Attempt attempt_with(double error, int rejections = 0) {
    return {.order = 1,
            .last_order = 1,
            .step = 1,
            .rejections = rejections,
            .max_order = 1,
            .errors = {0, error},
            .step_error = error};
  }

  Controller controller = Controller::named(GetParam()).value();
  Memory memory{};
  StepController planner{controller, memory};
};

TEST_P(EveryController, ShortensTheStepAfterAnyFailure) {
  for (const double error : {0.0, 1.001, 1e300}) {
    const double ratio = planner.rejected(attempt_with(error, 1)).ratio;
    EXPECT_GE(ratio, 0.25);
    EXPECT_LE(ratio, 0.9);
  }
  EXPECT_EQ(planner.failed(attempt_with(0)).ratio, 0.25);
}

TEST_P(EveryController, GrowsBoundedlyWhereTheMethodIsExact) {
  const double ratio = planner.accepted(attempt_with(0)).ratio;
  EXPECT_GE(ratio, 2);
  EXPECT_LT(ratio, 2.6);
}

// An iterative linear solver gives such errors, by returning zero for a small right side.
TEST_P(EveryController, DoesNotShrinkTheStepWhenTheErrorVanishesNowAndThen) {
  Attempt attempt = attempt_with(0);
  for (int n = 0; n < 40; ++n) {
    attempt.errors[1] = n % 2 == 0 ? controller.set_point / 2 : 0;
    attempt.ratio = planner.accepted(attempt).ratio;
    attempt.step *= attempt.ratio.value;
  }
  EXPECT_GT(attempt.step, 1);
}

TEST_P(EveryController, SettlesAtOrBelowItsSetPoint) {
  Attempt attempt = attempt_with(0);
  attempt.step = 1e-4;
  for (int n = 0; n < 80; ++n) {
    attempt.errors[1] = attempt.step * attempt.step;
    attempt.ratio = planner.accepted(attempt).ratio;
    attempt.step *= attempt.ratio.value;
  }
  EXPECT_NEAR(attempt.ratio.value, 1, 1e-6);
  EXPECT_LE(attempt.errors[1], controller.set_point * 1.0001);
  EXPECT_GE(attempt.errors[1], controller.set_point / 4);
}

INSTANTIATE_TEST_SUITE_P(Named, EveryController,
                         testing::Values("h211b", "pi42", "h110", "classic"),
                         [](const auto& test) { return std::string(test.param); });

TEST(Names, IgnoreCaseAndSpaces) {
  EXPECT_EQ(Controller::named(" H211B\t"), Controller());
  EXPECT_EQ(Controller::named("Pi42"), Controller::pi42());
  EXPECT_EQ(Controller::named("h110"), Controller::h110());
  EXPECT_EQ(Controller::named("CLASSIC "), Controller::classic());
  EXPECT_EQ(Controller::named("h211"), std::nullopt);
  EXPECT_EQ(Controller::named(""), std::nullopt);
}

}  // namespace
}  // namespace smoothdae::control::step_rules_test
