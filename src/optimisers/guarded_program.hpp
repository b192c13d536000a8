// Keeps from an optimiser's library what it cannot take: malformed programs, values that are not
// finite, and exceptions.
#pragma once

#include <algorithm>
#include <cmath>
#include <exception>
#include <limits>
#include <optional>
#include <string>
#include <utility>

#include "optimal/convergence.hpp"
#include "smoothdae/optimal/program.hpp"

namespace smoothdae::optimal {

/// The libraries of the optimisers do not contain all_finite.
inline bool is_finite(ConstVector values) {
  return std::ranges::all_of(values, [](double value) { return std::isfinite(value); });
}

inline Minimum invalid_input(const Program& program, std::string message) {
  return {.status = Status::invalid_input, .message = std::move(message), .x = program.guess};
}

/// Says why no optimiser can take the program, or returns nothing if it is sound.
inline std::optional<std::string> check_program(const Program& program) {
  const auto is_empty = [](const Bounds& bounds) { return !(bounds.lower <= bounds.upper); };
  const auto is_outside = [&](const Position& entry) {
    return entry.row >= program.constraints.size() || entry.column >= program.guess.size();
  };
  if (!program.values || !program.derivatives) {
    return "the program needs both its values and its derivatives.";
  }
  if (program.guess.empty() || program.bounds.size() != program.guess.size()) {
    return "the program needs at least one variable, with a guess and bounds for each.";
  }
  if (!is_finite(program.guess)) {
    return "the program's guess is not finite.";
  }
  if (std::ranges::any_of(program.bounds, is_empty) ||
      std::ranges::any_of(program.constraints, is_empty)) {
    return "the program has a lower bound that is not at most its upper one.";
  }
  if (std::ranges::any_of(program.pattern, is_outside) ||
      program.pattern.size() > std::numeric_limits<int>::max()) {
    return "the program's pattern has an entry outside its Jacobian, or too many.";
  }
  if (std::cmp_greater(std::ranges::count_if(program.constraints, &Bounds::is_equality),
                       program.guess.size())) {
    return "the program has more equality constraints than variables.";
  }
  return std::nullopt;
}

class GuardedProgram {
 public:
  explicit GuardedProgram(const Program& program) : program_(program) {}

  /// Returns call(), and holds back an exception, which must not unwind the library's frames. Once
  /// a call has answered `stop` or thrown, nothing is called again.
  template <class Call>
  Evaluation guard(Call call) noexcept {
    try {
      last_ = last_ == Evaluation::stop ? last_ : call();
    } catch (...) {
      exception_ = std::current_exception();
      last_ = Evaluation::stop;
    }
    return last_;
  }

  [[nodiscard]] Evaluation last_outcome() const { return last_; }

  // These two are the program's functions, and belong within guard().

  Evaluation values(ConstVector x, double& objective, Vector constraints) {
    return require_finite(program_.values(x, objective, constraints), {&objective, 1}, constraints);
  }

  Evaluation derivatives(ConstVector x, Vector gradient, Vector jacobian) {
    return require_finite(program_.derivatives(x, gradient, jacobian), gradient, jacobian);
  }

  /// Ends a run, and throws the exception that was held back, if any. The status is the first that
  /// there is of `verdict`, a failure of the last call, and `otherwise`.
  void conclude(Minimum& minimum, std::optional<Status> verdict, Status otherwise) const {
    if (exception_) {
      std::rethrow_exception(exception_);
    }
    minimum.status = verdict.value_or(last_ == Evaluation::ok ? otherwise : outcome_of(last_));
    if (minimum.status == Status::evaluation_failed) {
      minimum.message =
          was_not_finite_ ? "A value or a derivative of the program is not finite." : "";
    }
  }

 private:
  // An output that is not finite counts as a refusal. A NaN would drop out of every comparison, so
  // that its point would look optimal, and LAPACK and MUMPS cannot take it.
  Evaluation require_finite(Evaluation outcome, ConstVector objective, ConstVector constraints) {
    if (outcome == Evaluation::ok && is_finite(objective) && is_finite(constraints)) {
      return outcome;
    }
    was_not_finite_ = outcome == Evaluation::ok;
    return was_not_finite_ ? Evaluation::refuse : outcome;
  }

  const Program& program_;
  Evaluation last_ = Evaluation::ok;
  std::exception_ptr exception_;
  bool was_not_finite_ = false;  // This was the reason for the last refusal.
};

}  // namespace smoothdae::optimal
