// Datta's model of pyrolysis (1967), whose concentrations span many orders of magnitude. It is E5
// in W. H. Enright, T. E. Hull and B. Lindberg, BIT 15 (1975), here up to the end time of E. Hairer
// and G. Wanner, Solving Ordinary Differential Equations II (1996).
#include "problems/test_problem.hpp"

namespace smoothdae::testset {
namespace {

constexpr double k1 = 7.89e-10;
constexpr double k2 = 1.1e7;
constexpr double k4 = 1.13e3;

// The parameter is k3 because y[1] and y[2] end near 1 / (k3 t), which k1 hardly affects.
void slope(double /*t*/, ConstVector y, double k3, Vector f) {
  const double rate1 = k1 * y[0];
  const double rate2 = k2 * y[0] * y[2];
  const double rate3 = k3 * y[1] * y[2];
  const double rate4 = k4 * y[3];
  f[0] = -rate1 - rate2;
  f[1] = rate1 - rate3;
  f[3] = rate2 - rate4;
  // A new sum of the rates would round differently, and y[1] - y[2] - y[3] would drift from 0.
  f[2] = f[1] - f[3];
}

Tolerances tolerances(double tol) {
  return {.rtol = {tol}, .atol = {1.7e-24}};
}

}  // namespace

// The reference's y[1] and y[2] should both be 8.8612335e-23 and are off by 6.4e-26, so scd means
// nothing above 3.1. But mescd divides by 1.7e-24 / tol + 8.9e-23, which for any tol up to 1e-4
// turns that error into 0.04 tol. The reference thus supports 1.4 digits more than are asked for,
// whatever the tolerance. No fixed number says that, and reference_digits keeps its default.
Equations e5() {
  return {.name = "e5",
          .title = "Chemical pyrolysis",
          .slope = slope,
          .parameter = {"k3", 1.13e9},
          .tolerances = tolerances,
          .counted_by_scd = {1, 2}};
}

}  // namespace smoothdae::testset
