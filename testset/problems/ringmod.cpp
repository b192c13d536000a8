// A ring of four diodes mixes a signal of 1 kHz with a carrier of 10 kHz. The unknowns are seven
// voltages, then eight currents. The circuit is E. H. Horneber's (1976), in the form given by
// W. Kampowski, P. Rentrop and W. Schmidt, Surveys on Mathematics for Industry 2 (1992).
#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

#include "problems/test_problem.hpp"

namespace smoothdae::testset {
namespace {

constexpr double cs = 2e-12;
constexpr double cp = 1e-8;
constexpr double lh = 4.45;
constexpr double ls1 = 2e-3;
constexpr double ls2 = 5e-4;
constexpr double ls3 = 5e-4;
constexpr double r = 25000;
constexpr double rp = 50;
constexpr double ri = 50;
constexpr double rc = 600;
constexpr double rg1 = 36.3;
constexpr double rg2 = 17.3;
constexpr double rg3 = 17.3;
constexpr double gamma = 40.67286402e-9;
constexpr double delta = 17.7493332;
constexpr double largest_exponent = 300;

double diode_current(double voltage) {
  return gamma * (std::exp(delta * voltage) - 1);
}

void slope(double t, ConstVector y, double c, Vector f) {
  const double signal = 0.5 * std::sin(2000 * std::numbers::pi * t);
  const double carrier = 2 * std::sin(20000 * std::numbers::pi * t);
  const double u1 = y[2] - y[4] - y[6] - carrier;
  const double u2 = -y[3] + y[5] - y[6] - carrier;
  const double u3 = y[3] + y[4] + y[6] + carrier;
  const double u4 = -y[2] - y[5] + y[6] + carrier;
  if (delta * std::max({u1, u2, u3, u4}) > largest_exponent) {
    // The test set refuses such a point, lest exp overflow. A slope can say so only by NaN.
    std::ranges::fill(f, std::numeric_limits<double>::quiet_NaN());
    return;
  }
  const double q1 = diode_current(u1);
  const double q2 = diode_current(u2);
  const double q3 = diode_current(u3);
  const double q4 = diode_current(u4);

  // The capacitors.
  f[0] = (y[7] - 0.5 * y[9] + 0.5 * y[10] + y[13] - y[0] / r) / c;
  f[1] = (y[8] - 0.5 * y[11] + 0.5 * y[12] + y[14] - y[1] / r) / c;
  f[2] = (y[9] - q1 + q4) / cs;
  f[3] = (-y[10] + q2 - q3) / cs;
  f[4] = (y[11] + q1 - q3) / cs;
  f[5] = (-y[12] - q2 + q4) / cs;
  f[6] = (-y[6] / rp + q1 + q2 - q3 - q4) / cp;

  // The inductors.
  f[7] = -y[0] / lh;
  f[8] = -y[1] / lh;
  f[9] = (0.5 * y[0] - y[2] - rg2 * y[9]) / ls2;
  f[10] = (-0.5 * y[0] + y[3] - rg3 * y[10]) / ls3;
  f[11] = (0.5 * y[1] - y[4] - rg2 * y[11]) / ls2;
  f[12] = (-0.5 * y[1] + y[5] - rg3 * y[12]) / ls3;
  f[13] = (-y[0] + signal - (ri + rg1) * y[13]) / ls1;
  f[14] = (-y[1] - (rc + rg1) * y[14]) / ls1;
}

}  // namespace

// The reference was computed at a tolerance of only 1e-12 or 1e-13, on a problem that costs solvers
// several digits. No more than 8 have been confirmed.
Equations ringmod() {
  return {.name = "ringmod",
          .title = "Ring modulator",
          .slope = slope,
          .parameter = {"C", 1.6e-8},
          .reference_digits = 8,
          .tightest_timed_tol = 1e-7};
}

}  // namespace smoothdae::testset
