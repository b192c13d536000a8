// The ways in which the tool can solve a problem, and the loop that tries them all.
#pragma once

#include <string>
#include <vector>

#include "harness/sweep.hpp"
#include "problems/test_problem.hpp"

namespace smoothdae::testset {

enum class Interface { native, daspk2, peer };

struct Method {
  std::string controller{};
  Interface way_in = Interface::native;

  static Method peer() { return {"daspk", Interface::peer}; }

  /// The controller, followed by "_daspk2" through that interface.
  [[nodiscard]] std::string name() const;
  /// Checks the equations first, which tells a slip in them from a fault in the solver.
  [[nodiscard]] Run run(const TestProblem& problem, double tol) const;
  [[nodiscard]] Solution solve(const TestProblem& problem, double tol) const;

  bool operator==(const Method&) const = default;
};

/// The largest error in a problem's checks that rounding explains.
inline constexpr double check_tolerance = 1e-11;

bool passes_its_checks(const TestProblem& problem);

/// Each controller through the C++ interface and through DDASPK.
std::vector<Method> through_both_interfaces(const std::vector<std::string>& controllers);

/// One problem solved by one method. Without a peer, its series have no runs.
struct Series {
  const TestProblem* problem = nullptr;
  Method method{};
  Sweep sweep{};
};

/// For each problem in turn, a series for each method. It shows its progress.
std::vector<Series> solve_all(const std::vector<const TestProblem*>& problems,
                              const std::vector<Method>& methods,
                              const std::vector<double>& tolerances);

bool all_finished(const std::vector<Series>& all);

}  // namespace smoothdae::testset
