// What the pattern of a DAE says about its index, by Pryce's signature method.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "smoothdae/detail/export.h"
#include "smoothdae/problem.hpp"

namespace smoothdae::structure {

enum class Status {
  /// The system Jacobian is regular at the initial values, which confirms the structure there.
  ok,
  /// That matrix is too large to factor without KLU, or is not finite.
  unchecked,
  /// It is singular, so terms cancel in a way that no pattern shows. The figures may be wrong.
  singular,
  /// Some equations have too few variables between them. There are no figures.
  ill_posed,
  /// Nothing was done. The message says what is wrong with the arguments.
  invalid_input,
  /// The model has no value at or near its initial values, or the task cannot be done for it.
  failed,
};

/// The enumerator's name, such as "ill_posed".
SMOOTHDAE_EXPORT std::string_view to_string(Status status);

struct Part {
  std::vector<std::size_t> equations{};
  std::vector<std::size_t> variables{};
};

struct SMOOTHDAE_EXPORT Analysis {
  Status status = Status::ok;
  /// What is wrong, by the problem's names. Empty if the status is `ok`.
  std::string message{};

  /// 0 for an ODE. It is never below the differentiation index, and seldom above.
  int index = 0;
  /// How many initial values can be chosen freely.
  std::size_t degrees_of_freedom = 0;
  /// For each variable: whether its slope occurs; its index, as Problem::indices wants it; and its
  /// highest derivative once the equations are differentiated.
  std::vector<bool> differential{};
  std::vector<int> indices{};
  std::vector<int> orders{};
  /// For each equation, how often it must be differentiated.
  std::vector<int> differentiations{};

  /// Of an ill-posed problem: more equations than variables, and the reverse.
  Part overdetermined{};
  Part underdetermined{};
  /// Of a singular one: the equations that depend on each other, and the variables left open.
  Part singular{};

  [[nodiscard]] bool ok() const { return status == Status::ok || status == Status::unchecked; }
  /// For people to read.
  [[nodiscard]] std::string report(const Names& names = {}) const;
};

/// It takes the residual or the explicit form as a black box, and moves y and y' around their
/// initial values. Those need not be consistent, and yp0 may be empty. It sees only the branches
/// taken there.
[[nodiscard]] SMOOTHDAE_EXPORT Analysis analyze(const Problem& problem);

struct Configuration {
  Status status = Status::ok;
  /// Why the solver cannot take the problem. Empty on success.
  std::string message{};

  [[nodiscard]] bool ok() const { return status == Status::ok; }
};

/// Sets the problem's indices. Up to index 2 it also gives it an initialization, unless it has one.
/// After a failure the problem is as it was.
[[nodiscard]] SMOOTHDAE_EXPORT Configuration configure(Problem& problem, const Analysis& analysis);

}  // namespace smoothdae::structure
