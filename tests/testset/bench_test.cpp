// The commands that measure speed, as users run them. Times vary, so only their shapes are held.
#include <gmock/gmock.h>

#include <cmath>

#include "harness/ida.hpp"
#include "harness/peer.hpp"
#include "testset/tool_runner.hpp"

namespace smoothdae::testset::bench_test {
namespace {

using nlohmann::json;
using testing::HasSubstr;

constexpr const char* brief = " --from 1e-4 --to 1e-7 --per-decade 1 --repeats 1";

json bench(const std::string& arguments, const std::string& environment = "") {
  return json_from("bench " + arguments + brief, environment);
}

TEST(Bench, HasARowForEachProblemAndWayIn) {
  const Outcome csv = tool(std::string("bench hires rober --controller pi42 --format csv") + brief);
  EXPECT_EQ(csv.exit_status, 0);
  EXPECT_THAT(csv.output,
              testing::MatchesRegex(
                  "problem,solver,runs,finished,daspk_finished,basis,digits,digits_gained,ms,"
                  "speed_up,calls_to_daspk,ida_basis,calls_to_ida,over_limit\n"
                  "((hires|rober),pi42(_daspk2(_stepwise)?)?,4,4(,[-a-z0-9.]*){10}\n){6}"));
  EXPECT_THAT(csv.errors, HasSubstr("worst_speed_up_problem"));
  EXPECT_THAT(tool(std::string("bench hires") + brief).output, HasSubstr("\nblas: "));
}

TEST(Bench, MeansAreGivenWithAndWithoutTheRowsAtEqualTol) {
  if (const auto reason = why_no_peer()) {
    GTEST_SKIP() << *reason;
  }
  const json result = bench("hires pump andrews");
  const json& hires = result["rows"][0];
  const json& pump = result["rows"][3];
  const json& andrews = result["rows"][6];
  EXPECT_EQ(hires["basis"], "accuracy");
  EXPECT_EQ(hires["digits_gained"], 0);
  EXPECT_EQ(pump["basis"], "tol");
  EXPECT_EQ(andrews["daspk_finished"], 0);
  EXPECT_TRUE(andrews["speed_up"].is_null());
  EXPECT_EQ(result["problems_with_daspk_h211b"], 1);
  EXPECT_EQ(result["problems_with_daspk_any_basis_h211b"], 2);
  EXPECT_NEAR(result["geometric_mean_speed_up_h211b"], hires["speed_up"], 1e-9);
  EXPECT_EQ(result["median_speed_up_h211b"], hires["speed_up"]);
  EXPECT_NEAR(result["geometric_mean_speed_up_any_basis_h211b"],
              std::sqrt(hires["speed_up"].get<double>() * pump["speed_up"].get<double>()), 1e-9);
}

// The classic controller follows DASPK's rules, as does IDA.
TEST(Bench, TheClassicControllerMakesAboutAsManyCallsAsThePeers) {
  if (const auto reason = why_no_peer() ? why_no_peer() : why_no_ida()) {
    GTEST_SKIP() << *reason;
  }
  const json row = json_from("bench plei --controller classic --repeats 1")["rows"][1];
  EXPECT_EQ(row["solver"], "classic_daspk2");
  EXPECT_NEAR(row["calls_to_daspk"], 1, 0.15);
  EXPECT_NEAR(row["calls_to_ida"], 1, 0.15);
}

TEST(Bench, WithoutThePeerItSaysSoAndGivesWhatItCan) {
  const json result = bench("hires", "SMOOTHDAE_OCTAVE_LIBRARY=");
  EXPECT_EQ(result["status"], "ok");
  EXPECT_THAT(result["warning"].get<std::string>(), HasSubstr("install Octave"));
  EXPECT_TRUE(result["geometric_mean_speed_up_h211b"].is_null());
  EXPECT_GT(result["rows"][0]["over_limit"], 0);
}

TEST(Bench, AFailureThatThePeerDoesNotShareGivesExitStatusOne) {
  const std::string hopeless = "bench hires --from 1e-18 --to 1e-18 --repeats 1";
  EXPECT_EQ(tool(hopeless, "SMOOTHDAE_OCTAVE_LIBRARY=").exit_status, 1);
  EXPECT_EQ(tool(hopeless).exit_status, why_no_peer() ? 1 : 0);
}

TEST(Bench, AProblemsOwnRangeHoldsUnlessTheTightestTolIsGiven) {
  const std::string fekete = "bench fekete --from 1e-8 --per-decade 1 --repeats 1";
  EXPECT_EQ(json_from(fekete)["rows"][0]["runs"], 1);
  EXPECT_EQ(json_from(fekete + " --to 1e-9")["rows"][0]["runs"], 2);
}

TEST(Bench, DrawsTimeAndCallsAgainstDigits) {
  const ScratchFolder folder;
  const Outcome outcome = tool("bench hires --plot " + folder.word("work.svg") + brief);
  if (outcome.exit_status == 2 && outcome.errors.find("gnuplot") != std::string::npos) {
    GTEST_SKIP() << outcome.errors;
  }
  for (const char* words : {"hires: time", "hires: residual calls", "h211b_daspk2_stepwise"}) {
    EXPECT_THAT(folder.read("work.svg"), HasSubstr(words));
  }
}

TEST(Bench, RefusesBadUsage) {
  expect_bad_usage("bench hirez", "caraxis, chemakzo, crank");
  expect_bad_usage("bench --repeats 0", "--repeats");
  expect_bad_usage("bench --from 1e-11", "must not be below --to, 1e-10");
  expect_bad_usage("bench --interface native", "bench --help");
  expect_bad_usage("study ensemble --threads 0", "--threads");
  expect_bad_usage("study scaling --up-to 10", "--up-to");
  expect_bad_usage("study scaling --up-to nan", "--up-to");
  expect_bad_usage("run hires --interface ida --controller pi42", "its own controller");
}

TEST(Bench, IdaIsAnInterfaceIfTheBuildHasIt) {
  if (const auto reason = why_no_ida()) {
    expect_bad_usage("run hires --interface ida", *reason);
    GTEST_SKIP() << *reason;
  }
  const json row = json_from("run hires --interface ida")[0];
  EXPECT_EQ(row["controller"], "ida");
  EXPECT_EQ(row["steps"], solve_through_ida(*find_problem("hires"), 1e-6).statistics.steps);
}

TEST(Bench, AnEnsembleOnThreadsGivesTheSerialResults) {
  const json study = json_from("study ensemble chemakzo nand --tol 1e-4 --threads 3 --repeats 1");
  EXPECT_EQ(study["status"], "ok");
  EXPECT_EQ(study["threads"], 3);
  ASSERT_EQ(study["rows"].size(), 2U);
  for (const json& row : study["rows"]) {
    EXPECT_EQ(row["identical"], "yes");
    EXPECT_EQ(row["finished"], row["members"]);
  }
}

TEST(Bench, ScalingGoesUpToTheSizeAskedFor) {
  const json study = json_from("study scaling --up-to 1e4 --repeats 1");
  EXPECT_EQ(study["status"], "ok");
  std::vector<std::string> cases;
  for (const json& row : study["rows"]) {
    cases.push_back(row["solver"].get<std::string>() + " " + row["unknowns"].dump());
    EXPECT_LT(row["error"], 1e-5);
  }
  std::vector<std::string> expected = {"krylov 1089", "krylov 12769"};
  if (!why_no_sparse_solver()) {
    expected.insert(expected.end(), {"sparse 1089", "sparse 12769"});
  }
  EXPECT_EQ(cases, expected);
}

TEST(Bench, TheSparseStudySetsTheSparseSolverBesideTheDenseOnes) {
  if (const auto reason = why_no_sparse_solver()) {
    expect_bad_usage("study sparse", *reason);
    expect_bad_usage("run --interface sparse", *reason);
    GTEST_SKIP() << *reason;
  }
  const json rows = json_from("study sparse water --repeats 1")["rows"];
  ASSERT_EQ(rows.size(), why_no_peer() ? 2U : 3U);
  EXPECT_EQ(rows[0]["solver"], "h211b_sparse");
  EXPECT_EQ(rows[0]["residuals"],
            json_from("run water --tol 1e-4 --interface sparse")[0]["residuals"]);
  EXPECT_NE(rows[0]["residuals"], rows[1]["residuals"]);
  if (!why_no_peer()) {
    EXPECT_NEAR(rows[0]["speed_up"],
                rows[2]["seconds"].get<double>() / rows[0]["seconds"].get<double>(), 1e-9);
  }
}

// Debian keeps the reference libraries in folders of their own, whichever ones it has chosen.
TEST(ReferenceLapack, SolvesLargeDenseAndBandProblems) {
  const std::string folders = SMOOTHDAE_REFERENCE_LAPACK;
  if (folders.empty()) {
    GTEST_SKIP() << "the folders of the reference BLAS and LAPACK were not found";
  }
  const std::string environment = "LD_LIBRARY_PATH='" + folders + "'";
  EXPECT_THAT(bench("hires", environment)["blas"].get<std::string>(), HasSubstr("/lapack/"));
  for (const std::string way_in : {"native", "daspk2"}) {
    const json rows = json_from("run fekete emep medakzo --interface " + way_in, environment);
    EXPECT_EQ(rows.size(), 3U);
    for (const json& row : rows) {
      ASSERT_EQ(row["status"], "ok") << row;
      EXPECT_GT(row["mescd"], 4) << row;
    }
  }
}

}  // namespace
}  // namespace smoothdae::testset::bench_test
