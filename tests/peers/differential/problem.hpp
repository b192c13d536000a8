// Small problems that are built around their solutions.
#pragma once

#include <vector>

namespace smoothdae::peers {

enum class Kind { gentle, stiff, algebraic };

struct Root {
  enum class Form { of_time, of_solution, always_zero };
  Form form = Form::of_time;
  double t = 0;  ///< Where the function changes sign.
  double sign = 1;
};

/// A nonlinear tridiagonal system that pulls y towards a chosen function, which so is its solution.
struct Problem {
  Kind kind = Kind::gentle;
  int size = 1;
  double start = 0;
  double direction = 1;  ///< The system is stable this way.
  bool has_negative_components = false;
  std::vector<Root> roots{};

  [[nodiscard]] bool is_algebraic(int i) const { return kind == Kind::algebraic && i % 2 == 1; }
  [[nodiscard]] double sign(int i) const { return has_negative_components && i % 3 == 1 ? -1 : 1; }
  [[nodiscard]] double solution(int i, double t) const;
  [[nodiscard]] double slope(int i, double t) const;

  void residual(double t, const double* y, const double* yp, double* delta) const;
  /// An entry of dG/dy + cj dG/dy'.
  [[nodiscard]] double matrix(int i, int j, const double* y, double cj) const;
  [[nodiscard]] double root_function(const Root& root, double t, const double* y) const;
};

}  // namespace smoothdae::peers
