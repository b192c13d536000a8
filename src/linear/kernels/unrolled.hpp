// Loops and functions that are written once and compiled for each of a few fixed sizes.
#pragma once

#include <array>
#include <cstddef>
#include <type_traits>
#include <utility>

namespace smoothdae::linear {

template <std::size_t value>
using Constant = std::integral_constant<std::size_t, value>;

/// Calls body(Constant<i>()) for each i from `first` up to but without `end`.
template <std::size_t first, std::size_t end, class Body>
void unroll(Body body) {
  [&]<std::size_t... i>(std::index_sequence<i...>) {
    (body(Constant<first + i>()), ...);
  }
  (std::make_index_sequence<end - first>());
}

/// The array of make(Constant<i>()) for i from 1 to `largest`.
template <std::size_t largest, class Make>
constexpr auto table_of_sizes(Make make) {
  return [&]<std::size_t... i>(std::index_sequence<i...>) {
    return std::array{make(Constant<i + 1>())...};
  }
  (std::make_index_sequence<largest>());
}

}  // namespace smoothdae::linear
