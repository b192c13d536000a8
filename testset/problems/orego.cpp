// The Oregonator: three scaled concentrations that oscillate in the Belousov-Zhabotinskii
// reaction. The mechanism is that of R. J. Field, E. Koros and R. M. Noyes, J. Am. Chem. Soc. 94
// (1972); the problem has its name from E. Hairer and G. Wanner, Solving Ordinary Differential
// Equations II (1996).
#include "problems/derivatives.hpp"
#include "problems/test_problem.hpp"

namespace smoothdae::testset {
namespace {

constexpr double q = 8.375e-6;
constexpr double w = 0.161;

constexpr auto slope = [](double /*t*/, auto y, auto s, auto f) {
  const auto bromous_acid = y[0];
  const auto bromide = y[1];
  const auto cerium = y[2];
  f[0] = s * (bromide + bromous_acid * (1 - q * bromous_acid - bromide));
  f[1] = (cerium - (1 + bromous_acid) * bromide) / s;
  f[2] = w * (bromous_acid - cerium);
};

}  // namespace

Equations orego() {
  return {.name = "orego",
          .title = "Oregonator",
          .slope = slope,
          .parameter = {"s", 77.27},
          .derivative = derivative_of_slope(slope)};
}

}  // namespace smoothdae::testset
