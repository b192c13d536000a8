#include <gtest/gtest.h>

#include <array>
#include <cmath>
#include <cstddef>
#include <memory>
#include <vector>

#include "method/bdf/error_estimates.hpp"
#include "method/bdf/history.hpp"
#include "problem/model.hpp"
#include "run/integrator.hpp"

namespace smoothdae::method::bdf::bdf_test {
namespace {

using Numbers = std::vector<double>;
using Curve = Numbers (*)(double t);

// Fills a history with exact values at these times, ending at the given order.
void feed(History& history, Curve curve, const Numbers& times, int order) {
  const std::size_t size = curve(0).size();
  history.start(times[0], curve(times[0]), Numbers(size), times[1] > times[0] ? 1 : -1);
  Numbers y(size);
  Numbers yp(size);
  for (std::size_t n = 1; n < times.size(); ++n) {
    const Formula formula(history.grid(), {times[n]}, std::min(static_cast<int>(n), order));
    history.predict(formula, y, yp);
    Numbers correction = curve(times[n]);
    for (std::size_t i = 0; i < size; ++i) {
      correction[i] -= y[i];
    }
    history.advance(formula, correction);
  }
}

class ScalarHistory : public testing::Test {
 protected:
  Grid grid;
  Numbers storage = Numbers(6);
  History history{grid, storage, 1};
  Numbers y = Numbers(1);
  Numbers yp = Numbers(1);
};

TEST_F(ScalarHistory, ReproducesAPolynomialOfItsOrderOnAnUnevenGrid) {
  const Curve quintic = [](double t) { return Numbers{std::pow(t - 1, 5) + t}; };
  for (const double sign : {1.0, -1.0}) {
    Numbers times = {0, 0.1, 0.35, 0.4, 0.9, 1.3, 1.4, 2.2};
    for (double& t : times) {
      t *= sign;
    }
    feed(history, quintic, times, 5);

    history.interpolate(1.7 * sign, y, yp);
    EXPECT_NEAR(y[0], quintic(1.7 * sign)[0], 1e-10);
    EXPECT_NEAR(yp[0], 5 * std::pow(1.7 * sign - 1, 4) + 1, 1e-10);

    history.predict(Formula(grid, {2.5 * sign}, 5), y, yp);
    EXPECT_NEAR(y[0], quintic(2.5 * sign)[0], 1e-9);
    EXPECT_NEAR(yp[0], 5 * std::pow(2.5 * sign - 1, 4) + 1, 1e-9);
  }
}

// A run of steps h at order k makes the local error h^(k+1) y^(k+1) / (k + 1), up to the factor
// that the leading coefficient takes out.
TEST_F(ScalarHistory, EstimatesTheNeighbouringOrdersOnAnUnevenGrid) {
  const Curve exponential = [](double t) { return Numbers{std::exp(t)}; };
  feed(history, exponential, {-0.09, -0.08, -0.065, -0.06, -0.04, -0.03, -0.012, 0}, 4);
  const double h = 0.007;
  const Formula formula(grid, {h}, 4);
  history.predict(formula, y, yp);

  control::Attempt attempt{.order = 4, .max_order = 5};
  const Numbers weight = {1};
  estimate_errors(history, formula, Numbers{std::exp(h) - y[0]}, {weight, 1}, yp, attempt);
  ASSERT_TRUE(attempt.knows_higher);
  for (int k = 2; k <= 5; ++k) {
    EXPECT_NEAR(attempt.error(k) / (std::pow(h, k + 1) / (k + 1)), 1, 0.04) << k;
  }
}

TEST(Formula, HasTheTextbookErrorConstantOnAnEvenGrid) {
  const Grid grid{.psi = {1, 2, 3, 4, 5}, .order = 5};
  for (int order = 1; order <= 5; ++order) {
    EXPECT_NEAR(Formula(grid, {1}, order).error_constant, 1.0 / (order + 1), 1e-15);
  }
  EXPECT_DOUBLE_EQ(Formula(grid, {1}, 5).leading, 137.0 / 60);
  EXPECT_DOUBLE_EQ(Formula(grid, {1}, 5, Leading::balanced).leading, 137.0 / 60);
}

// The controller believes sigma, so the step should make that error on a drifting grid too, to
// first order.
TEST(Formula, TheBalancedCoefficientMakesTheErrorThatIsEstimatedOnAGeometricGrid) {
  for (const double ratio : {0.99, 1.01}) {
    Grid grid{.order = 5};
    for (std::size_t i = 0; i < grid.psi.size(); ++i) {
      grid.psi[i] = (i > 0 ? grid.psi[i - 1] : 0) + std::pow(ratio, -1.0 - static_cast<double>(i));
    }
    // The derivative's error is this times the correction, over h.
    const auto made_over_estimated = [&](Leading choice) {
      const Formula formula(grid, {1}, 5, choice);
      const double gamma = formula.beta_gamma[5] / formula.beta[5];
      return (1 / formula.psi[5] + gamma - formula.leading) / formula.sigma[5];
    };
    EXPECT_NEAR(made_over_estimated(Leading::balanced), 1, 0.01);
    EXPECT_GT(std::abs(made_over_estimated(Leading::fixed) - 1), 0.025);
  }
}

class FixedSteps final : public StepRule {
 public:
  double accepted(const StepReport& /*report*/, StepMemory& /*memory*/) const override { return 1; }
};

// x' = -x z, 0 = z - x: nonlinear, of index 1, and solved by x = z = 1 / (1 + t).
Numbers exact(double t) {
  return {1 / (1 + t), 1 / (1 + t)};
}

// The error after fixed steps of one order from t0 to t1, from an exact history.
double fixed_step_error(int order, double t0, double t1, int steps) {
  const Problem problem{.residual = [](double /*t*/, ConstVector y, ConstVector yp, Vector r) {
    r[0] = yp[0] + y[0] * y[1];
    r[1] = y[1] - y[0];
  }};
  const Options options{
      .rtol = 0.1,
      .atol = 0.1,
      .controller = {.steps = std::make_shared<FixedSteps>(), .newton_tolerance = 1e-13}};
  const double h = (t1 - t0) / steps;
  run::State state{{.step = {.next_step = h, .next_order = order, .last_step = h}}};
  Numbers storage(12);
  History history(state.grid, storage, 2);
  feed(history, exact, {t0 - 5 * h, t0 - 4 * h, t0 - 3 * h, t0 - 2 * h, t0 - h, t0}, order);

  problem::ProblemModel model(problem, options);
  std::array<Numbers, 2> iterate = {Numbers(2), Numbers(2)};
  Numbers matrix(4);
  Numbers mass(6);
  run::Workspace workspace;
  workspace.reshape({2}, {2});
  run::Integrator run(model, {{options.controller}, {.stop_time = t1, .max_order = order}},
                      {state, storage, {{2}, matrix, mass}, iterate[0], iterate[1], workspace});
  for (int step = 0; step < steps; ++step) {
    run.advance({.t_returned = state.grid.t, .t_out = t1, .single_step = true, .max_steps = 1});
    EXPECT_EQ(state.grid.order, order);
    EXPECT_NEAR(state.step.last_step, h, 1e-12);
  }
  EXPECT_EQ(state.grid.t, t1);
  return std::abs(iterate[0][0] - exact(t1)[0]);
}

class Convergence : public testing::TestWithParam<int> {};

TEST_P(Convergence, HalvingAFixedStepShowsTheOrderInBothDirections) {
  const int order = GetParam();
  const double forwards = fixed_step_error(order, 0, 1, 128) / fixed_step_error(order, 0, 1, 256);
  const double backwards = fixed_step_error(order, 1, 0, 128) / fixed_step_error(order, 1, 0, 256);
  EXPECT_NEAR(std::log2(forwards), order, 0.1);
  EXPECT_NEAR(std::log2(backwards), order, 0.1);
}

INSTANTIATE_TEST_SUITE_P(Order, Convergence, testing::Range(1, 6));

}  // namespace
}  // namespace smoothdae::method::bdf::bdf_test
