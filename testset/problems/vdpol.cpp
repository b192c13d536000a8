// The relaxation oscillator of B. van der Pol, Phil. Mag. 2 (1926),
//
//   epsilon x'' = (1 - x^2) x' - x,
//
// with time scaled as in E. Hairer and G. Wanner, Solving Ordinary Differential Equations II
// (1996), so that the period stays finite as epsilon goes to 0.
#include "problems/derivatives.hpp"
#include "problems/test_problem.hpp"

namespace smoothdae::testset {
namespace {

constexpr auto slope = [](double /*t*/, auto y, auto epsilon, auto f) {
  const auto x = y[0];
  const auto velocity = y[1];
  f[0] = velocity;
  f[1] = ((1 - x * x) * velocity - x) / epsilon;
};

}  // namespace

Equations vdpol() {
  return {.name = "vdpol",
          .title = "Van der Pol oscillator",
          .slope = slope,
          .parameter = {"epsilon", 1e-6},
          .derivative = derivative_of_slope(slope)};
}

}  // namespace smoothdae::testset
