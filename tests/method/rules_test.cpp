#include <gtest/gtest.h>

#include <cmath>
#include <initializer_list>
#include <vector>

#include "method/newton/convergence.hpp"
#include "method/newton/renewal.hpp"
#include "method/newton/stagnation.hpp"

namespace smoothdae::method::newton::rules_test {
namespace {

class Convergence : public testing::Test {
 protected:
  // The verdict on the last of these corrections. All before it must get go_on.
  Verdict judge(const Controller& controller, std::initializer_list<double> corrections) {
    const ConvergenceRule rule = convergence_rule(controller);
    ConvergenceTest test(rule, rate_factor, 1e-8, trust);
    Verdict verdict = Verdict::go_on;
    for (const double correction : corrections) {
      EXPECT_EQ(verdict, Verdict::go_on);
      verdict = test.judge(correction);
    }
    return verdict;
  }

  double rate_factor = unknown_rate_factor;
  Trust trust = Trust::recent;
};

TEST_F(Convergence, ClassicTrustsTheLastStepsRate) {
  EXPECT_EQ(judge(Controller::classic(), {1, 0.2}), Verdict::converged);
  EXPECT_DOUBLE_EQ(rate_factor, 0.25);
  EXPECT_EQ(judge(Controller::classic(), {1.3}), Verdict::converged);
  EXPECT_EQ(judge(Controller::classic(), {1.4}), Verdict::go_on);
}

TEST_F(Convergence, ClassicGivesUpAfterFourIterationsOrAboveARateOfNineTenths) {
  EXPECT_EQ(judge(Controller::classic(), {1, 0.91}), Verdict::failed);
  EXPECT_EQ(judge(Controller::classic(), {8, 4, 2, 1}), Verdict::failed);
}

TEST_F(Convergence, TightMeasuresTheRateInEveryStep) {
  EXPECT_EQ(judge(Controller(), {1, 1e-4}), Verdict::converged);
  EXPECT_EQ(judge(Controller(), {1e-7}), Verdict::go_on);
  // At the rate 1/10, a ninth of the last correction is left, and 0.001 is allowed.
  EXPECT_EQ(judge(Controller(), {1, 0.1, 0.01}), Verdict::go_on);
  EXPECT_EQ(judge(Controller(), {0.8, 0.08, 0.008}), Verdict::converged);
}

TEST_F(Convergence, TightSettlesForLessOnlyIfTheMatrixIsNotToBlame) {
  const auto slowing = {1.0, 0.2, 0.1, 0.1, 0.1, 0.1};
  EXPECT_EQ(judge(Controller(), slowing), Verdict::failed);
  EXPECT_EQ(judge(Controller(), {0.01, 0.01}), Verdict::failed);
  trust = Trust::blameless;
  EXPECT_EQ(judge(Controller(), slowing), Verdict::settled);
  EXPECT_EQ(judge(Controller(), {0.01, 0.01}), Verdict::settled);
  EXPECT_EQ(judge(Controller(), {10, 2, 1, 1, 1, 1}), Verdict::failed);
  EXPECT_EQ(judge(Controller(), {0.1, 0.1}), Verdict::failed);
  rate_factor = unknown_rate_factor;
  EXPECT_EQ(judge(Controller::classic(), {0.01, 0.01}), Verdict::failed);
}

TEST_F(Convergence, AnOldMatrixIsNotBelievedWhereNoRateCanBeMeasured) {
  trust = Trust::old;
  EXPECT_EQ(judge(Controller(), {1e-9}), Verdict::failed);
  EXPECT_EQ(judge(Controller(), {0}), Verdict::converged);
}

// The findings on three iterations, in which the second of two components gets these corrections.
std::vector<Stagnation> watch_over(std::initializer_list<double> corrections) {
  const std::vector<double> ones = {1, 1};
  std::vector<double> scratch(2);
  StagnationWatch watch(scratch, ones, 0.003);
  std::vector<Stagnation> findings;
  double converging = 1;
  for (const double correction : corrections) {
    findings.push_back(watch.observe(std::vector{converging *= 0.01, correction}, ones));
  }
  return findings;
}

TEST(StagnationWatch, ConfirmsOnlyARepeatedCorrectionThatMatters) {
  using enum Stagnation;
  EXPECT_EQ(watch_over({1e-9, 1e-9, 1e-9}), (std::vector{none, suspected, confirmed}));
  EXPECT_EQ(watch_over({1e-3, 1e-3, 1e-5}), (std::vector{none, suspected, none}));
  EXPECT_EQ(watch_over({1e-6, 0.99e-6, 0.98e-6}), (std::vector{none, none, none}));
  EXPECT_EQ(watch_over({1e-15, 1e-15, 1e-15}), (std::vector{none, none, none}));
}

TEST_F(Convergence, ACorrectionLostInRoundOffEndsTheIteration) {
  EXPECT_EQ(judge({.newton_tolerance = 1e-20}, {1e-9}), Verdict::converged);
  EXPECT_EQ(judge({.newton_tolerance = 1e-20}, {1.05e-8, 1e-8}), Verdict::converged);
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
