// Solves a test problem through either interface, with difference Jacobians and its own tolerances.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "daspk2.hpp"
#include "dassl_family.hpp"
#include "problems/test_problem.hpp"
#include "smoothdae/controller.hpp"
#include "smoothdae/solver.hpp"
#include "smoothdae/status.hpp"

namespace smoothdae::testset {

/// The values of y at each output time.
using Path = std::vector<std::vector<double>>;

struct Solution {
  std::string status = "ok";      ///< Or a short cause.
  std::vector<double> y{};        ///< At the end time, if all went well.
  Statistics statistics{};        ///< Summed over the stretches between restart points.
  std::vector<Record> records{};  ///< One for each stretch, if Extras::record is set.
  double replay_error = 0;
  std::vector<std::vector<double>> sensitivities{};  ///< Of y, for each direction.
  Path path{};                                       ///< If outputs were asked for.

  [[nodiscard]] bool ok() const { return status == "ok"; }
};

/// Takes a solver to the end of a stretch, by way of the outputs in it, which it adds to the path.
/// `reach(t)` returns y at t, or an empty span if the solver fails.
template <class Reach>
void cross_stretch(double end, const std::vector<double>& outputs, Path& path, Reach reach) {
  while (path.size() < outputs.size() && outputs[path.size()] <= end) {
    const double t = outputs[path.size()];
    const ConstVector y = reach(t);
    if (y.empty()) {
      return;
    }
    path.emplace_back(y.begin(), y.end());
    if (t == end) {
      return;
    }
  }
  reach(end);
}

/// The peers' tests let NaN pass, so they report success with it. This makes that a failure.
Solution refusing_non_finite(Solution solution);

/// Bounds on steps hold for each stretch between restart points.
inline constexpr std::int64_t default_max_steps = 10'000'000;

/// Is shown the solver after each step. It does not change the steps.
using StepObserver = std::function<void(const Solver&)>;

/// Solver::advance_to(), with an observer if there is one.
Status advance(Solver& solver, double end, const StepObserver& observe);

struct Extras {
  StepObserver observe{};
  bool record = false;
  std::vector<Record> replay{};  ///< The records of an earlier solution.
  std::int64_t max_steps = default_max_steps;
  bool sparse =
      false;  ///< With a pattern that the solver finds, in place of a dense or band matrix.
  /// Along the parameter: by the problem's derivative, or else by central differences.
  bool sensitivity = false;
  std::vector<double> outputs{};  ///< Rising times after the start, for Solution::path.
};

/// Those of y, for each direction.
std::vector<std::vector<double>> sensitivities_of(const State& state);

/// The library's reason for refusing sparse problems, or nothing if it takes them.
std::optional<std::string> why_no_sparse_solver();

Solution solve_natively(const TestProblem& problem, double tol, const Controller& controller,
                        const Extras& extras = {});

/// Whether a program calls DDASPK once for each stretch, or with INFO(3) = 1 once for each step.
enum class Calling { to_the_end, stepwise };

struct Driving {
  Calling calling = Calling::to_the_end;
  std::int64_t max_steps = default_max_steps;
  std::vector<double> outputs{};  ///< As in Extras.
};

using Ddaspk = decltype(daspk2::ddaspk_);
using Ddassl = decltype(dassl::ddassl_);

/// Silences them, and chooses their controller.
void prepare_our_legacy_solvers(std::string_view controller);

/// Through our DDASPK, in work arrays of the minimum length. It prints nothing.
Solution solve_through_daspk2(const TestProblem& problem, double tol, std::string_view controller,
                              const Driving& driving = {});

/// The same driver around any library's DDASPK 2.0. Only ours reports factorisations.
Solution solve_through(Ddaspk& ddaspk, const TestProblem& problem, double tol,
                       const Driving& driving = {});

}  // namespace smoothdae::testset
