// Scales up the rows of a matrix that are tiny beside the others, from its products alone.
//
// GMRES judges a solution by its residual, in which such a row does not show. Its unknown would be
// left at the prediction, and pass every test. A preconditioner near the matrix scales the rows by
// itself, so this is for problems that have none.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "base/rank_group.hpp"
#include "linear/gmres.hpp"
#include "smoothdae/status.hpp"

namespace smoothdae::linear {

class TinyRows {
 public:
  /// Makes room. Until it is called, measure() does nothing.
  void reshape(std::size_t size);

  /// Takes one product, or up to three if some row seems tiny. apply() does nothing meanwhile.
  Status measure(Operator& a, RankGroup ranks = {});

  /// Scales the tiny rows of v, which is a right side or a product.
  void apply(std::span<double> v) const;

 private:
  Status probe(Operator& a, std::size_t number, RankGroup ranks);

  std::vector<double> probe_;
  std::vector<double> product_;
  std::vector<double> sizes_;  // The estimated size of each row.
  double least_size_ = 0;      // Rows below this size are scaled up.
};

}  // namespace smoothdae::linear
