// A charge pump: a train of pulses drives the gate of a MOS transistor, which has a capacitor on
// its source and another on its drain. The unknowns are five charges, three potentials and the
// input current, which has index 2. M. Günther, G. Denk and U. Feldmann (TH Darmstadt, 1995).
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <vector>

#include "problems/test_problem.hpp"

namespace smoothdae::testset {
namespace {

enum Unknown : std::size_t {
  gate_charge,
  source_capacitor_charge,
  source_charge,
  drain_capacitor_charge,
  drain_charge,
  gate_potential,
  source_potential,
  drain_potential,
  input_current,
};

// The source's capacitance CS is the parameter. Unlike Cox, it has no part in y0. It shapes each
// pulse, but not the end state, since the circuit discharges between pulses.
constexpr double oxide_capacitance = 4e-12;    // Cox
constexpr double drain_capacitance = 0.4e-12;  // CD
constexpr double u0 = 0.2;
constexpr double body_effect = 0.035;  // gamma
constexpr double phi = 1.01;
const double root_phi = std::sqrt(phi);
const double flat_band = u0 - body_effect * root_phi - phi;  // VFB

double input_voltage(double t) {
  constexpr double period = 120e-9;
  constexpr double ramp = 2e9;
  const double tau = std::fmod(t, period);
  if (tau < 50e-9) {
    return 0;
  }
  if (tau < 60e-9) {
    return ramp * (tau - 50e-9);
  }
  if (tau < 110e-9) {
    return 20;
  }
  return ramp * (period - tau);
}

struct Charges {
  double gate = 0;     // QG
  double channel = 0;  // QC, which source and drain each hold
};

// Empty where the threshold voltage is undefined.
std::optional<Charges> transistor_charges(double gate, double source, double drain) {
  if (gate <= flat_band) {  // accumulation
    return Charges{.gate = oxide_capacitance * (gate - flat_band)};
  }
  const double lower = std::min(source, drain);
  const double higher = std::max(source, drain);
  if (phi + lower < 0) {
    return std::nullopt;
  }
  const double w = std::sqrt(phi + lower);
  const double threshold = u0 + body_effect * (w - root_phi);
  const double u = gate - lower - threshold;
  if (u <= 0) {  // depletion
    const double root = std::sqrt(body_effect * body_effect / 4 + gate - flat_band);
    return Charges{.gate = oxide_capacitance * body_effect * (root - body_effect / 2)};
  }
  // inversion
  const double v = std::max(gate - higher - threshold, 0.0);
  const double e = u + v - u * v / (u + v);
  return Charges{.gate = oxide_capacitance * (2 * e / 3 + body_effect * w),
                 .channel = -oxide_capacitance * e / 3};
}

Evaluation residual(double t, ConstVector y, ConstVector yp, double source_capacitance, Vector r) {
  const std::optional<Charges> charges =
      transistor_charges(y[gate_potential], y[source_potential], y[drain_potential]);
  if (!charges) {
    return Evaluation::refuse;
  }
  r[0] = yp[gate_charge] + y[input_current];
  r[1] = yp[source_capacitor_charge] + yp[source_charge];
  r[2] = yp[drain_capacitor_charge] + yp[drain_charge];
  r[3] = y[gate_potential] - input_voltage(t);
  r[4] = charges->gate - y[gate_charge];
  r[5] = source_capacitance * y[source_potential] - y[source_capacitor_charge];
  r[6] = charges->channel - y[source_charge];
  r[7] = drain_capacitance * y[drain_potential] - y[drain_capacitor_charge];
  r[8] = charges->channel - y[drain_charge];
  return Evaluation::ok;
}

// The charges have a smaller atol than the rest.
Tolerances tolerances(double tol) {
  std::vector<double> atol(input_current + 1, tol);
  std::fill_n(atol.begin(), drain_charge + 1, 1e-6 * tol);
  return {.rtol = {tol}, .atol = atol};
}

}  // namespace

Equations pump() {
  return {.name = "pump",
          .title = "Charge pump",
          .implicit = residual,
          .parameter = {"CS", 1.6e-12},
          .index_runs = {{8, 1}, {1, 2}},
          .tolerances = tolerances,
          .counted = {gate_charge},
          .error_follows_tol = false};
}

}  // namespace smoothdae::testset
