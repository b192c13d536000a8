// Solves a test problem through either interface, with difference Jacobians and its own tolerances.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "daspk2.hpp"
#include "problems/test_problem.hpp"
#include "smoothdae/controller.hpp"
#include "smoothdae/solver.hpp"
#include "smoothdae/status.hpp"

namespace smoothdae::testset {

struct Solution {
  std::string status = "ok";      ///< Or a short cause.
  std::vector<double> y{};        ///< At the end time, if all went well.
  Statistics statistics{};        ///< Summed over the stretches between restart points.
  std::vector<Record> records{};  ///< One for each stretch, from the C++ interface.
  double replay_error = 0;

  [[nodiscard]] bool ok() const { return status == "ok"; }
};

/// Is shown the solver after each step. It does not change the steps.
using StepObserver = std::function<void(const Solver&)>;

struct Extras {
  StepObserver observe{};
  bool record = false;
  std::vector<Record> replay{};  ///< The records of an earlier solution.
};

Solution solve_natively(const TestProblem& problem, double tol, const Controller& controller,
                        const Extras& extras = {});

/// Through our DDASPK, in work arrays of the minimum length. It prints nothing.
Solution solve_through_daspk2(const TestProblem& problem, double tol, std::string_view controller);

/// The same driver around any library's DDASPK 2.0. Only ours reports factorisations.
using Ddaspk = decltype(daspk2::ddaspk_);
Solution solve_through(Ddaspk& ddaspk, const TestProblem& problem, double tol);

}  // namespace smoothdae::testset
