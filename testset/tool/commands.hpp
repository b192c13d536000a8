// What the tool's commands compute. main.cpp reads the command line and writes the results.
#pragma once

#include <string>
#include <vector>

#include "problems/test_problem.hpp"
#include "tool/table.hpp"

namespace smoothdae::testset {

enum class Interface { native, daspk2 };

struct RunRequest {
  std::vector<const TestProblem*> problems{};
  double tol = 0;
  std::string controller{};
  Interface way_in = Interface::native;
};

struct Runs {
  Table table{};
  bool ok = true;
};

/// The largest error in a problem's checks that rounding explains.
inline constexpr double check_tolerance = 1e-11;

Runs list_problems();
Runs run_problems(const RunRequest& request);
Study study_meeker();

}  // namespace smoothdae::testset
