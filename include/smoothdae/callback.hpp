// The user's functions.
#pragma once

#include <concepts>
#include <functional>
#include <span>
#include <type_traits>
#include <utility>

#include "smoothdae/status.hpp"

namespace smoothdae {

using Vector = std::span<double>;
using ConstVector = std::span<const double>;

/// Holds a function of (t, y, yp, rest...) or of (t, y, yp, p, rest...), where p is
/// Problem::parameters. It may return nothing, or an Evaluation. An exception that it throws
/// reaches the caller of the solver, which keeps its last good state.
template <class... Rest>
class Callback {
 public:
  Callback() = default;

  template <std::invocable<double, ConstVector, ConstVector, ConstVector, Rest...> Function>
  Callback(Function function)
      : function_([function = std::move(function)](auto... arguments) mutable {
          return evaluate(function, arguments...);
        }) {}

  template <std::invocable<double, ConstVector, ConstVector, Rest...> Function>
  Callback(Function function)
      : function_([function = std::move(function)](double t, ConstVector y, ConstVector yp,
                                                   ConstVector /*p*/, Rest... rest) mutable {
          return evaluate(function, t, y, yp, rest...);
        }) {}

  Evaluation operator()(double t, ConstVector y, ConstVector yp, ConstVector p,
                        Rest... rest) const {
    return function_(t, y, yp, p, rest...);
  }

  explicit operator bool() const { return static_cast<bool>(function_); }

 private:
  template <class Function, class... Arguments>
  static Evaluation evaluate(Function& function, Arguments... arguments) {
    if constexpr (std::is_void_v<std::invoke_result_t<Function&, Arguments...>>) {
      function(arguments...);
      return Evaluation::ok;
    } else {
      return function(arguments...);
    }
  }

  std::function<Evaluation(double, ConstVector, ConstVector, ConstVector, Rest...)> function_;
};

}  // namespace smoothdae
