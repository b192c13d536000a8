// The studies of adjoint gradients, as users run them.
#include <gmock/gmock.h>

#include "harness/heat_run.hpp"
#include "harness/ida.hpp"
#include "testset/tool_runner.hpp"

namespace smoothdae::testset::gradient_studies_test {
namespace {

using nlohmann::json;

TEST(GradientStudies, EveryTimedGradientIsRight) {
  const json study = json_from("study adjoint --tol 1e-4 --repeats 1");
  EXPECT_EQ(study["status"], "ok");
  EXPECT_TRUE(study.contains("cost_patches_400_forward"));
  EXPECT_TRUE(study.contains("cost_S_band_by_hand"));
  for (const json& row : study["rows"]) {
    if (row["backward_steps"] > 0) {
      EXPECT_LT(row["error"].get<double>(), 1e-2) << row;
    }
  }
}

TEST(GradientStudies, IdasFindsTheSameGradients) {
  if (const auto reason = why_no_ida()) {
    GTEST_SKIP() << *reason;
  }
  const json study = json_from("study adjoint-idas heat2d chemakzo --per-decade 1");
  EXPECT_EQ(study["status"], "ok");
  EXPECT_EQ(study["problems_compared"], 4);
  for (const json& row : study["summary"]) {
    EXPECT_GT(row["reference_digits"].get<double>(), 7) << row;
  }
}

TEST(GradientStudies, TheHeapKeepsToTheBudget) {
  if (bytes_on_the_heap() == 0) {
    GTEST_SKIP() << "The C library does not tell the size of the heap.";
  }
  const json study = json_from("study adjoint-memory");
  EXPECT_EQ(study["status"], "ok");
  EXPECT_LE(study["growth_short"], study["budget"]);
  EXPECT_LE(study["growth_long"], study["budget"]);
  EXPECT_GT(study["growth_long_ample"], 5 * study["budget"].get<double>());
}

}  // namespace
}  // namespace smoothdae::testset::gradient_studies_test
