// The problems of the Test Set for IVP Solvers, release 2.4 (F. Mazzia and C. Magherini,
// University of Bari, 2008). Each has its equations in this folder and its numbers in ../data.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "smoothdae/problem.hpp"

namespace smoothdae::testset {

/// Each has one entry for all components, or one for each.
struct Tolerances {
  std::vector<double> rtol{};
  std::vector<double> atol{};

  [[nodiscard]] double rtol_of(std::size_t i) const { return rtol[rtol.size() > 1 ? i : 0]; }
  [[nodiscard]] double atol_of(std::size_t i) const { return atol[atol.size() > 1 ? i : 0]; }
};

/// The usual rule: rtol = atol = tol.
Tolerances equal_tolerances(double tol);

/// The one constant of a model that experiments vary: the first rate constant, mass or stiffness
/// in its statement that shapes the solution and leaves y0 consistent.
struct Parameter {
  std::string_view name;
  double value = 0;
};

/// So many variables in a row that have one index.
struct IndexRun {
  std::size_t count = 0;
  int index = 1;
};

/// What a problem's file states. Components count from 0.
struct Equations {
  std::string_view name;
  std::string_view title;
  /// An ODE gives y' = f(t, y, p), where p is the parameter, or NaN to refuse a point ...
  void (*slope)(double t, ConstVector y, double p, Vector f) = nullptr;
  /// ... and a DAE gives its residual.
  Evaluation (*implicit)(double t, ConstVector y, ConstVector yp, double p, Vector r) = nullptr;
  Parameter parameter{};
  /// Of the residual, with the parameter as the only entry of p. Only some problems have it.
  Derivative derivative{};
  /// Needed only if some variable has an index above 1.
  std::vector<IndexRun> index_runs{};
  std::optional<Band> band{};
  Tolerances (*tolerances)(double tol) = equal_tolerances;
  /// The components that mescd and scd count. Empty means all.
  std::vector<std::size_t> counted{};
  /// Those that scd counts, if they are fewer.
  std::vector<std::size_t> counted_by_scd{};
  /// Whether scd goes by absolute errors, for a reference that has entries of practically zero.
  bool absolute_scd = false;
  /// How many digits, as mescd counts them, the reference is good to, if that is fewer than this.
  double reference_digits = 12;
  /// Whether a tighter Tol brings the result closer to the reference, whatever the solver.
  bool error_follows_tol = true;
  /// Where `bench` and `run` stop by default: tighter runs are long, or past the reference.
  double tightest_timed_tol = 0;
};

/// first, first + 1, ..., up to but without `end`.
std::vector<std::size_t> components(std::size_t first, std::size_t end);

Equations andrews();
Equations beam();
Equations caraxis();
Equations chemakzo();
Equations crank();
Equations e5();
Equations emep();
Equations fekete();
Equations hires();
Equations medakzo();
Equations nand();
Equations orego();
Equations plei();
Equations pollu();
Equations pump();
Equations ringmod();
Equations rober();
Equations tba();
Equations transamp();
Equations vdpol();
Equations water();
Equations wheel();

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

  Evaluation residual(double t, ConstVector y, ConstVector yp, Vector r) const {
    return residual_with(parameter.value, t, y, yp, r);
  }
  /// The same at another value of the parameter.
  Evaluation residual_with(double p, double t, ConstVector y, ConstVector yp, Vector r) const;

  /// 0 for an ODE.
  [[nodiscard]] int index() const;
  /// One for each variable, or nothing if none exceeds 1.
  [[nodiscard]] std::vector<int> variable_indices() const;

  /// The same problem with its parameter at another value. The reference no longer applies.
  [[nodiscard]] TestProblem with_parameter(double value) const;

  /// At a restart point: makes an ODE's yp that of the stretch that begins there. A DAE keeps the
  /// yp that it came with, as in the test set's own drivers.
  void cross_jump(double t, ConstVector y, Vector yp) const;

  /// The largest relative error of any component at any of the checks.
  [[nodiscard]] double check_error() const;
};

/// The problem as the C++ interface takes it. The residual refers to `problem`.
Problem statement_of(const TestProblem& problem);

/// The same with its parameter as p and the sensitivity to that, but without its derivative.
Problem parametric_statement_of(const TestProblem& problem);

/// In alphabetical order.
std::span<const TestProblem> all_problems();

/// Whether the word is that name, in any letter case.
bool is_called(std::string_view name, std::string_view word);

/// Null for an unknown name.
const TestProblem* find_problem(std::string_view name);

}  // namespace smoothdae::testset
