#include <gtest/gtest.h>

#include <cmath>
#include <initializer_list>
#include <vector>

#include "method/newton/convergence.hpp"
#include "method/newton/matrix_check.hpp"
#include "method/renewal.hpp"

namespace smoothdae::method::newton::rules_test {
namespace {

constexpr ConvergenceLimits tight{.tolerance = 0.001, .max_iterations = 6, .round_off = 1e-8};
constexpr ConvergenceLimits classic{.tolerance = 0.33, .max_iterations = 4, .round_off = 1e-8};

class Convergence : public testing::Test {
 protected:
  // The verdict on the last of these corrections. All before it must get go_on.
  Verdict judge(const ConvergenceLimits& limits, std::initializer_list<double> corrections) {
    ConvergenceTest test(limits, rate_factor);
    Verdict verdict = Verdict::go_on;
    for (const double correction : corrections) {
      EXPECT_EQ(verdict, Verdict::go_on);
      verdict = test.judge(correction);
    }
    stalled_at = test.stalled_at();
    return verdict;
  }

  double rate_factor = unknown_rate_factor;
  double stalled_at = 0;
};

TEST_F(Convergence, OneCorrectionIsEnoughOnlyIfTheCallerVouchesForIt) {
  EXPECT_EQ(judge(classic, {1, 0.2}), Verdict::converged);
  EXPECT_DOUBLE_EQ(rate_factor, 0.25);
  EXPECT_EQ(judge(classic, {1.3}), Verdict::go_on);
  EXPECT_EQ(ConvergenceTest(classic, rate_factor).judge(1.3, 0.25 * 1.3), Verdict::converged);
  EXPECT_EQ(ConvergenceTest(classic, rate_factor).judge(1.4, 0.25 * 1.4), Verdict::go_on);
}

TEST_F(Convergence, GivesUpAfterItsIterationsOrAboveARateOfNineTenths) {
  EXPECT_EQ(judge(classic, {1, 0.91}), Verdict::failed);
  EXPECT_EQ(judge(classic, {8, 4, 2, 1}), Verdict::failed);
}

TEST_F(Convergence, GoesByTheMeasuredRate) {
  EXPECT_EQ(judge(tight, {1, 1e-4}), Verdict::converged);
  EXPECT_EQ(judge(tight, {1e-7}), Verdict::go_on);
  // At the rate 1/10, a ninth of the last correction is left, and 0.001 is allowed.
  EXPECT_EQ(judge(tight, {1, 0.1, 0.01}), Verdict::go_on);
  EXPECT_EQ(judge(tight, {0.8, 0.08, 0.008}), Verdict::converged);
  EXPECT_EQ(stalled_at, 0);
}

TEST_F(Convergence, SettlesForTheFallbackAndTellsTheNoise) {
  const auto slowing = {1.0, 0.2, 0.1, 0.1, 0.1, 0.1};
  EXPECT_EQ(judge(tight, slowing), Verdict::failed);
  EXPECT_EQ(judge(tight, {0.01, 0.01}), Verdict::failed);
  ConvergenceLimits limits = tight;
  limits.fallback = 0.33;
  EXPECT_EQ(judge(limits, slowing), Verdict::converged);
  EXPECT_EQ(stalled_at, 0.1);
  EXPECT_EQ(judge(limits, {0.01, 0.01}), Verdict::converged);
  EXPECT_EQ(judge(limits, {10, 2, 1, 1, 1, 1}), Verdict::failed);
  EXPECT_EQ(judge(limits, {0.1, 0.1}), Verdict::failed);
}

TEST_F(Convergence, ACorrectionLostInRoundOffEndsTheIteration) {
  ConvergenceLimits limits = tight;
  limits.tolerance = 1e-20;
  EXPECT_EQ(judge(limits, {1e-9}), Verdict::converged);
  EXPECT_EQ(judge(limits, {1.05e-8, 1e-8}), Verdict::converged);
}

// Whether the second of two components is suspect after these two updates.
bool is_suspect(double first, double second, bool doubts_round_off = false) {
  const std::vector<double> ones = {1, 1};
  std::vector<double> move(2);
  std::vector<double> update = {0.01, first};
  SuspectWatch watch({move, update, ones, ones}, 0.003,
                     doubts_round_off ? Doubt::untried : Doubt::recent);
  EXPECT_FALSE(watch.observe(1));
  update[0] = 1e-4;
  update[1] = second;
  const bool any = watch.observe(2);
  EXPECT_TRUE(!any || (move[0] == 0 && move[1] * first <= 0 && std::abs(move[1]) >= 0.5));
  return any;
}

TEST(MatrixCheck, SuspectsOnlyARepeatedUpdateThatMattersOrADoubtedLostOne) {
  EXPECT_TRUE(is_suspect(1e-9, 1e-9));
  EXPECT_FALSE(is_suspect(1e-3, 1e-5));
  EXPECT_FALSE(is_suspect(1e-6, 0.99e-6));
  EXPECT_FALSE(is_suspect(1e-15, 1e-15));
  EXPECT_TRUE(is_suspect(1e-15, 1e-15, true));
}

constexpr linear::MatrixAge following{
    .exists = true, .follows_cj = true, .cj_evaluated = 1, .cj_factored = 1, .cost = 5};

TEST(Renewal, ClassicKeepsAMatrixWithinItsRangeHoweverSlow) {
  const RenewalRule rule = renewal_rule(Controller::classic());
  EXPECT_EQ(rule.decide(0.61, following, 1000), Renewal::keep);
  EXPECT_EQ(rule.decide(1.66, following, 1000), Renewal::keep);
  EXPECT_EQ(rule.decide(0.59, following, 0), Renewal::evaluate);
  EXPECT_EQ(rule.decide(1.67, following, 0), Renewal::evaluate);
  EXPECT_EQ(rule.decide(1, {}, 0), Renewal::evaluate);
}

TEST(Renewal, TightRefactorsForANewStepAndEvaluatesOnceThatPays) {
  const RenewalRule rule = renewal_rule(Controller());
  EXPECT_EQ(rule.decide(1.02, following, 4), Renewal::keep);
  EXPECT_EQ(rule.decide(3, following, 4), Renewal::refactor);
  EXPECT_EQ(rule.decide(1, following, 5), Renewal::evaluate);
  EXPECT_EQ(rule.decide(1e-3, following, 0), Renewal::evaluate);
}

TEST(Renewal, DearFactorsLastLongerTheFasterTheStepChanges) {
  const RenewalRule rule = renewal_rule(Controller());
  linear::MatrixAge dear = following;
  dear.factor_cost = 40;
  EXPECT_EQ(rule.decide(1.3, following, 0, 0.05), Renewal::refactor);
  EXPECT_EQ(rule.decide(1.3, dear, 0, 0.05), Renewal::keep);
  EXPECT_EQ(rule.decide(1.3, dear, 0, 0.001), Renewal::refactor);
  EXPECT_EQ(rule.decide(1.6, dear, 0, 0.5), Renewal::refactor);
  // A new matrix has to be factored too.
  EXPECT_EQ(rule.decide(1, dear, 14), Renewal::keep);
  EXPECT_EQ(rule.decide(1, dear, 15), Renewal::evaluate);
}

// At the rate g / (2 + g) of a gap g, starting from the usual correction of about 0.6.
TEST(Renewal, ExpectsTheIterationsThatTheGapInCjTakes) {
  for (const double off : {0.05, 0.2, 0.35, 0.49}) {
    const double rate = off / (2 + off);
    const double left = 0.6 * std::pow(rate, expected_iterations(off));
    EXPECT_LT(left, Controller().newton_tolerance) << off;
    EXPECT_GT(left / rate, Controller().newton_tolerance) << off;
  }
}

TEST(Renewal, TightNeverRefactorsAMatrixThatCannotFollow) {
  linear::MatrixAge fixed = following;
  fixed.follows_cj = false;
  EXPECT_EQ(renewal_rule(Controller()).decide(1.5, fixed, 0), Renewal::keep);
  EXPECT_EQ(renewal_rule(Controller()).decide(3, fixed, 0), Renewal::evaluate);
  EXPECT_EQ(always_evaluate.decide(1, following, 0), Renewal::evaluate);
}

}  // namespace
}  // namespace smoothdae::method::newton::rules_test
