#include <gtest/gtest.h>

#include <cmath>
#include <cstdint>
#include <map>
#include <string>

#include "harness/digits.hpp"
#include "harness/meeker.hpp"
#include "harness/solving.hpp"
#include "tool/commands.hpp"

namespace smoothdae::testset::problems_test {
namespace {

TEST(Problems, MeetTheirChecks) {
  ASSERT_EQ(all_problems().size(), 22U);
  for (const TestProblem& problem : all_problems()) {
    EXPECT_GE(problem.checks.size(), 2U);
    EXPECT_LT(problem.check_error(), check_tolerance) << problem.name;
  }
}

TEST(Problems, StartConsistently) {
  // The published values of these are rounded to fewer digits.
  const std::map<std::string_view, double> rounded = {
      {"crank", 1e-6}, {"tba", 1e-6}, {"wheel", 1e-6}};
  for (const TestProblem& problem : all_problems()) {
    const double allowed = rounded.contains(problem.name) ? rounded.at(problem.name) : 1e-13;
    std::vector<double> r(problem.y0.size());
    problem.residual(problem.times[0], problem.y0, problem.yp0, r);
    for (std::size_t i = 0; i < r.size(); ++i) {
      EXPECT_NEAR(r[i], 0, allowed * (1 + std::abs(problem.yp0[i]))) << problem.name << ' ' << i;
    }
  }
}

TEST(Problems, DeclareThePublishedIndices) {
  std::map<int, std::string> names;
  for (const TestProblem& problem : all_problems()) {
    names[problem.index()] += std::string(problem.name) + ' ';
    EXPECT_EQ(problem.variable_indices().size(), problem.index() > 1 ? problem.y0.size() : 0);
  }
  EXPECT_EQ(names[1], "chemakzo nand tba transamp ");
  EXPECT_EQ(names[2], "crank fekete pump water wheel ");
  EXPECT_EQ(names[3], "andrews caraxis ");
}

TEST(Problems, TheChecksCatchASlip) {
  TestProblem problem = *find_problem("HIRES");
  problem.checks[1].value[4] *= 1 + 1e-9;
  EXPECT_GT(problem.check_error(), check_tolerance);
}

// Table 3.5 of the thesis gives this solution 8.42 digits.
TEST(Digits, AreThoseOfTheThesis) {
  const std::vector<double> y = {
      0.7371312961567492e-3, 0.1442485802675641e-3, 0.5888730472692921e-4, 0.1175651414497739e-2,
      0.2386357406760650e-2, 0.6238972088227086e-2, 0.2849999231945713e-2, 0.2850000768054287e-2};
  EXPECT_NEAR(mescd(*find_problem("hires"), 1e-10, y), 8.42, 0.005);
  // The largest relative error is that of y6, 3.8355e-9 in 6.2390e-3.
  EXPECT_NEAR(scd(*find_problem("hires"), y), 6.211, 0.001);
}

TEST(Meeker, TheDefaultThroughDdaspkHasTheModifiedSolversDigitsInFewerStepsThanTheOriginal) {
  std::int64_t steps = 0;
  for (const meeker::Row& row : meeker::table) {
    const TestProblem& problem = *find_problem(row.problem);
    const Solution solution = solve_through_daspk2(problem, row.tol, "h211b");
    ASSERT_TRUE(solution.ok()) << row.problem << ": " << solution.status;
    EXPECT_GE(mescd(problem, row.tol, solution.y), row.modified.mescd - 0.2) << row.problem;
    steps += solution.statistics.steps;
  }
  EXPECT_LT(steps, 3338);
}

TEST(Meeker, TheThesisSettingsRepeatItsTable) {
  for (const meeker::Row& row : meeker::table) {
    const TestProblem& problem = *find_problem(row.problem);
    const Solution solution = solve_natively(problem, row.tol, meeker::modified_solver());
    ASSERT_TRUE(solution.ok()) << row.problem << ": " << solution.status;
    EXPECT_NEAR(mescd(problem, row.tol, solution.y), row.modified.mescd, 0.2) << row.problem;
    EXPECT_NEAR(static_cast<double>(solution.statistics.steps) / row.modified.steps, 1, 0.1);
  }
}

// There is one integrator, and these problems' dF/dy' fits in the legacy arrays.
TEST(Interfaces, GiveTheSameBitsUnderEveryController) {
  for (const std::string_view problem_name : {"chemakzo", "hires", "orego", "pollu", "vdpol"}) {
    const TestProblem& problem = *find_problem(problem_name);
    for (const std::string_view name : Controller::names()) {
      Controller controller = Controller::named(name).value();
      controller.proportionality = 0;
      if (std::holds_alternative<Filter>(controller.steps)) {
        controller.set_point = 0.048;  // That of a relinked program.
      }
      const Solution native = solve_natively(problem, 1e-6, controller);
      const Solution legacy = solve_through_daspk2(problem, 1e-6, name);
      ASSERT_TRUE(native.ok()) << problem.name << ' ' << name;
      EXPECT_GT(mescd(problem, 1e-6, native.y), 3) << problem.name << ' ' << name;
      EXPECT_EQ(legacy.y, native.y) << problem.name << ' ' << name;
      EXPECT_EQ(legacy.statistics.factorizations, native.statistics.factorizations);
    }
  }
}

}  // namespace
}  // namespace smoothdae::testset::problems_test
