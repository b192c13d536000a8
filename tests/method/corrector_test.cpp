// Newton's iteration on its own, for equations whose solution is known.
#include "method/newton/corrector.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <vector>

#include "linear/matrix_formats.hpp"
#include "method/weights.hpp"
#include "problem/model.hpp"

namespace smoothdae::method::newton::corrector_test {
namespace {

using Numbers = std::vector<double>;

constexpr double weight = 1e-6;

// Two uncoupled decays. The first may be curved, or jump by a little at y = 1 as noise does. The
// second has a rate and a force that the tests change.
class NewtonCorrector : public testing::Test {
 protected:
  NewtonCorrector() {
    problem.residual = [this](double /*t*/, ConstVector v, ConstVector vp, Vector r) {
      r[0] = vp[0] + v[0] + curvature * v[0] * v[0] + (v[0] > 1 ? noise : -noise);
      r[1] = vp[1] + rate * (v[1] - 1) - force;
    };
    scratch.resize({2});
    factors.reshape({2});
  }

  // Corrects the prediction y = (1, 1), y' = (slope, 0).
  Status correct(double cj, double slope = -1 - 100 * weight) {
    problem::ProblemModel model(problem, options);
    Equations equations(model, state.statistics);
    linear::DenseSolver solver(equations, {{2}, matrix, mass}, state.matrix, factors,
                               state.statistics);
    const Context context{model, equations, solver, scratch, state, state.statistics, y, yp};
    scratch.predicted_y = {1, 1};
    scratch.predicted_yp = {slope, 0};
    EXPECT_EQ(weigh(model, scratch.predicted_y, scratch), Status::ok);
    Corrector corrector(context, {options.controller});
    const Iterate at{0, y, yp, 1 / cj, cj};
    const Status status = corrector.solve(at);
    decisions = corrector.decisions();
    measured_noise = corrector.noise();
    return status;
  }

  // The second equation, solved exactly for that step.
  [[nodiscard]] double exact_second(double cj) const { return 1 + force / (cj + rate); }

  void give_a_jacobian(double factor_of_the_second) {
    problem.jacobian = [=, this](double, ConstVector, ConstVector, double cj, MatrixView a) {
      a(0, 0) = cj + 1;
      a(1, 1) = factor_of_the_second * (cj + rate);
    };
  }

  double rate = 1;
  double force = 0;
  double curvature = 0;
  double noise = 0;
  Problem problem{.y0 = {1, 1}};
  Options options{.rtol = 0, .atol = weight};
  State state;
  Scratch scratch;
  linear::FactorCache factors;
  Numbers matrix = Numbers(4);
  Numbers mass = Numbers(6);
  Numbers y = Numbers(2);
  Numbers yp = Numbers(2);
  Decisions decisions;
  double measured_noise = 0;
};

TEST_F(NewtonCorrector, SolvesANonlinearEquationToItsTolerance) {
  curvature = 1;
  ASSERT_EQ(correct(10, -2.01), Status::ok);
  // e^2 + 13 e = 0.01
  EXPECT_NEAR(y[0] - 1, (std::sqrt(169.04) - 13) / 2, 0.002 * weight);
  EXPECT_NEAR(yp[0], -2.01 + 10 * (y[0] - 1), 1e-12);
  EXPECT_EQ(measured_noise, 0);
}

TEST_F(NewtonCorrector, FollowsTheStepWithoutANewMatrix) {
  for (const double cj : {10.0, 10.5, 30.0}) {
    ASSERT_EQ(correct(cj), Status::ok);
    EXPECT_NEAR(y[0], 1 + 100 * weight / (cj + 1), 0.002 * weight);
  }
  EXPECT_EQ(state.statistics.jacobians, 1);
  EXPECT_EQ(state.statistics.factorizations, 2);
}

TEST_F(NewtonCorrector, TheClassicTestTrustsTheLastRateWhileCjStays) {
  options.controller = Controller::classic();
  curvature = 1;
  const auto iterations_at = [&](double cj) {
    EXPECT_EQ(correct(cj, -2.001), Status::ok);
    return decisions.iterations;
  };
  EXPECT_EQ(iterations_at(10), 2);
  EXPECT_EQ(iterations_at(10), 1);
  EXPECT_EQ(iterations_at(10.001), 2);
}

TEST_F(NewtonCorrector, SingleIterationsEndOnlyAFewStepsAfterTheRateWasMeasured) {
  int longest_run = 0;
  int run = 0;
  for (int step = 0; step < 60; ++step) {
    ASSERT_EQ(correct(100 + 0.1 * step), Status::ok);
    EXPECT_NEAR(y[0], 1 + 100 * weight / (101 + 0.1 * step), 0.002 * weight);
    run = decisions.iterations == 1 ? run + 1 : 0;
    longest_run = std::max(longest_run, run);
  }
  EXPECT_GE(longest_run, 6);
  EXPECT_LE(longest_run, 10);
}

TEST_F(NewtonCorrector, RenewsAMatrixWhoseStiffTermHasBeenSwitchedOff) {
  // The second update repeats the first. Or both are lost in round-off, far from the matrix's cj.
  for (const auto& [stiff, slope] : {std::pair(1e7, -1 - 100 * weight), std::pair(1e14, -1.0)}) {
    state = {};
    rate = stiff;
    force = 0;
    ASSERT_EQ(correct(10), Status::ok);
    rate = 0;
    force = 100 * weight;
    ASSERT_EQ(correct(4, slope), Status::ok);
    EXPECT_NEAR(y[1], exact_second(4), 0.002 * weight) << stiff;
    EXPECT_EQ(state.statistics.jacobians, 2);
  }
}

TEST_F(NewtonCorrector, KeepsAnOldMatrixThatPassesItsCheck) {
  rate = 1e14;
  ASSERT_EQ(correct(10), Status::ok);
  force = 100 * weight;
  const auto before = state.statistics.residuals;
  ASSERT_EQ(correct(4, -1), Status::ok);
  EXPECT_EQ(state.statistics.jacobians, 1);
  EXPECT_EQ(state.statistics.residuals - before, 2);
  EXPECT_EQ(y[1], exact_second(4));
}

TEST_F(NewtonCorrector, FailsOnAJacobianThatIsFarTooLargeAndOnNoOther) {
  force = 100 * weight;
  for (const double factor : {1e3, 1e8, 1e20}) {
    state = {};
    give_a_jacobian(factor);
    EXPECT_EQ(correct(10), Status::newton_failed) << factor;
  }
  rate = 1e20;
  give_a_jacobian(1);
  EXPECT_EQ(correct(10), Status::ok);
}

TEST_F(NewtonCorrector, SettlesForNoiseOnlyWithANewMatrixAndTellsItsSize) {
  give_a_jacobian(1);
  ASSERT_EQ(correct(10), Status::ok);
  state.newton = {};  // So that no single iteration hides the noise.
  noise = 0.05 * weight;
  ASSERT_EQ(correct(10.2, -1), Status::ok);
  EXPECT_EQ(state.statistics.jacobians, 2);
  // From one sign to the other the solution moves by 2 noise / (cj + 1), in one of two components.
  EXPECT_NEAR(measured_noise, 0.1 / 11.2 / std::sqrt(2), 1e-4);
  noise = 100 * weight;
  EXPECT_EQ(correct(10.2, -1), Status::newton_failed);
}

}  // namespace
}  // namespace smoothdae::method::newton::corrector_test
