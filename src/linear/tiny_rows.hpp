// Scales up the rows of a matrix that are tiny beside the others, from its products alone.
//
// GMRES judges a solution by its residual, in which such a row does not show. Its unknown would be
// left at the prediction, and pass every test.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "base/rank_group.hpp"
#include "linear/gmres.hpp"
#include "smoothdae/status.hpp"

namespace smoothdae::linear {

class TinyRows {
 public:
  using Scratch = std::array<std::span<double>, 2>;

  void reshape(std::size_t size);

  /// Takes one product, or up to three if some row seems tiny. apply() does nothing meanwhile.
  Status measure(Operator& a, bool is_preconditioned, Scratch scratch, RankGroup ranks = {});
  void forget() { least_size_ = 0; }
  [[nodiscard]] bool has_any() const { return least_size_ > 0; }

  /// Scales the tiny rows of v, which is a right side or a product.
  void apply(std::span<double> v) const;

 private:
  Status probe(Operator& a, std::size_t number, Scratch scratch, RankGroup ranks);

  std::vector<std::int16_t> exponents_;  // Of the estimated size of each row.
  double least_size_ = 0;                // Rows below this size are scaled up.
  double share_ = 1;                     // Of that, below which a row is scaled.
};

}  // namespace smoothdae::linear
