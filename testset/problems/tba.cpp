// A two-bit adding unit: ten logic gates and a chain of three transistors, 39 MOS transistors in
// all, add two numbers and a carry. The unknowns are the charges z of the 175 nodes and then their
// potentials x:
//
//   z' = phi(t, x),   0 = z - g(x).
//
// M. Günther, Fortschritt-Berichte VDI 20/168 (1995), with the transistor of H. Shichman and
// D. A. Hodges (1968). Nodes and inputs count from 1, as they do in the test set.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>

#include "problems/test_problem.hpp"

namespace smoothdae::testset {
namespace {

constexpr std::size_t nodes = 175;
constexpr std::array<std::size_t, 3> outputs{49, 130, 148};

// The resistance RG at each end of a channel is the parameter. It has no part in g.
constexpr double supply_voltage = 5;           // VDD
constexpr double bulk_voltage = -2.5;          // VBB
constexpr double bulk_conductance = 1 / 2e-3;  // 1 / RB
constexpr double gate_capacitance = 0.6;       // CG
constexpr double bulk_capacitance = 0.24;      // CB
constexpr double output_capacitance = 2;       // Cout
constexpr double delta = 0.02;
constexpr double saturation_current = 5e-11;  // iS
constexpr double thermal_voltage = 25.85;     // Uth
constexpr double junction_potential = 0.87;   // phiB

// The inputs

struct Signal {
  double voltage = 0;
  double slope = 0;
};

// When in its period an input starts to rise, and when to fall.
struct Pulse {
  double rise = 0;
  double fall = 0;
  double period = 0;
};

constexpr std::array<Pulse, 5> pulses{{
    {0, 10, 20},
    {10, 30, 40},
    {30, 70, 80},
    {70, 150, 160},
    {150, 310, 320},
}};

// At a corner, the slope is the one before it.
Signal signal_at(double t, const Pulse& pulse) {
  constexpr double high = 5;  // also the duration of an edge, whose slope is 1
  const double tau = std::fmod(t, pulse.period);
  if (tau <= pulse.rise || tau > pulse.fall + high) {
    return {0, 0};
  }
  if (tau <= pulse.rise + high) {
    return {tau - pulse.rise, 1};
  }
  if (tau <= pulse.fall) {
    return {high, 0};
  }
  return {pulse.fall + high - tau, -1};
}

// The transistor's characteristics

struct Type {
  double u0 = 0;
  double gamma = 0;
  double phi = 0;
  double beta = 0;
  double root_phi = std::sqrt(phi);
};

// Type 0 is the depletion load. Type n is made to stand in a series of n.
const std::array<Type, 4> types{{
    {.u0 = -2.43, .gamma = 0.2, .phi = 1.28, .beta = 2.675},
    {.u0 = 0.2, .gamma = 0.035, .phi = 1.01, .beta = 8.74},
    {.u0 = 0.2, .gamma = 0.035, .phi = 1.01, .beta = 17.48},
    {.u0 = 0.2, .gamma = 0.035, .phi = 1.01, .beta = 26.22},
}};

// j(u)
double junction_current(double u) {
  return u <= 0 ? -saturation_current * (std::exp(u / thermal_voltage) - 1) : 0;
}

// c(u)
double junction_capacitance(double u) {
  if (u <= 0) {
    return bulk_capacitance / std::sqrt(1 - u / junction_potential);
  }
  return bulk_capacitance * (1 + u / (2 * junction_potential));
}

// The current towards the channel's lower end, which the voltages of the other end (u), the gate
// and the bulk are measured from. Empty where the threshold is undefined.
std::optional<double> forward_current(const Type& type, double u, double gate, double bulk) {
  if (type.phi - bulk < 0) {
    return std::nullopt;
  }
  const double threshold = type.u0 + type.gamma * (std::sqrt(type.phi - bulk) - type.root_phi);
  const double w = gate - threshold;
  if (w <= 0) {
    return 0.0;
  }
  const double shape = w <= u ? w * w : u * (2 * w - u);
  return type.beta * shape * (1 + delta * u);
}

// The wiring

// What a transistor's terminal is joined to.
struct Terminal {
  enum class Kind : std::uint8_t { ground, supply, input, node };
  Kind kind = Kind::ground;
  std::size_t index = 0;  // of the input or node, from 0
};

constexpr Terminal ground{Terminal::Kind::ground};
constexpr Terminal supply{Terminal::Kind::supply};

constexpr Terminal input(std::size_t number) {
  return {Terminal::Kind::input, number - 1};
}

constexpr Terminal node(std::size_t number) {
  return {Terminal::Kind::node, number - 1};
}

struct Transistor {
  std::size_t m = 0;  // the first of its inner nodes s, d, p and q
  std::size_t type = 0;
  Terminal source{};
  Terminal drain{};
  Terminal gate{};
  // D*, which the charge at q is measured against.
  Terminal charge_reference = drain;
};

// A logic gate's nodes start at n, and its output is node n + 4.
struct Netlist {
  std::array<Transistor, 39> transistors{};
  std::size_t count = 0;

  constexpr void add(const Transistor& transistor) { transistors.at(count++) = transistor; }

  constexpr void load(std::size_t n) { add({n, 0, node(n + 4), supply, node(n + 4), ground}); }

  constexpr void nor(std::size_t n, Terminal a, Terminal b) {
    load(n);
    add({n + 5, 1, ground, node(n + 4), a});
    // Node n + 14 belongs to the next gate. The drain was probably meant, but the published
    // solution was computed like this.
    add({n + 9, 1, ground, node(n + 4), b, node(n + 14)});
  }

  constexpr void nand(std::size_t n, Terminal a, Terminal b) {
    load(n);
    add({n + 5, 2, node(n + 9), node(n + 4), a});
    add({n + 10, 2, ground, node(n + 9), b});
  }

  // not (a or (b and c))
  constexpr void andoi(std::size_t n, Terminal a, Terminal b, Terminal c) {
    load(n);
    add({n + 5, 1, ground, node(n + 4), a});
    add({n + 9, 2, node(n + 13), node(n + 4), b});
    add({n + 14, 2, ground, node(n + 13), c});
  }

  // not (a and (b or c))
  constexpr void orani(std::size_t n, Terminal a, Terminal b, Terminal c) {
    nand(n, a, b);
    add({n + 14, 2, ground, node(n + 9), c});
  }
};

constexpr Netlist wire_adder() {
  Netlist net;
  net.nor(1, input(1), input(2));
  net.andoi(14, node(5), input(2), input(1));
  net.nor(32, node(18), input(5));
  net.andoi(45, node(36), input(5), node(18));
  net.andoi(63, node(5), input(5), node(18));
  net.nor(81, input(3), input(4));
  net.andoi(94, node(85), input(4), input(3));
  net.nand(112, node(67), node(98));
  net.orani(126, node(116), node(67), node(98));
  net.andoi(144, node(85), node(5), node(98));
  net.add({162, 3, node(166), node(148), node(98)});
  net.add({167, 3, node(171), node(166), node(18)});
  net.add({172, 3, ground, node(171), input(5)});
  return net;
}

constexpr Netlist adder = wire_adder();
static_assert(adder.count == adder.transistors.size());

// The equations

// The circuit at one moment, and the sums phi and g that its transistors add to.
struct Circuit {
  ConstVector x;
  Vector phi;
  Vector g;
  double channel_conductance = 0;  // 1 / RG
  std::array<Signal, pulses.size()> inputs{};

  double potential(const Terminal& terminal) const {
    switch (terminal.kind) {
      case Terminal::Kind::node:
        return x[terminal.index];
      case Terminal::Kind::input:
        return inputs[terminal.index].voltage;
      case Terminal::Kind::supply:
        return supply_voltage;
      case Terminal::Kind::ground:
        break;
    }
    return 0;
  }
};

// The source's or the drain's side of a transistor: a resistance from the terminal to the channel's
// end (s or d), and a junction from the terminal to the bulk (p or q).
void add_side(Circuit& circuit, const Terminal& terminal, std::size_t end, std::size_t bulk,
              const Terminal& charge_reference) {
  const ConstVector x = circuit.x;
  const double outside = circuit.potential(terminal);
  const double outflow = circuit.channel_conductance * (x[end] - outside);
  const double bias = x[bulk] - outside;
  const double leak = junction_current(bias);
  const double capacitance = junction_capacitance(bias);

  circuit.phi[end] -= outflow;
  circuit.phi[bulk] += leak - bulk_conductance * (x[bulk] - bulk_voltage);
  circuit.g[bulk] += capacitance * (x[bulk] - circuit.potential(charge_reference));
  if (terminal.kind == Terminal::Kind::node) {
    circuit.phi[terminal.index] += outflow - leak;
    circuit.g[terminal.index] -= capacitance * bias;
  }
}

// The capacitance between the gate and one end of the channel. An input acts through its slope.
void add_overlap(Circuit& circuit, const Terminal& gate, std::size_t end) {
  if (gate.kind == Terminal::Kind::input) {
    circuit.phi[end] += gate_capacitance * circuit.inputs[gate.index].slope;
    circuit.g[end] += gate_capacitance * circuit.x[end];
    return;
  }
  const double charge = gate_capacitance * (circuit.x[end] - circuit.x[gate.index]);
  circuit.g[end] += charge;
  circuit.g[gate.index] -= charge;
}

// The current J through the channel. False where it is undefined.
bool add_channel(Circuit& circuit, const Transistor& transistor, std::size_t s, std::size_t d) {
  const ConstVector x = circuit.x;
  if (x[d] == x[s]) {
    return true;
  }
  const bool forward = x[d] > x[s];
  const std::size_t low = forward ? s : d;
  const std::size_t high = forward ? d : s;
  const std::size_t bulk = low + 2;  // p for s, and q for d
  const double outside = circuit.potential(forward ? transistor.source : transistor.drain);
  const double gate = circuit.potential(transistor.gate);
  const std::optional<double> current =
      forward_current(types[transistor.type], x[high] - x[low], gate - x[low], x[bulk] - outside);
  if (!current) {
    return false;
  }
  circuit.phi[low] += *current;
  circuit.phi[high] -= *current;
  return true;
}

bool add_transistor(Circuit& circuit, const Transistor& transistor) {
  const std::size_t s = node(transistor.m).index;
  const std::size_t d = s + 1;
  const std::size_t p = s + 2;
  const std::size_t q = s + 3;
  add_overlap(circuit, transistor.gate, s);
  add_overlap(circuit, transistor.gate, d);
  add_side(circuit, transistor.source, s, p, transistor.source);
  add_side(circuit, transistor.drain, d, q, transistor.charge_reference);
  return add_channel(circuit, transistor, s, d);
}

Evaluation residual(double t, ConstVector y, ConstVector yp, double rg, Vector r) {
  // phi and g are summed in the rows that they end up in.
  std::ranges::fill(r, 0.0);
  Circuit circuit{.x = y.subspan(nodes),
                  .phi = r.first(nodes),
                  .g = r.subspan(nodes),
                  .channel_conductance = 1 / rg};
  for (std::size_t k = 0; k < pulses.size(); ++k) {
    circuit.inputs[k] = signal_at(t, pulses[k]);
  }
  for (const Transistor& transistor : adder.transistors) {
    if (!add_transistor(circuit, transistor)) {
      return Evaluation::refuse;
    }
  }
  for (const std::size_t output : outputs) {
    const std::size_t i = node(output).index;
    circuit.g[i] += output_capacitance * circuit.x[i];
  }
  for (std::size_t i = 0; i < nodes; ++i) {
    r[i] = yp[i] - circuit.phi[i];
    r[nodes + i] = circuit.g[i] - y[i];
  }
  return Evaluation::ok;
}

// Where a node's potential stands in y.
constexpr std::size_t potential_of(std::size_t number) {
  return nodes + node(number).index;
}

}  // namespace

Equations tba() {
  return {.name = "tba",
          .title = "Two-bit adding unit",
          .implicit = residual,
          .parameter = {"RG", 8e-4},
          .counted = {potential_of(outputs[0]), potential_of(outputs[1]), potential_of(outputs[2])},
          // The reference was computed at 1e-5, and independent runs bear out no more of it.
          .reference_digits = 6,
          .error_follows_tol = false,
          .tightest_timed_tol = 1e-4};
}

}  // namespace smoothdae::testset
