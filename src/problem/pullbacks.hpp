// Where the pullback of a function comes from.
#pragma once

#include "smoothdae/problem.hpp"

namespace smoothdae::problem {

/// That of a Problem, an ExplicitForm or Functions: their own, or else that of their derivative. It
/// is empty if they have neither.
const auto& pullback_in(const auto& holder) {
  return holder.pullback ? holder.pullback : holder.derivative.transposed;
}

inline bool has_pullback(const Problem& problem) {
  return problem.explicit_form ? static_cast<bool>(pullback_in(*problem.explicit_form))
                               : static_cast<bool>(pullback_in(problem));
}

}  // namespace smoothdae::problem
