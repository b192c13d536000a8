// The user's functions.
#pragma once

#include <concepts>
#include <functional>
#include <span>
#include <utility>

#include "smoothdae/detail/outcome.hpp"
#include "smoothdae/status.hpp"

namespace smoothdae {

using Vector = std::span<double>;
using ConstVector = std::span<const double>;

template <class Point, class... Rest>
class BasicCallback;

/// Holds a function of (point..., rest...) or of (point..., p, rest...), where p is
/// Problem::parameters. It may return nothing, or an Evaluation. An exception that it throws
/// reaches the caller of the solver, which keeps its last good state.
template <class... Point, class... Rest>
class BasicCallback<void(Point...), Rest...> {
 public:
  BasicCallback() = default;

  template <std::invocable<Point..., ConstVector, Rest...> Function>
  BasicCallback(Function function)
      : function_([function = std::move(function)](auto... arguments) mutable {
          return detail::outcome_of(function, arguments...);
        }) {}

  template <std::invocable<Point..., Rest...> Function>
  BasicCallback(Function function)
      : function_([function = std::move(function)](Point... point, ConstVector /*p*/,
                                                   Rest... rest) mutable {
          return detail::outcome_of(function, point..., rest...);
        }) {}

  Evaluation operator()(Point... point, ConstVector p, Rest... rest) const {
    return function_(point..., p, rest...);
  }

  explicit operator bool() const { return static_cast<bool>(function_); }

 private:
  std::function<Evaluation(Point..., ConstVector, Rest...)> function_;
};

/// A function of (t, y, yp, [p,] rest...).
template <class... Rest>
using Callback = BasicCallback<void(double, ConstVector, ConstVector), Rest...>;

/// A function of (t, y, [p,] rest...).
template <class... Rest>
using ExplicitCallback = BasicCallback<void(double, ConstVector), Rest...>;

}  // namespace smoothdae
