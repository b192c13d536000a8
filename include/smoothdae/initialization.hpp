// How to turn guesses into consistent initial values.
#pragma once

#include <cstddef>
#include <vector>

namespace smoothdae {

/// What is solved for in one component. The rest of it keeps the given value.
enum class Unknown {
  derivative,  ///< y', as for a differential variable whose value is known.
  value,       ///< y, as for an algebraic variable, or in a steady state.
  both,        ///< y', and y as far as it must move to meet a constraint of index 2.
};

/// A sign that y keeps during the search. The guess must have it too.
enum class Sign { negative = -2, not_positive = -1, any = 0, not_negative = 1, positive = 2 };

struct Initialization {
  /// One for each component. Without any, the solver seeks y for the algebraic variables, which it
  /// finds itself, and y' for the others.
  std::vector<Unknown> unknowns{};
  /// One for each component, or none.
  std::vector<Sign> signs{};
  /// Constraints g(t, y) = 0 of index 2. Their time derivatives are made to vanish, which is what
  /// determines the algebraic variables that they hide.
  std::vector<std::size_t> differentiated_equations{};
  /// Roughly the time in which the solution changes, negative for a run backwards. y' is found so
  /// accurately that its error over this time is within the tolerances, if round-off allows.
  double time_scale = 1;
};

}  // namespace smoothdae
