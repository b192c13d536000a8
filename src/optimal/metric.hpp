// A quasi-Newton matrix B, kept as a factor S of its inverse: B^-1 = S S^T.
//
// In the coordinates z of a step d = S z it is the identity. See K. W. Brodlie, A. R. Gourlay and
// J. Greenstadt, J. Inst. Math. Appl. 11 (1973), for the update of the factor.
#pragma once

#include <cstddef>
#include <vector>

#include "smoothdae/callback.hpp"

namespace smoothdae::optimal {

class Metric {
 public:
  /// B = I
  explicit Metric(std::size_t size);

  [[nodiscard]] bool has_learnt() const { return has_learnt_; }

  /// S z
  [[nodiscard]] std::vector<double> step_of(ConstVector z) const;
  /// S^T g, which is a gradient by z.
  [[nodiscard]] std::vector<double> gradient_of(ConstVector g) const;

  /// The BFGS update, after the step S z has changed the gradient by y.
  void learn(std::vector<double> z, ConstVector y);

 private:
  void update(ConstVector z, std::vector<double> v);

  std::vector<std::vector<double>> columns_;
  bool has_learnt_ = false;
};

}  // namespace smoothdae::optimal
