// The functions of a program, with an output that is not finite taken as a refusal. A NaN would
// drop out of every comparison, so that its point would look optimal, and LAPACK and MUMPS cannot
// take it.
#pragma once

#include <algorithm>
#include <cmath>
#include <string>

#include "smoothdae/optimal/program.hpp"

namespace smoothdae::optimal {

/// The optimisers' libraries do not contain linear::all_finite.
inline bool is_finite(ConstVector values) {
  return std::ranges::all_of(values, [](double value) { return std::isfinite(value); });
}

class FiniteFunctions {
 public:
  explicit FiniteFunctions(const Program& program) : program_(program) {}

  Evaluation values(ConstVector x, double& objective, Vector constraints) {
    const Evaluation outcome = program_.values(x, objective, constraints);
    return check(outcome, {&objective, 1}, constraints);
  }

  Evaluation derivatives(ConstVector x, Vector gradient, Vector jacobian) {
    return check(program_.derivatives(x, gradient, jacobian), gradient, jacobian);
  }

  /// What to add to Status::evaluation_failed, if the last refusal was not the program's own.
  [[nodiscard]] std::string complaint() const {
    return was_not_finite_ ? "A value or a derivative of the program is not finite." : "";
  }

 private:
  Evaluation check(Evaluation outcome, ConstVector of_objective, ConstVector of_constraints) {
    if (outcome == Evaluation::ok && is_finite(of_objective) && is_finite(of_constraints)) {
      return outcome;
    }
    was_not_finite_ = outcome == Evaluation::ok;
    return was_not_finite_ ? Evaluation::refuse : outcome;
  }

  const Program& program_;
  bool was_not_finite_ = false;
};

}  // namespace smoothdae::optimal
