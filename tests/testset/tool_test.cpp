// smoothdae-testset, run as users run it.
#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <string>

#include "control/names.hpp"
#include "harness/peer.hpp"
#include "testset/tool_runner.hpp"

namespace smoothdae::testset::tool_test {
namespace {

using nlohmann::json;
using testing::HasSubstr;

json without_times(json rows) {
  for (json& row : rows) {
    row.erase("seconds");
  }
  return rows;
}

json rows_of(const std::string& arguments) {
  return without_times(json_from(arguments));
}

TEST(Tool, ListsTheProblems) {
  EXPECT_THAT(tool("list").output, testing::ContainsRegex("medakzo +ODE +400 +band 2\\+2"));
  const json rows = rows_of("list");
  ASSERT_EQ(rows.size(), 22U);
  EXPECT_EQ(rows[0]["problem"], "andrews");
  EXPECT_EQ(rows[0]["checks"], "ok");
}

// No run gets far at this tolerance, which keeps the test quick.
TEST(Tool, RunsAllProblemsIfNoneIsNamed) {
  EXPECT_EQ(rows_of("run --tol 1e-30").size(), all_problems().size());
}

// This is the first command of the README.
TEST(Tool, SolvesEveryProblemWithoutAnyOption) {
  const json rows = rows_of("run");
  ASSERT_EQ(rows.size(), all_problems().size());
  for (const json& row : rows) {
    EXPECT_EQ(row["status"], "ok") << row["problem"];
    EXPECT_EQ(row["tol"], row["problem"] == "tba" ? 1e-4 : 1e-6) << row["problem"];
  }
}

TEST(Tool, KeepsAToleranceThatIsGiven) {
  EXPECT_EQ(rows_of("run tba --tol 1e-5")[0]["tol"], 1e-5);
}

TEST(Tool, RunsThroughBothInterfaces) {
  for (const std::string way_in : {"native", "daspk2"}) {
    const json rows = rows_of("run chemakzo hires medakzo pollu --tol 1e-7 --interface " + way_in);
    ASSERT_EQ(rows.size(), 4U);
    for (const json& row : rows) {
      EXPECT_EQ(row["status"], "ok");
      EXPECT_EQ(row["controller"], "h211b");
      EXPECT_GT(row["mescd"], 5);
      EXPECT_GT(row["factorizations"], row["jacobians"]);
    }
  }
}

// This run takes more than 500 steps, and the message about that must not get into the output.
TEST(Tool, WritesPlainCsv) {
  const Outcome outcome =
      tool("--format csv run hires --tol 1e-10 --interface daspk2 --controller CLASSIC");
  EXPECT_EQ(outcome.exit_status, 0);
  EXPECT_EQ(outcome.errors, "");
  EXPECT_THAT(outcome.output,
              testing::MatchesRegex("problem,controller,tol,status,mescd,scd,steps,rejected,"
                                    "residuals,jacobians,factorizations,seconds\n"
                                    "hires,classic,1e-10,ok(,[0-9.]+){8}\n"));
}

TEST(Tool, TakesTolerancesAndNamesAsPeopleTypeThem) {
  const json expected = rows_of("run hires --tol 1e-5");
  EXPECT_EQ(expected[0]["tol"], 1e-5);
  for (const std::string tol : {"1E-5", "1d-5", "1.0D-05", "0.00001", "+1e-5", "' 1e-5 '"}) {
    EXPECT_EQ(rows_of("run Hires --tol " + tol), expected) << tol;
  }
}

TEST(Tool, AFailedRunGivesItsCauseAndExitStatusOne) {
  for (const std::string way_in : {"native", "daspk2"}) {
    const Outcome outcome = tool("run hires --tol 1e-20 --format csv --interface " + way_in);
    EXPECT_EQ(outcome.exit_status, 1);
    EXPECT_THAT(outcome.output, HasSubstr("hires,h211b,1e-20,too_much_accuracy,,,0,"));
  }
  EXPECT_EQ(tool("list >/dev/full").exit_status, 1);
}

TEST(Tool, BadUsageSaysWhatWouldDo) {
  expect_bad_usage("run hires hirez", "caraxis, chemakzo, crank");
  expect_bad_usage("run --controller h212", control::list_of_names());
  expect_bad_usage("run --interface radau", "daspk2");
  expect_bad_usage("list --format xml", "json");
  expect_bad_usage("study weaker", "meeker");
  expect_bad_usage("solve", "list, run, sweep, bench, trace and study");
  expect_bad_usage("", "Usage");
  for (const std::string tol : {"0", "-1e-6", "nan", "inf", "1e-6x", "1,5e-6", "1e999", "''"}) {
    expect_bad_usage("run --tol " + tol, "--tol");
  }
  EXPECT_EQ(tool("run --help").exit_status, 0);
}

TEST(Tool, StudyMeekerSetsOurFiguresBesideThePublishedOnes) {
  const json study = json::parse(tool("study meeker --format json").output);
  EXPECT_EQ(study["study"], "meeker");
  EXPECT_EQ(study["status"], "ok");
  EXPECT_EQ(study["rows"].size(), 20U);
  EXPECT_EQ(study["steps_published_original"], 3338);
  EXPECT_NEAR(study["steps_classic"], 3338, 200);
  EXPECT_NEAR(study["steps_thesis_settings"], study["steps_published_modified"], 150);
}

TEST(Tool, TakesSeveralControllersEachOnce) {
  const json rows = rows_of("run --controller classic,PI42 hires pollu hires");
  ASSERT_EQ(rows.size(), 4U);
  EXPECT_EQ(rows[1], rows_of("run hires --controller pi42")[0]);
  EXPECT_EQ(rows[2], rows_of("run pollu --controller classic")[0]);
  EXPECT_EQ(rows_of("run hires pollu --controller classic --controller 'pi42, classic'"), rows);
  expect_bad_usage("run --controller classic,", "no controller is called");
}

TEST(Tool, ASweepAsCsvHasTheRowsOfRunAndNothingElse) {
  const Outcome outcome = tool("sweep hires --from 1e-5 --to 1d-6 --per-decade 2 --format csv");
  EXPECT_EQ(outcome.exit_status, 0);
  EXPECT_THAT(outcome.output,
              testing::MatchesRegex("problem,controller,tol,status,mescd,scd,steps,rejected,"
                                    "residuals,jacobians,factorizations,seconds\n"
                                    "(hires,h211b,[-e0-9.]+,ok(,[0-9.]+){8}\n){3}"));
  EXPECT_THAT(outcome.errors, HasSubstr("median_band"));
}

TEST(Tool, ASweepSumsUpItsOwnRows) {
  const json sweep =
      json_from("sweep hires pollu --controller classic,h211b --to 1e-6 --per-decade 1");
  ASSERT_EQ(sweep["rows"].size(), 12U);
  EXPECT_EQ(without_times(sweep["rows"])[1],
            rows_of("run hires --controller classic --tol 1e-5")[0]);

  // Three equally spaced points have a closed form.
  const double a = sweep["rows"][0]["mescd"];
  const double b = sweep["rows"][1]["mescd"];
  const double c = sweep["rows"][2]["mescd"];
  const json& hires = sweep["summary"][0];
  EXPECT_EQ(hires["finished"], 3);
  EXPECT_NEAR(hires["slope"], (c - a) / 2, 1e-12);
  EXPECT_NEAR(hires["band"], std::abs(b - (a + c) / 2), 1e-12);

  EXPECT_GT(hires["path_band"], 0);
  EXPECT_LT(hires["path_band"], 0.5);
  const double first = hires["band"];
  const double second = sweep["summary"][2]["band"];
  EXPECT_DOUBLE_EQ(sweep["median_band_classic"], (first + second) / 2);
  EXPECT_EQ(sweep["worst_band_classic"], std::max(first, second));
  EXPECT_EQ(sweep["worst_band_problem_classic"], first > second ? "hires" : "pollu");
}

TEST(Tool, ASweepHasSixtyOneTolerancesByDefault) {
  const json rows = json_from("sweep chemakzo")["rows"];
  ASSERT_EQ(rows.size(), 61U);
  EXPECT_EQ(rows.front()["tol"], 1e-4);
  EXPECT_EQ(rows.back()["tol"], 1e-10);
}

TEST(Tool, ASweepReportsFailuresAndInventsNoFigures) {
  const Outcome outcome = tool("sweep hires --from 1e-20 --to 1e-22 --per-decade 1 --format json");
  EXPECT_EQ(outcome.exit_status, 1);
  const json sweep = json::parse(outcome.output);
  EXPECT_EQ(sweep["status"], "failed");
  EXPECT_EQ(sweep["runs_failed_h211b"], 3);
  EXPECT_EQ(sweep["summary"][0]["failures"], "too_much_accuracy at 1e-20 and 2 more");
  EXPECT_EQ(sweep["summary"][0]["band"], nullptr);
  EXPECT_EQ(sweep["median_band_h211b"], nullptr);
}

TEST(Tool, ASweepNamesTheTolerancesThatItDrops) {
  const json sweep = json_from("sweep chemakzo --from 1e-8 --to 1e-14 --per-decade 1");
  const json& summary = sweep["summary"][0];
  const std::size_t dropped = summary["dropped"];
  ASSERT_GT(dropped, 0U);
  EXPECT_EQ(summary["dropped_from"], sweep["rows"][7 - dropped]["tol"]);
}

TEST(Tool, ASweepRefusesBadRanges) {
  expect_bad_usage("sweep --from 1e-8 --to 1e-4", "must not be below");
  expect_bad_usage("sweep --from x", "--from");
  expect_bad_usage("sweep --to 0", "--to");
  expect_bad_usage("sweep --tol 1e-6", "sweep --help");
  for (const std::string number : {"0", "-1", "2.5", "ten", "99999999999"}) {
    expect_bad_usage("sweep --per-decade " + number, "--per-decade");
  }
}

// The first run takes more than 500 steps and the second fails. The peer has a message for each.
TEST(Tool, ThePeerRunsInSilence) {
  if (const auto reason = why_no_peer()) {
    GTEST_SKIP() << *reason;
  }
  const Outcome good = tool("run hires --tol 1e-10 --interface peer --format csv");
  EXPECT_EQ(good.exit_status, 0);
  EXPECT_THAT(good.output, testing::MatchesRegex("[a-z,]+\nhires,daspk,1e-10,ok[0-9.,]+\n"));
  const Outcome bad = tool("run hires --tol 1e-20 --interface peer --format csv");
  EXPECT_EQ(bad.exit_status, 1);
  EXPECT_THAT(bad.output,
              testing::MatchesRegex("[a-z,]+\nhires,daspk,1e-20,too_much_accuracy[0-9.,]+\n"));
  EXPECT_EQ(good.errors + bad.errors, "");
}

TEST(Tool, SaysWhyThereIsNoPeer) {
  const std::string run = "run hires --interface peer";
  expect_bad_usage(run, "SMOOTHDAE_OCTAVE_LIBRARY", "SMOOTHDAE_OCTAVE_LIBRARY=");
  expect_bad_usage(run, "missing.so", "SMOOTHDAE_OCTAVE_LIBRARY=./missing.so");
  expect_bad_usage(run + " --controller pi42", "its own controller");
}

}  // namespace
}  // namespace smoothdae::testset::tool_test
