// Calling a function that is written for any scalar, whichever arguments it takes.
#pragma once

#include <span>
#include <type_traits>

#include "smoothdae/callback.hpp"
#include "smoothdae/detail/outcome.hpp"

namespace smoothdae::detail {

/// The arguments of a function. That of an explicit form has no y'.
struct Point {
  double t = 0;
  ConstVector y{};
  ConstVector yp{};
  ConstVector p{};
};

/// Whether a function takes (t, y, yp, [p,] out) or (t, y, [p,] out).
enum class Takes { y_and_yp, y_alone };

template <Takes takes, class Number, class Function, class In = std::span<const Number>>
concept takes_parameters =
    (takes == Takes::y_and_yp &&
     std::is_invocable_v<Function&, double, In, In, In, std::span<Number>>) ||
    (takes == Takes::y_alone && std::is_invocable_v<Function&, double, In, In, std::span<Number>>);

template <Takes takes, class Number, class Function>
Evaluation call(Function& f, double t, std::span<const Number> y, std::span<const Number> yp,
                std::span<const Number> p, std::span<Number> out) {
  constexpr bool has_p = takes_parameters<takes, Number, Function>;
  if constexpr (takes == Takes::y_and_yp && has_p) {
    return outcome_of(f, t, y, yp, p, out);
  } else if constexpr (takes == Takes::y_and_yp) {
    return outcome_of(f, t, y, yp, out);
  } else if constexpr (has_p) {
    return outcome_of(f, t, y, p, out);
  } else {
    return outcome_of(f, t, y, out);
  }
}

/// Returns work(), with all that it calls inlined.
template <class Work>
__attribute__((flatten, noinline)) Evaluation run_inlined(Work work) {
  return work();
}

}  // namespace smoothdae::detail
