#include "harness/exact_jacobian.hpp"

#include <algorithm>
#include <utility>
#include <vector>

namespace smoothdae::testset {

Jacobian jacobian_from(Derivative derivative, std::size_t size) {
  const std::vector<double> zeros(size);
  return
      [derivative = std::move(derivative), dy = zeros, dyp = zeros, product = zeros](
          double t, ConstVector y, ConstVector yp, ConstVector p, double cj, MatrixView a) mutable {
        const std::size_t groups = std::min(a.size(), a.band().lower + a.band().upper + 1);
        const Tangent tangent{.y = dy, .yp = dyp, .result = product};
        for (std::size_t group = 0; group < groups; ++group) {
          for (std::size_t j = 0; j < a.size(); ++j) {
            dy[j] = j % groups == group ? 1 : 0;
            dyp[j] = cj * dy[j];
          }
          if (const Evaluation outcome = derivative(t, y, yp, p, {&tangent, 1});
              outcome != Evaluation::ok) {
            return outcome;
          }
          for (std::size_t j = group; j < a.size(); j += groups) {
            a.for_each_in_column(j, [&](std::size_t i, double& entry) { entry = product[i]; });
          }
        }
        return Evaluation::ok;
      };
}

}  // namespace smoothdae::testset
