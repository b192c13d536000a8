// The relaxation oscillator of B. van der Pol, Phil. Mag. 2 (1926),
//
//   epsilon x'' = (1 - x^2) x' - x,
//
// with time scaled as in E. Hairer and G. Wanner, Solving Ordinary Differential Equations II
// (1996), so that the period stays finite as epsilon goes to 0.
#include "problems/test_problem.hpp"

namespace smoothdae::testset {
namespace {

void slope(double /*t*/, ConstVector y, double epsilon, Vector f) {
  const double x = y[0];
  const double velocity = y[1];
  f[0] = velocity;
  f[1] = ((1 - x * x) * velocity - x) / epsilon;
}

}  // namespace

Equations vdpol() {
  return {.name = "vdpol",
          .title = "Van der Pol oscillator",
          .slope = slope,
          .parameter = {"epsilon", 1e-6}};
}

}  // namespace smoothdae::testset
