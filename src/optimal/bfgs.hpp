// A quasi-Newton matrix B, kept as a factor S of its inverse: B^-1 = S S^T.
//
// In the coordinates z of a step d = S z, the matrix is the identity. See K. W. Brodlie,
// A. R. Gourlay and J. Greenstadt, J. Inst. Math. Appl. 11 (1973), for the update of the factor.
#pragma once

#include <cstddef>
#include <vector>

#include "smoothdae/callback.hpp"

namespace smoothdae::optimal {

class BfgsFactor {
 public:
  /// Starts with B = I.
  explicit BfgsFactor(std::size_t size);

  [[nodiscard]] bool was_updated() const { return was_updated_; }

  /// S z, which is the step with the coordinates z.
  [[nodiscard]] std::vector<double> times(ConstVector z) const;
  /// S^T g, which is the gradient g in the coordinates z.
  [[nodiscard]] std::vector<double> transposed_times(ConstVector g) const;
  /// The same for the unit vector j.
  [[nodiscard]] std::vector<double> row(std::size_t j) const;

  /// The BFGS update, after the step S z has changed the gradient by y.
  void update(std::vector<double> z, ConstVector y);

 private:
  void damped_update(ConstVector z, std::vector<double> v);

  std::vector<std::vector<double>> columns_;
  bool was_updated_ = false;
};

}  // namespace smoothdae::optimal
