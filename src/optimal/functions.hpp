// Functions that are made of others, each with the derivatives that its parts allow.
#pragma once

#include <cstddef>
#include <functional>
#include <vector>

#include "smoothdae/sensitivity.hpp"

namespace smoothdae::optimal {

/// A callback that calls that one, which must outlive it. An empty one stays empty.
template <class Function>
Function referring_to(const Function& callback) {
  return callback ? Function(std::cref(callback)) : Function();
}

/// Those entries of y.
Functions entries_of_y(const std::vector<std::size_t>& indices);

struct Piece {
  const Functions* functions = nullptr;
  /// A factor for each of their values, or none.
  std::vector<double> weights{};
};

/// The values of all pieces, one after the other. It refers to their functions.
Functions stacked(const std::vector<Piece>& pieces);

}  // namespace smoothdae::optimal
