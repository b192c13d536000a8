// The problems of the Test Set for IVP Solvers, release 2.4 (F. Mazzia and C. Magherini,
// University of Bari, 2008). Each has its equations in this folder and its numbers in ../data.
#pragma once

#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "smoothdae/problem.hpp"

namespace smoothdae::testset {

/// What a problem's file states.
struct Equations {
  std::string_view name;
  std::string_view title;
  /// An ODE gives y' = f(t, y) ...
  void (*slope)(double t, ConstVector y, Vector f) = nullptr;
  /// ... and a DAE gives its residual.
  Evaluation (*implicit)(double t, ConstVector y, ConstVector yp, Vector r) = nullptr;
  int index = 0;
  std::optional<Band> band{};
  /// Whether scd goes by absolute errors, for a reference that has entries of practically zero.
  bool absolute_scd = false;
};

Equations chemakzo();
Equations hires();
Equations medakzo();
Equations pollu();

/// The equations' value at an arbitrary point: f for an ODE, the residual for a DAE.
struct Check {
  double t = 0;
  std::vector<double> y{};
  std::vector<double> yp{};
  std::vector<double> value{};
};

struct TestProblem : Equations {
  /// The start, the points where the equations jump and the solver restarts, and the end.
  std::vector<double> times{};
  std::vector<double> y0{};
  std::vector<double> yp0{};
  /// The published solution at the end.
  std::vector<double> reference{};
  std::vector<Check> checks{};

  Evaluation residual(double t, ConstVector y, ConstVector yp, Vector r) const;

  /// At a restart point: makes yp that of the stretch that begins there.
  void cross_jump(double t, ConstVector y, Vector yp) const;

  /// The largest relative error of any component at any of the checks.
  [[nodiscard]] double check_error() const;
};

/// In alphabetical order.
std::span<const TestProblem> all_problems();

/// Null for an unknown name. Letter case does not matter.
const TestProblem* find_problem(std::string_view name);

}  // namespace smoothdae::testset
