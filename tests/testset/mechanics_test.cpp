// Structure and long mechanical runs on the published problems.
#include <gmock/gmock.h>

#include <cmath>

#include "harness/optimisers.hpp"
#include "problems/crane.hpp"
#include "problems/pendulums.hpp"
#include "problems/test_problem.hpp"
#include "smoothdae/solver.hpp"
#include "testset/tool_runner.hpp"

namespace smoothdae::testset::mechanics_test {
namespace {

using nlohmann::json;
using structure::Placement;

// nand is an ODE with a regular matrix before its slopes, which the test set counts as index 1.
// transamp's matrix is singular without a column of zeros: the known case of structural failure.
TEST(Structure, OfTheTestSetIsAsPublishedOrFlagged) {
  for (const TestProblem& problem : all_problems()) {
    const structure::Analysis found = structure::analyze(statement_of(problem));
    if (problem.name == "transamp") {
      EXPECT_EQ(found.status, structure::Status::singular);
      continue;
    }
    std::vector<int> indices = problem.variable_indices();
    indices.resize(problem.y0.size(), 1);
    EXPECT_EQ(found.status, structure::Status::ok) << problem.name;
    EXPECT_EQ(found.index, problem.name == "nand" ? 0 : problem.index()) << problem.name;
    EXPECT_EQ(found.indices, indices) << problem.name;
  }
}

TEST(Structure, OfAChainTakesCallsThatGrowWithTheLogarithmOfItsLength) {
  const auto calls_for = [](std::size_t links) {
    Problem chain = chain_of_pendulums(links);
    int calls = 0;
    chain.residual = [&, plain = chain.residual](double t, ConstVector y, ConstVector yp,
                                                 Vector r) {
      ++calls;
      return plain(t, y, yp, {}, r);
    };
    const structure::Analysis found = structure::analyze(chain);
    EXPECT_TRUE(found.ok()) << found.message;
    EXPECT_EQ(found.index, 3);
    EXPECT_EQ(found.degrees_of_freedom, 2 * links);
    return calls;
  };
  EXPECT_LT(calls_for(2000), 2 * calls_for(200));
}

TEST(Structure, AReducedPendulumKeepsItsLengthForAThousandPeriods) {
  Solver solver(reduced_pendulum(structure::TargetIndex::two).problem,
                {.rtol = 1e-5, .atol = 1e-5});
  const double end = 1000 * period_of_the_pendulum();
  double worst = 0;
  while (solver.state().t < end) {
    ASSERT_EQ(solver.step_towards(end), Status::ok) << solver.message();
    worst = std::max(worst, std::abs(std::hypot(solver.state().y[0], solver.state().y[1]) - 1));
  }
  EXPECT_LT(worst, 1e-5);
}

// The logarithmic norms were computed with exact Jacobians.
TEST(Crane, IsPartitionedAsInThePaper) {
  for (const auto& [start, tension, without, with] :
       {std::tuple(CraneStart::on_the_path, 970.09394, 1.308528, 1.308557),
        std::tuple(CraneStart::published, 86.657391, 0.508616, 0.526244)}) {
    const structure::Partition found = partition_of_the_crane(crane_model(start));
    ASSERT_EQ(found.decisions.size(), 4);
    EXPECT_EQ(found.decisions[0].placement, Placement::index_1);
    EXPECT_EQ(found.decisions[1].placement, Placement::differentiated);
    EXPECT_EQ(found.decisions[2].placement, Placement::optimizer);
    EXPECT_EQ(found.decisions[3].placement, Placement::optimizer);
    EXPECT_NEAR(found.algebraic[0], tension, 1e-5);
    EXPECT_NEAR(found.decisions[1].growth_without, without, 1e-6);
    EXPECT_NEAR(found.decisions[1].growth_with, with, 1e-6);
  }
}

TEST(Crane, HasIndexFiveAndReachesBothOptima) {
  if (optimisers().empty() || optimisers().back().name != "slsqp") {
    GTEST_SKIP() << "It takes minutes without NLopt.";
  }
  const json study = json_from("study crane");
  EXPECT_EQ(study["status"], "ok");
  EXPECT_EQ(study["index"], 5);
  EXPECT_NEAR(study["objective"].get<double>(), 6.91173e-4, 5e-9);
  EXPECT_LT(study["violation"].get<double>(), 1e-7);
  EXPECT_LT(study["objective_case_a"].get<double>(), 1e-9);
  EXPECT_GT(study["rows"][2]["slack"].get<double>(), 100 * study["rows"][1]["slack"].get<double>());
}

json plotted(const std::string& name) {
  const ScratchFolder folder;
  json study = json_from("study " + name + " --plot " + folder.word("a.svg"));
  EXPECT_THAT(folder.read("a.svg"), testing::HasSubstr("BDF"));
  EXPECT_EQ(study["status"], "ok");
  return study;
}

// An independent calculation gave 4.4e-4 and 2.6e-2.
TEST(GeometricStudies, KeplerKeepsItsEnergyWithoutDrift) {
  const json study = plotted("kepler");
  EXPECT_NEAR(study["energy_error"].get<double>(), 4.4e-4, 0.1e-4);
  EXPECT_NEAR(study["energy_error_constant_step"].get<double>(), 2.6e-2, 0.1e-2);
  EXPECT_LT(study["energy_error_400_orbits"].get<double>(), 1e-3);
  EXPECT_NEAR(study["drift"].get<double>(), 1, 0.01);
  EXPECT_LT(study["angular_momentum_error"].get<double>(), 1e-12);
  EXPECT_NEAR(study["order"].get<double>(), 2, 0.05);
}

TEST(GeometricStudies, ThePendulumLosesEnergyInProportionToItsDamping) {
  const json study = plotted("damped-pendulum");
  EXPECT_NEAR(study["exponent"].get<double>(), 1, 0.01);
  for (const json& row : study["rows"]) {
    EXPECT_NEAR(row["verlet"].get<double>() / row["accurate"].get<double>(), 1, 0.02) << row;
  }
}

TEST(GeometricStudies, AdaptiveStepsFollowTheContactSpringFarBetterThanConstantOnes) {
  const json study = plotted("contact-spring");
  EXPECT_LT(study["error"].get<double>(), 1e-3);
  EXPECT_GT(study["error_constant_step"].get<double>(), 30 * study["error"].get<double>());
}

}  // namespace
}  // namespace smoothdae::testset::mechanics_test
