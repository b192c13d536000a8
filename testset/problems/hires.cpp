// High irradiance response: how light steers the growth of a plant. The model is E. Schaefer's,
// J. Math. Biology 2 (1975) 41, with the constants of Hairer and Wanner, Solving Ordinary
// Differential Equations II.
#include "problems/derivatives.hpp"
#include "problems/test_problem.hpp"

namespace smoothdae::testset {
namespace {

constexpr auto slope = [](double /*t*/, auto y, auto k1, auto f) {
  const auto binding = 280 * y[5] * y[7];
  f[0] = -k1 * y[0] + 0.43 * y[1] + 8.32 * y[2] + 0.0007;
  f[1] = k1 * y[0] - 8.75 * y[1];
  f[2] = -10.03 * y[2] + 0.43 * y[3] + 0.035 * y[4];
  f[3] = 8.32 * y[1] + 1.71 * y[2] - 1.12 * y[3];
  f[4] = -1.745 * y[4] + 0.43 * y[5] + 0.43 * y[6];
  f[5] = -binding + 0.69 * y[3] + 1.71 * y[4] - 0.43 * y[5] + 0.69 * y[6];
  f[6] = binding - 1.81 * y[6];
  f[7] = -f[6];
};

}  // namespace

Equations hires() {
  return {.name = "hires",
          .title = "High irradiance response of a plant",
          .slope = slope,
          .parameter = {"k1", 1.71},
          .derivative = derivative_of_slope(slope)};
}

}  // namespace smoothdae::testset
