// The control problems and their studies, against figures that other methods gave.
#include <gmock/gmock.h>

#include <cmath>
#include <tuple>

#include "harness/optimisers.hpp"
#include "testset/tool_runner.hpp"

namespace smoothdae::testset::control_test {
namespace {

using nlohmann::json;
using optimal::Shooting;
using testing::DoubleNear;
using testing::HasSubstr;
using testing::Pointwise;
using Numbers = std::vector<double>;

optimal::Result solved(const ControlProblem& problem, Shooting shooting) {
  optimal::Options options = problem.options_at(problem.tol);
  options.shooting = shooting;
  return optimal::solve(problem.statement, *usual_optimiser(shooting)->optimiser, options);
}

double objective_at_the_guess(const ControlProblem& problem) {
  return at_the_guess(problem.statement, problem.options_at(1e-10)).objective;
}

TEST(ControlProblems, HaveTheirKnownValuesAtTheGuess) {
  EXPECT_NEAR(objective_at_the_guess(pinene()), 19079.879, 1e-3);
  EXPECT_NEAR(objective_at_the_guess(vanderpol()), 14.956175, 1e-6);
  EXPECT_NEAR(objective_at_the_guess(batch()), -0.58452548, 1e-8);
  EXPECT_NEAR(objective_at_the_guess(heated_square()), 0.1544436575, 1e-9);
  EXPECT_NEAR(objective_at_the_guess(heat_shock()), 6.8908522, 1e-6);
}

TEST(ControlProblems, HeatShockHasItsKnownGradientForwardAndBackward) {
  const ControlProblem problem = heat_shock();
  for (const auto gradients : {optimal::Gradients::forward, optimal::Gradients::adjoint}) {
    optimal::Problem statement = problem.statement;
    statement.weights = {1, 0};
    statement.objective_scale = 1;
    optimal::Options options = problem.options_at(1e-8);
    options.gradients = gradients;
    const optimal::Discretization discretisation(statement, options);
    Numbers g(29);
    discretisation.program().derivatives(discretisation.program().guess, g, {});
    EXPECT_THAT((Numbers{g[7], g[8], g[12], g[18], g[25]}),  // K8, K9, cD, kS and Rt
                Pointwise(DoubleNear(1e-5), {0.439319, -0.425570, -2.36102, -1.23652, -0.847279}));
  }
}

// Through the general optimiser pinene takes 59 solves, and the battery 85.
TEST(Fits, TakeFewSolvesAndReachTheirOptimaFromPoorGuesses) {
  const json study = json_from("study fit");
  EXPECT_EQ(study["status"], "ok");
  EXPECT_EQ(study["rows"][2]["problem"], "pinene");
  EXPECT_LE(study["rows"][2]["solves"].get<int>(), 19);
  EXPECT_EQ(study["rows"][3]["problem"], "battery");
  EXPECT_LE(study["rows"][3]["solves"].get<int>(), 10);
  EXPECT_EQ(study["guesses_reached"], 16);
  EXPECT_NEAR(study["coverage_of_the_rate"].get<double>(), 0.95, 0.02);
  EXPECT_NEAR(study["coverage_of_the_start"].get<double>(), 0.95, 0.02);
}

class Optimised : public testing::Test {
 protected:
  void SetUp() override {
    if (optimisers().empty()) {
      GTEST_SKIP() << "The build has neither Ipopt nor NLopt.";
    }
  }
};

// NOLINTNEXTLINE(misc-multiple-inheritance): a fixture needs GoogleTest's base too.
class ControlStudy : public Optimised,
                     public testing::WithParamInterface<std::tuple<const char*, double>> {};
INSTANTIATE_TEST_SUITE_P(
    Of, ControlStudy,
    testing::Values(std::tuple("catalyst", -0.04804969), std::tuple("pinene", 19.872167),
                    std::tuple("vanderpol", 2.9550642), std::tuple("batch", 0.6100704),
                    std::tuple("pendulum", 12.874661), std::tuple("heat-control", 0.01196903848),
                    std::tuple("halo", 2.587751e-3)));

TEST_P(ControlStudy, ReachesItsOptimumByEachKindOfShooting) {
  const auto [name, optimum] = GetParam();
  const ScratchFolder folder;
  const json study = json_from("study " + std::string(name) + " --plot " + folder.word("a.svg"));
  EXPECT_EQ(study["status"], "ok");
  EXPECT_THAT(folder.read("a.svg"), HasSubstr("convergence"));
  ASSERT_EQ(study["rows"].size(), 3);
  for (const json& run : {study, study["rows"][1], study["rows"][2]}) {
    EXPECT_NEAR(run["objective"].get<double>() / optimum, 1, 1e-5) << run;
    EXPECT_LE(run["violation"].get<double>(), 1e-7) << run;
    EXPECT_LT(run["iterations"].get<int>(), 100) << run;
    EXPECT_TRUE(run.contains("seconds"));
  }
}

TEST_F(Optimised, HeatShockReachesItsOptimaInTwoStagesAndAlongTheFront) {
  const json study = json_from("study heat-shock --tol 1e-5");
  EXPECT_EQ(study["status"], "ok");
  EXPECT_NEAR(study["objective"].get<double>() / 4.73486, 1, 1e-4);
  EXPECT_LT(study["iterations_second_stage"], study["iterations_first_stage"]);
  EXPECT_NEAR(study["rows"][0]["objective"].get<double>() / 1.36959, 1, 1e-4);
  EXPECT_NEAR(study["rows"].back()["objective"].get<double>() / 66.6529, 1, 1e-4);
}

TEST_F(Optimised, HeatControlHasItsKnownMultipliers) {
  const optimal::Result free = solved(heated_square(HeatLimit::none), Shooting::single);
  EXPECT_NEAR(free.objective, 0.01051702664, 1e-8);
  EXPECT_NEAR(free.multipliers.controls[0][3], 0.00600758, 1e-6);
  for (const Shooting shooting : {Shooting::multiple, Shooting::modified}) {
    const std::vector<optimal::Imposed> at = solved(heated_square(), shooting).constraints[0];
    EXPECT_THAT((Numbers{at[2].multipliers[0], at[3].multipliers[0], at[4].multipliers[0]}),
                Pointwise(DoubleNear(2e-6), {0.031096, 0.030732, 0.014269}));
  }
}

TEST_F(Optimised, ThePendulumHasTheSameOptimumAtIndexTwo) {
  for (const Shooting shooting : {Shooting::single, Shooting::multiple, Shooting::modified}) {
    const optimal::Result result = solved(pendulum(2), shooting);
    EXPECT_TRUE(result.ok()) << result.report();
    EXPECT_NEAR(result.objective / 12.874661, 1, 1e-6);
  }
}

TEST_F(Optimised, TheWarmUpOfHaloGivesItsGuess) {
  const optimal::Result result = solved(halo_warm_up(), Shooting::single);
  EXPECT_NEAR(result.objective / 5.169257e-6, 1, 1e-6);
  EXPECT_THAT(result.design.parameters,
              Pointwise(DoubleNear(5e-8), halo().statement.model.parameters));
}

TEST_F(Optimised, ModifiedShootingGrowsLinearlyAndPlainShootingQuadratically) {
  const auto exponent = [](Shooting shooting) {
    const auto work_on = [&](std::size_t side) {
      const ControlProblem problem = heated_square(HeatLimit::on_the_interior, side);
      optimal::Options options = problem.options_at(1e-4);
      options.shooting = shooting;
      options.termination.max_iterations = 2;
      return cost_of_an_iteration(problem, options).sensitivity_work;
    };
    return std::log(work_on(16) / work_on(8)) / std::log(4);
  };
  EXPECT_NEAR(exponent(Shooting::modified), 1, 0.3);
  // On so coarse a grid the inner nodes, one direction each, grow faster than all nodes do.
  EXPECT_NEAR(exponent(Shooting::multiple), 1 + std::log(196.0 / 36) / std::log(4), 0.3);
}

TEST_F(Optimised, TheUsualToleranceCostsFewIterations) {
  const json study = json_from("study optimiser-noise catalyst pinene vanderpol batch pendulum");
  EXPECT_EQ(study["status"], "ok");
  EXPECT_EQ(study["rows"].size(), 15);
  EXPECT_LE(study["worst_ratio"].get<double>(), 1.2);
}

TEST_F(Optimised, TheExperimentDoesNotDependOnItsThreads) {
  const auto rows_on = [](const std::string& threads) {
    json rows = json_from("study optimiser pinene --starts 2 --threads " + threads)["rows"];
    for (json& row : rows) {
      row.erase("seconds");
    }
    return rows;
  };
  const json rows = rows_on("2");
  EXPECT_EQ(rows.size(), 2 * 3 * 3);
  EXPECT_EQ(rows.back()["converged"], 2);
  EXPECT_EQ(rows, rows_on("1"));
}

TEST_F(Optimised, BadUsageIsRefused) {
  expect_bad_usage("study batch --shooting double", "--shooting");
  expect_bad_usage("study optimiser rober", "the names are heat-shock, pinene, vanderpol");
}

}  // namespace
}  // namespace smoothdae::testset::control_test
