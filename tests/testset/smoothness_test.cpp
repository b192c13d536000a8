// The figures that the default controller exists for, on the problems that are quick to solve.
#include <gtest/gtest.h>

#include <functional>
#include <vector>

#include "harness/digits.hpp"
#include "harness/noise.hpp"
#include "harness/solving.hpp"
#include "harness/sweep.hpp"

namespace smoothdae::testset::smoothness_test {
namespace {

using Solve = std::function<Solution(const TestProblem&, double tol)>;

Solution natively(const TestProblem& problem, double tol) {
  return solve_natively(problem, tol, {});
}

Solution through_ddaspk(const TestProblem& problem, double tol) {
  return solve_through_daspk2(problem, tol, "h211b");
}

Sweep sweep(const char* name, const Solve& solve, int per_decade) {
  const TestProblem& problem = *find_problem(name);
  std::vector<testset::Run> runs;
  for (const double tol : tolerance_range(1e-4, 1e-10, per_decade)) {
    const Solution end = solve(problem, tol);
    EXPECT_EQ(end.status, "ok") << name << " at " << tol;
    runs.push_back({tol, end, end.ok() ? mescd(problem, tol, end.y) : 0});
  }
  return fit_sweep(runs, problem.reference_digits);
}

double noise(const char* name, const Solve& solve) {
  const TestProblem& problem = *find_problem(name);
  std::vector<Solution> ends;
  for (const double value : nearby_parameters(problem.parameter.value)) {
    ends.push_back(solve(problem.with_parameter(value), noise_tolerance));
  }
  return measure_noise(problem, ends).value().level;
}

TEST(Smoothness, DigitsFollowTheToleranceWithinANarrowBand) {
  for (const char* name : {"chemakzo", "orego", "plei", "vdpol"}) {
    const Trend native = sweep(name, natively, 5).trend.value();
    EXPECT_LT(native.band(), 0.12) << name;
    EXPECT_NEAR(native.line.slope, 1, 0.08) << name;
    EXPECT_LT(sweep(name, through_ddaspk, 5).trend.value().band(), 0.16) << name;
  }
}

TEST(Smoothness, NoiseIsFarBelowThatOfDaspksRules) {
  const auto classic = [](const TestProblem& problem, double tol) {
    return solve_natively(problem, tol, Controller::classic());
  };
  for (const char* name : {"chemakzo", "hires", "vdpol"}) {
    const double level = noise(name, classic);
    EXPECT_LT(noise(name, natively), level / 100) << name;
    EXPECT_LT(noise(name, through_ddaspk), level / 30) << name;
  }
}

// Sixth differences magnify independent errors thirty times, so this is 30 units of round-off.
TEST(Smoothness, NoiseUnderReplayIsRoundOff) {
  for (const char* name : {"chemakzo", "hires", "pollu"}) {
    const Solution recorded =
        solve_natively(*find_problem(name), noise_tolerance, {}, {.record = true});
    const auto replay = [&](const TestProblem& problem, double tol) {
      return solve_natively(problem, tol, {}, {.replay = recorded.records});
    };
    EXPECT_LT(noise(name, replay), 2e-13) << name;
  }
}

// DDASPK is told only to leave these variables out of the error test.
TEST(Work, MultipliersDoNotWearOutTheMatrix) {
  const Statistics counts = through_ddaspk(*find_problem("caraxis"), 1e-6).statistics;
  EXPECT_LT(counts.jacobians, counts.steps / 10);
  EXPECT_LT(counts.residuals, 3.5 * static_cast<double>(counts.steps));
}

// DASPK gives up on each of these at some tolerance of the grid.
TEST(Grid, TheHardProblemsFinishWithFallingErrors) {
  for (const char* name : {"andrews", "crank", "e5", "rober", "transamp"}) {
    const Sweep runs = sweep(name, natively, 1);
    for (std::size_t place = 0; place < runs.runs.size(); ++place) {
      EXPECT_TRUE(error_falls(runs, place)) << name << " at " << runs.runs[place].tol;
    }
  }
  // Whether Newton's iteration meets one of pump's kinks badly is chance, so try many tolerances.
  EXPECT_EQ(sweep("pump", natively, 10).finished(), 61U);
}

}  // namespace
}  // namespace smoothdae::testset::smoothness_test
