// The tool's studies, on few problems.
#include <gmock/gmock.h>

#include <cmath>

#include "harness/measures.hpp"
#include "harness/peer.hpp"
#include "testset/tool_runner.hpp"

namespace smoothdae::testset::studies_test {
namespace {

using nlohmann::json;
using testing::ElementsAre;

constexpr const char* no_peer = "SMOOTHDAE_OCTAVE_LIBRARY=";

std::vector<std::string> column(const json& study, const char* name) {
  std::vector<std::string> words;
  for (const json& row : study.at("rows")) {
    words.push_back(row.at(name));
  }
  return words;
}

double number(const json& study, std::size_t row, const char* name) {
  return study.at("rows").at(row).at(name);
}

TEST(Studies, NoiseWithoutAPeerIsSetAgainstClassic) {
  const json study = json_from("study noise chemakzo hires", no_peer);
  EXPECT_EQ(study["study"], "noise");
  EXPECT_EQ(study["status"], "ok");
  EXPECT_EQ(study["baseline"], "classic");
  EXPECT_EQ(study["rows"][0]["status"], "no_peer");
  EXPECT_EQ(study["rows"][0]["noise"], nullptr);
  const double first = number(study, 2, "ratio_to_classic");
  const double second = number(study, 7, "ratio_to_classic");
  EXPECT_DOUBLE_EQ(first, number(study, 2, "noise") / number(study, 1, "noise"));
  EXPECT_NEAR(study["geometric_mean_ratio_h211b"], std::sqrt(first * second), 1e-12);
  EXPECT_EQ(study["worst_ratio_problem_h211b"], first > second ? "chemakzo" : "hires");
  EXPECT_LT(study["worst_ratio_h211b"], 0.5);
}

TEST(Studies, NoiseNamesEachSolverOnce) {
  EXPECT_THAT(column(json_from("study noise chemakzo --controller pi42,classic"), "solver"),
              ElementsAre("daspk", "classic", "pi42", "pi42_daspk2", "classic_daspk2",
                          "pi42_replay", "classic_replay"));
}

TEST(Studies, SmoothnessAgreesWithSweepAndNeedsNoPeer) {
  const json study = json_from("study smoothness hires --per-decade 1", no_peer);
  EXPECT_EQ(study["status"], "ok");
  EXPECT_THAT(column(study, "solver"), ElementsAre("daspk", "h211b", "h211b_daspk2"));
  EXPECT_EQ(study["rows"][0]["band"], nullptr);
  EXPECT_EQ(study["rows"][2]["step_ratio"], nullptr);
  EXPECT_EQ(study["median_band_h211b_daspk2"],
            json_from("sweep hires --per-decade 1 --interface daspk2")["median_band_h211b"]);
}

TEST(Studies, TakeTheTenIfNoProblemIsNamed) {
  const json study = json_from("study smoothness --from 1e-30 --to 1e-30", no_peer);
  const std::vector<std::string> problems = column(study, "problem");
  ASSERT_EQ(problems.size(), 3 * the_ten.size());
  for (std::size_t i = 0; i < the_ten.size(); ++i) {
    EXPECT_EQ(problems[3 * i], the_ten.at(i));
  }
  EXPECT_EQ(study["status"], "failed");
}

TEST(Studies, CompareWithThePeer) {
  if (const auto reason = why_no_peer()) {
    GTEST_SKIP() << *reason;
  }
  const json study = json_from("study smoothness hires --from 1e-6 --to 1e-6");
  const json ours = json_from("run hires --interface daspk2")[0];
  const json theirs = json_from("run hires --interface peer")[0];
  EXPECT_NEAR(number(study, 2, "digits_gained"),
              ours["mescd"].get<double>() - theirs["mescd"].get<double>(), 1e-12);
  EXPECT_NEAR(study["geometric_mean_step_ratio_h211b_daspk2"],
              ours["steps"].get<double>() / theirs["steps"].get<double>(), 1e-12);
  EXPECT_EQ(study["rows"][1]["digits_gained"], nullptr);

  const json noise = json_from("study noise chemakzo");
  EXPECT_EQ(noise["baseline"], "daspk");
  EXPECT_DOUBLE_EQ(number(noise, 2, "ratio_to_daspk"),
                   number(noise, 2, "noise") / number(noise, 0, "noise"));
}

TEST(Studies, GridHasARowForEachProblem) {
  const json study = json_from("study grid hires chemakzo");
  EXPECT_THAT(column(study, "problem"), ElementsAre("hires", "chemakzo"));
  EXPECT_EQ(study["rows"][0]["1e-07"], json_from("run hires --tol 1e-7")[0]["mescd"]);
  EXPECT_EQ(study["runs"], 14);
  EXPECT_EQ(study["finished"], 14);
  EXPECT_EQ(study["finished_with_falling_error"], 14);
}

TEST(Studies, FiltersCoversEveryNamedFilter) {
  const json study = json_from("study filters");
  for (const std::string_view name : Controller::names()) {
    const bool filter = std::holds_alternative<Filter>(Controller::named(name).value().steps);
    EXPECT_EQ(study.contains("poles_" + std::string(name)), filter) << name;
  }
  EXPECT_EQ(study["poles_h211b"], "0.5, 0");
  EXPECT_EQ(study["step_gain_at_pi_h211b"], 0);
  EXPECT_NEAR(number(study, 8, "step_db"), -10, 1e-12);  // H211b at pi / 2.
  EXPECT_EQ(study["rows"][16]["step_db"], nullptr);
}

TEST(Studies, RefuseWhatDoesNotApply) {
  expect_bad_usage("study", "smoothness");
  expect_bad_usage("study noise hirez", "no problem is called");
  expect_bad_usage("study noise --interface peer", "study noise --help");
  expect_bad_usage("study filters hires", "study filters --help");
  expect_bad_usage("study grid --controller classic,h211b", "one controller");
  expect_bad_usage("study filters meeker", "meeker");
}

TEST(Studies, AnAdaptiveMeshSavesUnknownsAndRemeshingSavesSteps) {
  const json study = json_from("study amr");
  EXPECT_EQ(study["status"], "ok");
  EXPECT_LT(study["error"], 2e-4);
  EXPECT_LT(study["sensitivity_error"], 4e-4);
  EXPECT_LE(2 * study["steps"].get<int>(), study["steps_with_cold_restarts"]);
  EXPECT_LE(study["error"], study["uniform_error"]);
  EXPECT_LE(5 * study["unknowns"].get<int>(), study["uniform_unknowns"]);
  EXPECT_LT(study["fit_error"], 1e-3);
}

}  // namespace
}  // namespace smoothdae::testset::studies_test
