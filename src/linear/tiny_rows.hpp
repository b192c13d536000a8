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
  /// Makes room. Without any, measure() does nothing.
  void reshape(std::size_t size);

  /// Takes one product, or up to three if some row seems tiny. apply() does nothing meanwhile.
  Status measure(Operator& a, RankGroup ranks = {});

  /// To a right side, and to each product.
  void apply(std::span<double> v) const;

 private:
  Status probe(Operator& a, std::size_t number, RankGroup ranks);

  std::vector<double> probe_;
  std::vector<double> product_;
  std::vector<double> sizes_;  // Of the rows.
  double least_size_ = 0;      // Smaller ones are lifted.
};

}  // namespace smoothdae::linear
