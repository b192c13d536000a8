// Chemical Akzo Nobel: two species react while carbon dioxide is fed in. The sixth equation is an
// equilibrium. From Akzo Nobel Central Research, by way of W. J. H. Stortelder's thesis
// (Amsterdam, 1998) and the CWI group.
#include <cmath>

#include "problems/derivatives.hpp"
#include "problems/test_problem.hpp"

namespace smoothdae::testset {
namespace {

constexpr double k2 = 0.58;
constexpr double k3 = 0.09;
constexpr double k4 = 0.42;
constexpr double equilibrium = 34.4;    // K
constexpr double association = 115.83;  // Ks
constexpr double mass_transfer = 3.3;   // klA
constexpr double pressure = 0.9;
constexpr double henry = 737;

constexpr auto residual = [](double /*t*/, auto y, auto yp, auto k1, auto r) {
  using std::sqrt;
  if (y[1] < 0) {
    return Evaluation::refuse;
  }
  const auto root = sqrt(y[1]);
  const auto rate1 = k1 * (y[0] * y[0]) * (y[0] * y[0]) * root;
  const auto rate2 = k2 * y[2] * y[3];
  const auto rate3 = k2 / equilibrium * y[0] * y[4];
  const auto rate4 = k3 * y[0] * y[3] * y[3];
  const auto rate5 = k4 * y[5] * y[5] * root;
  const auto inflow = mass_transfer * (pressure / henry - y[1]);

  r[0] = yp[0] - (-2 * rate1 + rate2 - rate3 - rate4);
  r[1] = yp[1] - (-rate1 / 2 - rate4 - rate5 / 2 + inflow);
  r[2] = yp[2] - (rate1 - rate2 + rate3);
  r[3] = yp[3] - (-rate2 + rate3 - 2 * rate4);
  r[4] = yp[4] - (rate2 - rate3 + rate5);
  r[5] = y[5] - association * y[0] * y[3];
  return Evaluation::ok;
};

}  // namespace

Equations chemakzo() {
  return {.name = "chemakzo",
          .title = "Chemical Akzo Nobel",
          .implicit = residual,
          .parameter = {"k1", 18.7},
          .derivative = derivative_of_residual(residual)};
}

}  // namespace smoothdae::testset
