// The tool's --plot.
#include <gmock/gmock.h>

#include <cstdlib>
#include <fstream>
#include <iterator>

#include "testset/tool_runner.hpp"

namespace smoothdae::testset::plot_test {
namespace {

namespace fs = std::filesystem;
using testing::AllOf;
using testing::HasSubstr;
using testing::Not;

class PlotFiles : public testing::Test {
 protected:
  [[nodiscard]] std::ptrdiff_t files() const {
    return std::distance(fs::directory_iterator(folder.path()), fs::directory_iterator());
  }

  ScratchFolder folder;
};

class Plots : public PlotFiles {
 protected:
  void SetUp() override {
    // NOLINTNEXTLINE(cert-env33-c,bugprone-command-processor,concurrency-mt-unsafe)
    if (std::system("command -v gnuplot >/dev/null") != 0) {
      GTEST_SKIP() << "gnuplot is not installed";
    }
  }

  std::string draw(const std::string& command, const std::string& name = "x.svg", int status = 0) {
    const Outcome outcome = tool(command + " --plot " + folder.word(name));
    EXPECT_EQ(outcome.exit_status, status) << command;
    EXPECT_EQ(outcome.errors, "") << command;
    return folder.read(name);
  }
};

TEST_F(Plots, ASweepShowsEachControllerOnWhiteAndNamesNoPath) {
  EXPECT_THAT(draw("sweep chemakzo --controller classic,h211b --per-decade 1"),
              AllOf(HasSubstr("chemakzo, classic"), HasSubstr("chemakzo, h211b"),
                    HasSubstr("band "), HasSubstr("residual calls"), HasSubstr("fill=\"#ffffff\""),
                    HasSubstr("</svg>"), Not(HasSubstr(folder.path().string()))));
  EXPECT_EQ(files(), 1);
}

TEST_F(Plots, EveryOtherKindIsDrawn) {
  EXPECT_THAT(draw("run hires"),
              AllOf(HasSubstr("y8"), HasSubstr("step size"), HasSubstr("order")));
  EXPECT_THAT(draw("study noise chemakzo"), HasSubstr("change of k1"));
  EXPECT_THAT(draw("study smoothness hires --per-decade 1"), HasSubstr("h211b_daspk2"));
  EXPECT_THAT(draw("study filters"), HasSubstr("pi42"));
  EXPECT_THAT(draw("study filters", "x.PNG"), testing::StartsWith("\x89PNG"));
}

TEST_F(Plots, TheStudiesOfSensitivitiesAreDrawn) {
  EXPECT_THAT(draw("study foodweb --controller h211b --repeats 1"),
              AllOf(HasSubstr("dc1 / dbeta"), HasSubstr("t = 0.1"), HasSubstr("step size")));
  EXPECT_THAT(draw("study parameters --tol 1e-2 --repeats 1"), HasSubstr("cost of a direction"));
}

TEST_F(Plots, ATraceIsSummedUpAndDrawn) {
  const std::string trace = folder.word("steps.csv");
  const auto run = json_from("run hires --interface daspk2", "SMOOTHDAE_TRACE=" + trace).at(0);
  const auto accepted = json_from("trace " + trace).at(0);
  EXPECT_EQ(accepted.at("value"), "ok");
  EXPECT_EQ(accepted.at("attempts"), run.at("steps"));
  EXPECT_THAT(draw("trace " + trace), HasSubstr("limiting component"));

  std::ofstream(folder.path() / "steps.csv", std::ios::app) << "1,2,cut sho";
  EXPECT_EQ(json_from("trace " + trace).at(0), accepted);
  std::ofstream(folder.path() / "steps.csv") << "a,b\n";
  expect_bad_usage("trace " + trace, "line 1");
  std::ofstream(folder.path() / "steps.csv") << "";
  expect_bad_usage("trace " + trace, "no attempts");
  expect_bad_usage("trace " + folder.word("missing.csv"), "cannot be read");
}

TEST_F(Plots, TheLastRowOfATraceNeedsNoLineEnd) {
  std::ofstream(folder.path() / "steps.csv")
      << "t,step,order,status,error,iterations,matrix,component,direction\n"
         "0,1,1,ok,0.1,1,first,0,\n1,1,1,ok,0.1,1,kept,0,";
  EXPECT_EQ(json_from("trace " + folder.word("steps.csv")).at(0).at("attempts"), 2);
}

TEST_F(Plots, FailedRunsAndSinglePointsAreDrawnToo) {
  EXPECT_THAT(draw("run hires --tol 1e-20", "x.svg", 1), HasSubstr("accuracy"));
  EXPECT_THAT(draw("sweep hires --from 1e-20 --to 1e-21", "x.svg", 1), HasSubstr("11 failed"));
  EXPECT_THAT(draw("sweep hires --to 1e-4"), Not(HasSubstr("band ")));
}

TEST_F(Plots, TheFileNameIsTakenLiterally) {
  EXPECT_THAT(draw("study filters", "| it's \"a\" `b` $(c);\n.svg"), HasSubstr("</svg>"));
  EXPECT_EQ(files(), 1);
}

TEST_F(Plots, ALinkStaysALink) {
  std::ofstream(folder.path() / "real.svg") << "old";
  fs::create_symlink("real.svg", folder.path() / "x.svg");
  draw("study filters");
  EXPECT_THAT(folder.read("real.svg"), HasSubstr("</svg>"));
}

TEST_F(PlotFiles, TroubleIsReportedBeforeAnyWork) {
  fs::create_directory(folder.path() / "folder.svg");
  const std::string file = folder.word("x.svg");
  expect_bad_usage("sweep --plot " + folder.word("x.pdf"), ".svg or .png");
  expect_bad_usage("sweep --plot ''", ".svg or .png");
  expect_bad_usage("sweep --plot " + folder.word("missing/x.svg"), "cannot write");
  expect_bad_usage("sweep --plot " + folder.word("folder.svg"), "not a plain file");
  expect_bad_usage("sweep --plot " + file, "gnuplot-nox", "PATH=" + folder.word(""));
  expect_bad_usage("study grid --plot " + file, "--plot");
  expect_bad_usage("list --plot " + file, "--plot");
  EXPECT_EQ(files(), 1);
}

TEST_F(Plots, RunNeedsOneProblemAndTheNativeInterface) {
  expect_bad_usage("run hires pollu --plot " + folder.word("x.svg"), "one problem");
  expect_bad_usage("run hires --interface daspk2 --plot " + folder.word("x.svg"), "native");
  EXPECT_EQ(files(), 0);
}

// This gnuplot passes the trial, then breaks off in the middle of the picture.
TEST_F(PlotFiles, AFailedPlotKeepsTheOldFileAndTheResults) {
  std::ofstream(folder.path() / "x.svg") << "old";
  std::ofstream(folder.path() / "gnuplot") << R"(#!/bin/sh
echo '<svg'
if [ -e "$0.tried" ]; then echo 'out of ink' >&2; exit 1; fi
: >"$0.tried"
)";
  fs::permissions(folder.path() / "gnuplot", fs::perms::owner_all);
  const Outcome outcome =
      tool("run hires --plot " + folder.word("x.svg"), "PATH=" + folder.word(""));
  EXPECT_EQ(outcome.exit_status, 1);
  EXPECT_THAT(outcome.output, HasSubstr("hires"));
  EXPECT_THAT(outcome.errors, HasSubstr("out of ink"));
  EXPECT_EQ(folder.read("x.svg"), "old");
  EXPECT_EQ(files(), 3);
}

}  // namespace
}  // namespace smoothdae::testset::plot_test
