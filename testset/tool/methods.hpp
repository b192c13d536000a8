// The ways in which the tool can solve a problem, and the loop that tries them all.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "harness/sweep.hpp"
#include "problems/test_problem.hpp"

namespace smoothdae::testset {

enum class Interface { native, sparse, daspk2, peer, ida };

struct Method {
  std::string controller{};
  Interface way_in = Interface::native;
  Calling calling = Calling::to_the_end;  ///< Of DDASPK, ours or the peer's.

  static Method peer(Calling calling = Calling::to_the_end) {
    return {"daspk", Interface::peer, calling};
  }
  static Method ida() { return {"ida", Interface::ida}; }

  /// The controller, followed by "_sparse" or "_daspk2" for those interfaces, and by "_stepwise".
  [[nodiscard]] std::string name() const;
  /// Why this build or this machine lacks the solver, or nothing. Asking loads the peer.
  [[nodiscard]] std::optional<std::string> why_missing() const;
  [[nodiscard]] Run run(const TestProblem& problem, double tol) const;
  [[nodiscard]] Solution solve(const TestProblem& problem, double tol,
                               std::int64_t max_steps = default_max_steps,
                               const std::vector<double>& outputs = {}) const;

  bool operator==(const Method&) const = default;
};

/// The largest error in a problem's checks that rounding explains.
inline constexpr double check_tolerance = 1e-11;

bool passes_its_checks(const TestProblem& problem);

/// Counts the digits. It checks the equations, which tells a slip in them from a solver's fault.
Run judge(const TestProblem& problem, double tol, Solution solution, double seconds);

/// Takes the missing solvers out of the list. Returns the reasons, or an empty text.
std::string remove_missing(std::vector<Method>& methods);

/// Each controller through the C++ interface and through DDASPK.
std::vector<Method> through_both_interfaces(const std::vector<std::string>& controllers);

/// One problem solved by one method. Without a peer, its series have no runs.
struct Series {
  const TestProblem* problem = nullptr;
  Method method{};
  Sweep sweep{};
};

using TolerancesOf = std::function<std::vector<double>(const TestProblem&)>;

/// For each problem in turn, a series for each method. It shows its progress.
std::vector<Series> solve_all(const std::vector<const TestProblem*>& problems,
                              const std::vector<Method>& methods,
                              const TolerancesOf& tolerances_of);
/// At the same tolerances for every problem.
std::vector<Series> solve_all(const std::vector<const TestProblem*>& problems,
                              const std::vector<Method>& methods,
                              const std::vector<double>& tolerances);

/// Solves again at each tolerance that finished, now with outputs, and fills in Sweep::path_trend.
void measure_paths(std::vector<Series>& all);

/// Null if there is none.
const Series* find_series(const std::vector<Series>& all, const TestProblem* problem,
                          const Method& method);

bool all_finished(const std::vector<Series>& all);

}  // namespace smoothdae::testset
