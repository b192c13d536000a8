#include "linear/equilibration.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>

namespace smoothdae::linear {

void equilibrate_rows(MatrixView a, std::span<const int> indices, double cj,
                      std::span<double> scales) {
  std::ranges::fill(scales, 0.0);
  for (std::size_t j = 0; j < a.size(); ++j) {
    const double size = std::pow(cj, indices[j] - 1);
    std::size_t row = a.first_row(j);
    for (const double entry : a.column(j)) {
      scales[row] = std::max(scales[row], std::abs(entry * size));
      ++row;
    }
  }
  for (double& scale : scales) {
    scale = std::isnormal(scale) ? std::ldexp(1.0, -std::ilogb(scale)) : 1;
  }
  for (std::size_t j = 0; j < a.size(); ++j) {
    std::size_t row = a.first_row(j);
    for (double& entry : a.column(j)) {
      entry *= scales[row++];
    }
  }
}

}  // namespace smoothdae::linear
