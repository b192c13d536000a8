// An amplifier with two transistor stages and a sine of 100 Hz at its input. The unknowns are node
// voltages, and each equation balances the currents at its node. The circuit is by K. Glashoff and
// H. J. Oberle and is described by P. Rentrop, M. Roche and G. Steinebach, Numer. Math. 55 (1989);
// the equations follow E. Hairer, C. Lubich and M. Roche, Lecture Notes in Math. 1409 (1989).
#include <cmath>
#include <cstddef>
#include <numbers>

#include "problems/test_problem.hpp"

namespace smoothdae::testset {
namespace {

enum Node : std::size_t { input, base1, emitter1, collector1, base2, emitter2, collector2, output };

constexpr double supply = 6;               // Ub
constexpr double thermal_voltage = 0.026;  // UF
constexpr double alpha = 0.99;
constexpr double beta = 1e-6;
constexpr double input_resistance = 1000;  // R0
constexpr double resistance = 9000;        // R
constexpr double c2 = 2e-6;
constexpr double c3 = 3e-6;
constexpr double c4 = 4e-6;
constexpr double c5 = 5e-6;
constexpr double largest_exponent = 300;

// The currents through a resistor from a node at voltage u.
double to_ground(double u) {
  return u / resistance;
}

double to_supply(double u) {
  return (u - supply) / resistance;
}

Evaluation residual(double t, ConstVector y, ConstVector yp, double c1, Vector r) {
  const double exponent1 = (y[base1] - y[emitter1]) / thermal_voltage;
  const double exponent2 = (y[base2] - y[emitter2]) / thermal_voltage;
  if (exponent1 > largest_exponent || exponent2 > largest_exponent) {
    return Evaluation::refuse;
  }
  const double ga = beta * (std::exp(exponent1) - 1);
  const double gb = beta * (std::exp(exponent2) - 1);
  const double signal = 0.1 * std::sin(200 * std::numbers::pi * t);

  // The currents through the capacitors before, between and after the stages.
  const double coupling1 = c1 * (yp[base1] - yp[input]);
  const double coupling3 = c3 * (yp[base2] - yp[collector1]);
  const double coupling5 = c5 * (yp[output] - yp[collector2]);

  r[input] = coupling1 - (y[input] - signal) / input_resistance;
  r[base1] = -coupling1 - (to_ground(y[base1]) + to_supply(y[base1]) + (1 - alpha) * ga);
  r[emitter1] = -c2 * yp[emitter1] - (to_ground(y[emitter1]) - ga);
  r[collector1] = coupling3 - (to_supply(y[collector1]) + alpha * ga);
  r[base2] = -coupling3 - (to_ground(y[base2]) + to_supply(y[base2]) + (1 - alpha) * gb);
  r[emitter2] = -c4 * yp[emitter2] - (to_ground(y[emitter2]) - gb);
  r[collector2] = coupling5 - (to_supply(y[collector2]) + alpha * gb);
  r[output] = -coupling5 - to_ground(y[output]);
  return Evaluation::ok;
}

}  // namespace

Equations transamp() {
  return {.name = "transamp",
          .title = "Transistor amplifier",
          .implicit = residual,
          .parameter = {"C1", 1e-6},
          .band = Band{.lower = 2, .upper = 1},
          // Beyond it DASPK and IDA take up to millions of steps, and fail about as many.
          .tightest_timed_tol = 1e-7};
}

}  // namespace smoothdae::testset
