// A NAND gate of three MOS transistors, driven by two trains of pulses. The unknowns are node
// potentials, each equation balances the currents at its node, and time is in nanoseconds.
// M. Guenther and P. Rentrop (1996), with the transistor of H. Shichman and D. A. Hodges (1968).
#include <cmath>
#include <cstddef>
#include <optional>

#include "problems/test_problem.hpp"

namespace smoothdae::testset {
namespace {

constexpr double supply_voltage = 5;         // VDD
constexpr double bulk_voltage = -2.5;        // VBB
constexpr double lead_resistance = 4;        // RG
constexpr double bulk_resistance = 10;       // RB
constexpr double bulk_capacitance = 2.4e-5;  // CB
constexpr double load_capacitance = 0.5e-4;  // CL
constexpr double delta = 0.02;
constexpr double saturation_current = 1e-14;  // iS
constexpr double thermal_voltage = 25.85;     // Uth
constexpr double junction_potential = 0.87;   // phi_B

// The nodes between the transistors.
constexpr std::size_t output_node = 4;
constexpr std::size_t middle_node = 9;

struct Type {
  double u0;
  double gamma;
  double phi;
  double root_phi;
  double beta_forward;
  double beta_reverse;
};

const Type depletion{.u0 = -2.43,
                     .gamma = 0.2,
                     .phi = 1.28,
                     .root_phi = std::sqrt(1.28),
                     .beta_forward = 5.35e-4,
                     .beta_reverse = 5.35e-4};

// The test set's report has 1.748e-3 for both directions, but its reference solution was computed
// with these two values.
const Type enhancement{.u0 = 0.2,
                       .gamma = 0.035,
                       .phi = 1.01,
                       .root_phi = std::sqrt(1.01),
                       .beta_forward = 1.748e-3,
                       .beta_reverse = 1.748e-4};

struct Potential {
  double value = 0;
  double rate = 0;
};

// Rises from 0 to 5 with slope 1 after `rise`, and comes down likewise after `fall`.
Potential pulse(double t, double rise, double fall, double period) {
  constexpr double height = 5;
  const double tau = std::fmod(t, period);
  if (tau <= rise) {
    return {0, 0};
  }
  if (tau <= rise + height) {
    return {tau - rise, 1};
  }
  if (tau <= fall) {
    return {height, 0};
  }
  return {fall + height - tau, -1};
}

// What a junction carries from an inner node to its terminal: c(u) u' - j(u).
double junction_current(Potential inner, Potential terminal) {
  const double u = inner.value - terminal.value;
  const double rate = inner.rate - terminal.rate;
  if (u > 0) {
    return bulk_capacitance * (1 + u / (2 * junction_potential)) * rate;
  }
  const double capacitance = bulk_capacitance / std::sqrt(1 - u / junction_potential);
  const double leakage = -saturation_current * (std::exp(u / thermal_voltage) - 1);
  return capacitance * rate - leakage;
}

// h(u, w) for a channel with u > 0 across it. The gate and bulk voltages are those at its lower
// end. Nothing, if the threshold is undefined.
std::optional<double> conduction(const Type& type, double u, double gate, double bulk) {
  if (type.phi - bulk < 0) {
    return std::nullopt;
  }
  const double threshold = type.u0 + type.gamma * (std::sqrt(type.phi - bulk) - type.root_phi);
  const double w = gate - threshold;
  if (w <= 0) {
    return 0.0;
  }
  if (w <= u) {
    return w * w * (1 + delta * u);
  }
  return u * (2 * w - u) * (1 + delta * u);
}

struct Transistor {
  const Type& type;
  /// The inner nodes s, d, p and q are the four unknowns from here on.
  std::size_t first_node;
  Potential source;
  Potential drain;
  Potential gate;
};

// J, which flows from d to s.
std::optional<double> channel_current(const Transistor& transistor, ConstVector y) {
  const auto& [type, first_node, source, drain, gate] = transistor;
  const double s = y[first_node];
  const double d = y[first_node + 1];
  const double p = y[first_node + 2];
  const double q = y[first_node + 3];
  if (d == s) {
    return 0.0;
  }
  const bool forward = d > s;
  const auto h = forward ? conduction(type, d - s, gate.value - s, p - source.value)
                         : conduction(type, s - d, gate.value - d, q - drain.value);
  if (!h) {
    return std::nullopt;
  }
  return (forward ? type.beta_forward : -type.beta_reverse) * *h;
}

// The currents that leave a transistor by its terminals.
struct Outflow {
  double source;
  double drain;
  double gate;
};

// Sets the rows of the inner nodes. Nothing, if the channel current is undefined.
std::optional<Outflow> balance(const Transistor& transistor, double gate_capacitance, ConstVector y,
                               ConstVector yp, Vector r) {
  const std::optional<double> channel = channel_current(transistor, y);
  if (!channel) {
    return std::nullopt;
  }
  const std::size_t s = transistor.first_node;
  const std::size_t d = s + 1;
  const std::size_t p = s + 2;
  const std::size_t q = s + 3;
  const double source_lead = (y[s] - transistor.source.value) / lead_resistance;
  const double drain_lead = (y[d] - transistor.drain.value) / lead_resistance;
  const double source_junction = junction_current({y[p], yp[p]}, transistor.source);
  const double drain_junction = junction_current({y[q], yp[q]}, transistor.drain);
  const double source_to_gate = gate_capacitance * (yp[s] - transistor.gate.rate);
  const double drain_to_gate = gate_capacitance * (yp[d] - transistor.gate.rate);

  r[s] = source_to_gate + source_lead - *channel;
  r[d] = drain_to_gate + drain_lead + *channel;
  r[p] = source_junction + (y[p] - bulk_voltage) / bulk_resistance;
  r[q] = drain_junction + (y[q] - bulk_voltage) / bulk_resistance;
  return Outflow{.source = source_lead + source_junction,
                 .drain = drain_lead + drain_junction,
                 .gate = source_to_gate + drain_to_gate};
}

Evaluation residual(double t, ConstVector y, ConstVector yp, double gate_capacitance, Vector r) {
  constexpr Potential ground{0, 0};
  constexpr Potential supply{supply_voltage, 0};
  const Potential output{y[output_node], yp[output_node]};
  const Potential middle{y[middle_node], yp[middle_node]};
  const Potential input1 = pulse(t, 5, 15, 20);
  const Potential input2 = pulse(t, 15, 35, 40);

  // The three are in series, from the supply down to the ground.
  const auto load = balance({depletion, 0, output, supply, output}, gate_capacitance, y, yp, r);
  const auto upper = balance({enhancement, 5, middle, output, input1}, gate_capacitance, y, yp, r);
  const auto lower = balance({enhancement, 10, ground, middle, input2}, gate_capacitance, y, yp, r);
  if (!load || !upper || !lower) {
    return Evaluation::refuse;
  }
  r[output_node] = load_capacitance * output.rate - load->source - load->gate - upper->drain;
  r[middle_node] = load_capacitance * middle.rate - upper->source - lower->drain;
  return Evaluation::ok;
}

}  // namespace

Equations nand() {
  return {.name = "nand",
          .title = "NAND gate",
          .implicit = residual,
          .parameter = {"CG", 0.6e-4},
          .counted = {output_node}};
}

}  // namespace smoothdae::testset
