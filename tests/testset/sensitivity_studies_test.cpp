// The studies of sensitivities, as users run them.
#include <gmock/gmock.h>

#include <cmath>
#include <string>

#include "harness/combinations.hpp"
#include "harness/ida.hpp"
#include "testset/tool_runner.hpp"

namespace smoothdae::testset::sensitivity_studies_test {
namespace {

using nlohmann::json;

json study_of(const std::string& name, const std::string& arguments) {
  json study = json_from("study " + name + " " + arguments);
  EXPECT_EQ(study["study"], name);
  EXPECT_EQ(study["status"], "ok");
  return study;
}

TEST(SensitivityStudies, Heat2dStandsBesideTheThesis) {
  const json study = study_of("heat2d", "--controller h211b --repeats 1");
  ASSERT_EQ(study["rows"].size(), 3U);
  EXPECT_EQ(study["steps_published_original"], 234);
  EXPECT_EQ(study["iterations_published_modified"], 440);
  EXPECT_LT(study["steps_h211b"], 234);
  EXPECT_LT(study["value_error_h211b"].get<double>(), 1e-3);
  EXPECT_LT(study["sensitivity_error_h211b"].get<double>(), 1e-3);
  EXPECT_GT(study["rows"][2]["value_difference"].get<double>(), 0);
}

TEST(SensitivityStudies, FoodwebRunsUnderEveryController) {
  const json study = study_of("foodweb", "--repeats 1");
  EXPECT_EQ(study["steps_published_modified"], 109);
  for (const std::string_view name : Controller::names()) {
    EXPECT_LT(study["value_error_" + std::string(name)].get<double>(), 1e-3) << name;
    EXPECT_LT(study["sensitivity_error_" + std::string(name)].get<double>(), 1e-3) << name;
  }
}

TEST(SensitivityStudies, TheReferencesAreTriedInEveryCombination) {
  const json study = study_of("references", "Index1 index1 --tol 1e-7");
  EXPECT_EQ(study["runs"], why_no_sparse_solver() ? 36 : 48);
  EXPECT_EQ(study["met"], study["runs"]);
  ASSERT_EQ(study["summary"].size(), 4U);
  const json& exact = study["summary"][3];
  EXPECT_EQ(exact["residuals"], "automatic");
  EXPECT_EQ(exact["tol"], 1e-7);
  EXPECT_GT(exact["sensitivity_error"].get<double>(), 0);
  EXPECT_LT(exact["sensitivity_error"].get<double>(), 1e-5);
}

TEST(SensitivityStudies, AReferenceThatIsNotReachedIsAFailure) {
  const Outcome outcome = tool("study references index1 --tol 1e-18 --format json");
  EXPECT_EQ(outcome.exit_status, 1);
  EXPECT_EQ(json::parse(outcome.output)["met"], 0);
}

TEST(SensitivityStudies, NoiseIsSetAgainstClassic) {
  const json study = study_of("sensitivity-noise", "chemakzo");
  const json& rows = study["rows"];
  ASSERT_EQ(rows.size(), 2U);
  EXPECT_EQ(rows[0]["controller"], "classic");
  EXPECT_EQ(rows[1]["derivative"], "automatic");
  const double ratio = rows[1]["noise"].get<double>() / rows[0]["noise"].get<double>();
  EXPECT_NEAR(study["geometric_mean_ratio_h211b"].get<double>() / ratio, 1, 1e-12);
}

TEST(SensitivityStudies, IdasFindsTheSameSensitivities) {
  if (const auto reason = why_no_ida()) {
    expect_bad_usage("study idas", *reason);
    GTEST_SKIP() << *reason;
  }
  const json study = study_of("idas", "heat2d index1 --to 1e-8 --per-decade 1");
  EXPECT_EQ(study["problems_compared"], 2);
  EXPECT_EQ(study["rows"].size(), 2U * 2U * 5U);
  for (const json& row : study["summary"]) {
    EXPECT_GT(row["reference_digits"].get<double>(), 9);
    const auto number = [&row](const char* column) { return row[column].get<double>(); };
    EXPECT_NEAR(number("sum_ratio"),
                (number("residuals") + number("sensitivities")) /
                    (number("idas_residuals") + number("idas_sensitivities")),
                1e-12);
  }
  for (const json& row : study["rows"]) {  // Each of at least two directions counts.
    EXPECT_GE(row["sensitivity_evaluations"].get<int>(), 2 * row["steps"].get<int>());
  }
}

TEST(SensitivityStudies, TheCostOfAParameterIsThatOverTheFastestPlainSolve) {
  const json study = study_of("parameters", "--tol 1e-3 --repeats 1");
  EXPECT_EQ(study["summary"].size(), 6U);
  EXPECT_TRUE(study["exponent"].is_number());
  EXPECT_EQ(study["rows"].back()["directions"], 1000);
  const double plain = study["plain_ms"];
  for (const json& row : study["rows"]) {
    const double ms = row["ms"];
    if (row["directions"] == 0) {
      EXPECT_GE(ms, plain);
    } else if (row["directions"] == 25 && row["method"] == "staggered") {
      EXPECT_NEAR(study["cost"].get<double>(), (ms - plain) / (25 * plain), 1e-9);
    }
  }
}

TEST(SensitivityStudies, RefuseBadUsage) {
  expect_bad_usage("study references hires", "foodweb_prey, foodweb_1000, index1");
  expect_bad_usage("study idas nand", "pollu, heat2d, foodweb");
  expect_bad_usage("study heat2d --controller smooth", "no controller is called");
  expect_bad_usage("study heat2d --up-to 1e3", "study heat2d --help");
  expect_bad_usage("study parameters --tol 0", "--tol");
}

}  // namespace
}  // namespace smoothdae::testset::sensitivity_studies_test
