// An autocatalytic reaction of three species, by H. H. Robertson (1966):
//
//   A -> B  (k1),   B + B -> B + C  (k2),   B + C -> A + C  (k3).
//
// The name and the end time of 1e11 are from E. Hairer and G. Wanner, Solving Ordinary
// Differential Equations II (1996).
#include "problems/test_problem.hpp"

namespace smoothdae::testset {
namespace {

constexpr double k2 = 3e7;
constexpr double k3 = 1e4;

void slope(double /*t*/, ConstVector y, double k1, Vector f) {
  const double rate1 = k1 * y[0];
  const double rate2 = k2 * y[1] * y[1];
  const double rate3 = k3 * y[1] * y[2];
  f[0] = -rate1 + rate3;
  f[1] = rate1 - rate3 - rate2;
  f[2] = rate2;
}

Tolerances tolerances(double tol) {
  return {.rtol = {tol}, .atol = {1e-4 * tol}};
}

}  // namespace

Equations rober() {
  return {.name = "rober",
          .title = "Robertson's reaction",
          .slope = slope,
          .parameter = {"k1", 0.04},
          .tolerances = tolerances};
}

}  // namespace smoothdae::testset
