// smoothdae-testset, run as users run it.
#include <gmock/gmock.h>
#include <sys/wait.h>

#include <cstdio>
#include <nlohmann/json.hpp>
#include <string>

namespace {

using nlohmann::json;
using testing::HasSubstr;

struct Outcome {
  int exit_status;
  std::string output;  // Standard output and standard error.
};

Outcome tool(const std::string& arguments) {
  const std::string command = "'" SMOOTHDAE_TOOL "' 2>&1 " + arguments;
  FILE* pipe = popen(command.c_str(), "r");  // NOLINT(cert-env33-c): running it is the test.
  std::string output;
  for (int letter = std::fgetc(pipe); letter != EOF; letter = std::fgetc(pipe)) {
    output += static_cast<char>(letter);
  }
  const int status = pclose(pipe);
  return {WIFEXITED(status) ? WEXITSTATUS(status) : -1, output};
}

json rows_of(const std::string& arguments) {
  json rows = json::parse(tool(arguments + " --format json").output);
  for (json& row : rows) {
    row.erase("seconds");
  }
  return rows;
}

void expect_bad_usage(const std::string& arguments, const std::string& words) {
  const Outcome outcome = tool(arguments);
  EXPECT_EQ(outcome.exit_status, 2) << arguments;
  EXPECT_THAT(outcome.output, HasSubstr(words));
}

TEST(Tool, ListsTheProblems) {
  EXPECT_THAT(tool("list").output, testing::ContainsRegex("medakzo +ODE +400 +band 2\\+2"));
  const json rows = rows_of("list");
  ASSERT_EQ(rows.size(), 4U);
  EXPECT_EQ(rows[0]["problem"], "chemakzo");
  EXPECT_EQ(rows[0]["checks"], "ok");
}

TEST(Tool, RunsAllProblemsIfNoneIsNamed) {
  for (const std::string way_in : {"native", "daspk2"}) {
    const json rows = rows_of("run --tol 1e-7 --interface " + way_in);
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
  expect_bad_usage("run hires hirez", "chemakzo, hires, medakzo, pollu");
  expect_bad_usage("run --controller h212", "h211b, pi42, h110, classic");
  expect_bad_usage("run --interface ida", "daspk2");
  expect_bad_usage("list --format xml", "json");
  expect_bad_usage("study weaker", "meeker");
  expect_bad_usage("solve", "list, run and study");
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

}  // namespace
