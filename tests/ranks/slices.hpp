// Cuts any problem into one slice for each rank.
#pragma once

#include <cstddef>
#include <functional>
#include <vector>

#include "smoothdae/smoothdae.hpp"

namespace smoothdae::test {

using Numbers = std::vector<double>;

/// The slices of all ranks, one after the other.
Numbers joined(ConstVector own, const Communicator& ranks);
State joined(State own, const Communicator& ranks);
Result joined(Result own, const Communicator& ranks);

struct Cut {
  /// Of that many unknowns, in whole rows of that length.
  Cut(Ranks all, std::size_t unknowns, std::size_t row = 1);

  template <class Value>
  [[nodiscard]] std::vector<Value> own(const std::vector<Value>& whole) const {
    if (whole.size() != total) {
      return whole;
    }
    const auto slice = std::span(whole).subspan(first, count);
    return {slice.begin(), slice.end()};
  }
  /// Those that lie in the slice, counted from its start.
  [[nodiscard]] std::vector<std::size_t> own_indices(const std::vector<std::size_t>& whole) const;
  /// A whole vector, with zeros outside the slice.
  [[nodiscard]] Numbers padded(ConstVector slice) const;

  Ranks ranks;
  std::size_t total;
  std::size_t first;
  std::size_t count;
  /// Makes a whole vector that is right wherever this rank's equations look. By default everywhere.
  std::function<Numbers(ConstVector slice)> with_halo;
};

/// Its functions of the solution must be sums of terms in one unknown each. Unless it has a Krylov
/// method, that is left for the caller to set.
Problem slice_of(const Problem& whole, const Cut& cut);
Options slice_of(Options whole, const Cut& cut);

/// Its preconditioner is the inverse of a difference matrix, for problems with few unknowns.
Problem with_krylov(Problem problem);

}  // namespace smoothdae::test
