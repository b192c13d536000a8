// Comparisons with the DASPK 2.0 that GNU Octave's library holds, run as a black box.
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <iostream>
#include <string>

#include "harness/digits.hpp"
#include "harness/peer.hpp"
#include "harness/sweep.hpp"
#include "testset/with_peer.hpp"

namespace smoothdae::testset::oracle_test {
namespace {

using Peer = WithPeer;

TEST_F(Peer, ReturnsFromFailuresAndCanBeUsedAgain) {
  const TestProblem& sound = *find_problem("chemakzo");
  TestProblem broken = sound;
  broken.implicit = [](double, ConstVector, ConstVector, double, Vector r) {
    std::ranges::fill(r, 1);
    return Evaluation::ok;
  };
  EXPECT_EQ(solve_through_peer(broken, 1e-4).status, "singular_matrix");
  broken.implicit = [](double, ConstVector, ConstVector, double, Vector r) {
    std::ranges::fill(r, std::nan(""));
    return Evaluation::ok;
  };
  EXPECT_EQ(solve_through_peer(broken, 1e-4).status, "non_finite");
  EXPECT_EQ(solve_through_peer(sound, -1).status, "invalid_input");
  EXPECT_TRUE(solve_through_peer(sound, 1e-4).ok());
}

// NOLINTNEXTLINE(misc-multiple-inheritance): a fixture needs GoogleTest's base too.
class AgainstDaspk : public Peer, public testing::WithParamInterface<const char*> {
 protected:
  // Means over a sweep of tolerances. Single runs scatter by tens of per cent.
  static Gains gains_of(const char* controller) {
    const TestProblem& problem = *find_problem(GetParam());
    const Gains gains = compare_sweeps(
        sweep([&](double tol) { return solve_through_daspk2(problem, tol, controller); }),
        sweep([&](double tol) { return solve_through_peer(problem, tol); }));
    std::cout << problem.name << ", " << controller << " against DASPK: steps "
              << gains.step_ratio.value() << ", residual calls " << gains.residual_ratio.value()
              << ", digits " << std::showpos << gains.digits.value() << std::noshowpos << '\n';
    return gains;
  }

 private:
  static Sweep sweep(const std::function<Solution(double)>& solve) {
    const TestProblem& problem = *find_problem(GetParam());
    std::vector<testset::Run> runs;
    for (const double tol : tolerance_range(1e-4, 1e-10, 10)) {
      const Solution end = solve(tol);
      EXPECT_EQ(end.status, "ok") << "at " << tol;
      runs.push_back({tol, end, end.ok() ? mescd(problem, tol, end.y) : 0});
    }
    return fit_sweep(runs, problem.reference_digits);
  }
};

TEST_P(AgainstDaspk, ClassicTakesTheSameStepsWithinFivePerCent) {
  const Gains classic = gains_of("classic");
  EXPECT_NEAR(classic.step_ratio.value(), 1, 0.05);
  EXPECT_NEAR(classic.digits.value(), 0, 0.15);
}

TEST_P(AgainstDaspk, TheDefaultTakesFewerStepsForMuchTheSameDigits) {
  const Gains h211b = gains_of("h211b");
  EXPECT_LT(h211b.step_ratio.value(), 1);
  EXPECT_GT(h211b.digits.value(), -0.3);
}

TEST_F(Peer, ARelinkedOregoLosesAtMostATenthOfADigit) {
  const TestProblem& problem = *find_problem("orego");
  std::vector<double> gains;
  for (const double tol : tolerance_range(1e-4, 1e-10, 10)) {
    gains.push_back(mescd(problem, tol, solve_through_daspk2(problem, tol, "h211b").y) -
                    mescd(problem, tol, solve_through_peer(problem, tol).y));
  }
  EXPECT_GT(mean(gains).value(), -0.1);
}

INSTANTIATE_TEST_SUITE_P(Sweep, AgainstDaspk,
                         testing::Values("chemakzo", "hires", "medakzo", "pollu"),
                         [](const auto& test) { return std::string(test.param); });

}  // namespace
}  // namespace smoothdae::testset::oracle_test
