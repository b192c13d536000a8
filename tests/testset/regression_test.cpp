// Every problem under every controller: digits against the published reference, and work.
//
// baseline.csv holds what each achieved when it was last accepted. It only detects change, so
// the digits must also clear a floor that does not depend on it. A failure prints the row to put
// there if the change is wanted.
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <iomanip>
#include <optional>
#include <set>
#include <sstream>
#include <string>
#include <tuple>
#include <vector>

#include "harness/digits.hpp"
#include "harness/solving.hpp"
#include "harness/sweep.hpp"

namespace smoothdae::testset::regression_test {
namespace {

// Means over a few tolerances, which scatter less than single runs.
struct Figures {
  double digits = 0;
  double steps = 0;
  double residuals = 0;
  double factorizations = 0;
};

std::vector<double> tolerances_for(std::string_view problem) {
  if (problem == "tba") {
    return {1e-2};
  }
  const std::set<std::string_view> costly = {"beam", "ringmod"};
  return costly.contains(problem) ? tolerance_range(1e-4, 1e-4, 1) : tolerance_range(1e-5, 1e-6, 3);
}

std::optional<Figures> baseline_of(const std::string& key) {
  std::ifstream file(SMOOTHDAE_BASELINE);
  for (std::string line; std::getline(file, line);) {
    if (line.starts_with(key)) {
      std::ranges::replace(line, ',', ' ');
      std::istringstream row(line.substr(key.size()));
      Figures figures;
      row >> figures.digits >> figures.steps >> figures.residuals >> figures.factorizations;
      return figures;
    }
  }
  return std::nullopt;
}

std::string row_of(const std::string& key, const Figures& figures) {
  std::ostringstream row;
  row << "measured: " << key << std::fixed << std::setprecision(2) << figures.digits
      << std::setprecision(0) << ',' << figures.steps << ',' << figures.residuals << ','
      << figures.factorizations;
  return row.str();
}

Figures measure(const TestProblem& problem, const Controller& controller) {
  const std::vector<double> tolerances = tolerances_for(problem.name);
  const auto count = static_cast<double>(tolerances.size());
  Figures mean;
  for (const double tol : tolerances) {
    const Solution end = solve_natively(problem, tol, controller);
    EXPECT_EQ(end.status, "ok") << "at " << tol;
    mean.digits += end.ok() ? mescd(problem, tol, end.y) / count : 0;
    mean.steps += static_cast<double>(end.statistics.steps) / count;
    mean.residuals += static_cast<double>(end.statistics.residuals) / count;
    mean.factorizations += static_cast<double>(end.statistics.factorizations) / count;
  }
  return mean;
}

struct Margins {
  double digits;
  double work;
};

// Another LAPACK or compiler rounds differently. That hardly moves a smooth controller on a smooth
// problem, but rejections and DASPK's rules turn it into different steps.
Margins margins_for(std::string_view problem, std::string_view controller) {
  const std::set<std::string_view> rough = {"andrews", "beam", "crank", "e5",       "emep", "nand",
                                            "pump",    "tba",  "water", "transamp", "wheel"};
  if (controller == "classic" || controller == "h110") {
    return {.digits = 1, .work = 1.5};
  }
  return rough.contains(problem) ? Margins{.digits = 0.8, .work = 1.25}
                                 : Margins{.digits = 0.2, .work = 1.08};
}

class Regression : public testing::TestWithParam<std::tuple<std::string_view, std::string_view>> {};

TEST_P(Regression, KeepsItsDigitsAndItsWork) {
  const auto [name, controller] = GetParam();
  const std::string key = std::string(name) + ',' + std::string(controller) + ',';
  const Figures now = measure(*find_problem(name), Controller::named(controller).value());
  SCOPED_TRACE(row_of(key, now));
  // Wrong equations or a wrong solution would not come this near the reference.
  EXPECT_GT(now.digits, 1);

  const Figures before = baseline_of(key).value_or(Figures());
  const Margins margins = margins_for(name, controller);
  EXPECT_GT(now.digits, before.digits - margins.digits);
  EXPECT_LT(now.steps, before.steps * margins.work);
  EXPECT_LT(now.residuals, before.residuals * margins.work);
  EXPECT_LT(now.factorizations, before.factorizations * margins.work);
}

std::vector<std::string_view> problem_names() {
  std::vector<std::string_view> names;
  for (const TestProblem& problem : all_problems()) {
    names.push_back(problem.name);
  }
  return names;
}

INSTANTIATE_TEST_SUITE_P(Bari, Regression,
                         testing::Combine(testing::ValuesIn(problem_names()),
                                          testing::ValuesIn(Controller::names())),
                         [](const auto& test) {
                           return std::string(std::get<0>(test.param)) + '_' +
                                  std::string(std::get<1>(test.param));
                         });

}  // namespace
}  // namespace smoothdae::testset::regression_test
