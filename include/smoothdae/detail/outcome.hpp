// Calling a user's function, which may or may not return an Evaluation.
#pragma once

#include <type_traits>

#include "smoothdae/status.hpp"

namespace smoothdae::detail {

/// A function that returns nothing has succeeded.
template <class Function, class... Arguments>
Evaluation outcome_of(Function& f, Arguments... arguments) {
  if constexpr (std::is_void_v<std::invoke_result_t<Function&, Arguments...>>) {
    f(arguments...);
    return Evaluation::ok;
  } else {
    return f(arguments...);
  }
}

}  // namespace smoothdae::detail
