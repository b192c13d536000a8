#include "problems/battery.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <type_traits>
#include <utility>

#include "problems/dice.hpp"
#include "smoothdae/autodiff.hpp"

namespace smoothdae::testset {
namespace {

constexpr double faraday = 96485.33212;
constexpr double thermal_voltage = 8.314462618 * 298.15 / faraday;
constexpr double plate_area = 0.065 * 1.58;
constexpr double salt_at_rest = 1000;
constexpr double seconds_per_hour = 3600;

struct Region {
  double thickness;
  double porosity;
};

constexpr std::array<Region, 3> regions = {{{85.2e-6, 0.25}, {12e-6, 0.47}, {75.6e-6, 0.335}}};

struct Material {
  double volume_share;
  double radius;
  double capacity;  // The largest concentration of lithium.
  double conductivity;
  double when_empty;  // The share of that capacity which is filled in an empty cell,
  double when_full;   // and in a full one.

  [[nodiscard]] constexpr double surface_per_volume() const { return 3 * volume_share / radius; }
};

// Graphite with silicon oxide, and NMC 811. The empty cell holds as much lithium as the full one.
constexpr std::array<Material, 2> materials = {
    {{0.75, 5.86e-6, 33133, 215, 0.0279, 0.9014}, {0.665, 5.22e-6, 63104, 0.18, 0.853, 0.27}}};

// The paper's fits, as functions of the filled share x.
template <class T>
T open_circuit_potential(std::size_t electrode, const T& x) {
  using std::exp, std::tanh;
  const auto plateau = [&](double height, double steepness, double centre) -> T {
    return height * tanh(steepness * (x - centre));
  };
  if (electrode == 0) {
    return 0.2482 + 1.9793 * exp(-39.3631 * x) - plateau(0.0909, 29.8538, 0.1234) -
           plateau(0.04478, 14.9159, 0.2769) - plateau(0.0205, 30.4444, 0.6103);
  }
  return 4.4875 - 0.809 * x - plateau(0.0428, 18.5138, 0.5542) - plateau(17.7326, 15.789, 0.3117) +
         plateau(17.5842, 15.9308, 0.312);
}

double cube(double x) {
  return x * x * x;
}

}  // namespace

class Battery::Equations {
 public:
  Equations(const Battery& cell, std::vector<double> cycle)
      : cell_(cell), cycle_(std::move(cycle)) {}

  template <class In, class Parameters, class Out>
  void operator()(double t, In y, In yp, Parameters p, Out r) const {
    balance_the_electrolyte(y, yp, p, r);
    for (std::size_t electrode = 0; electrode < 2; ++electrode) {
      for (std::size_t slab = 0; slab < cell_.slabs_; ++slab) {
        diffuse_in_a_particle(electrode, slab, y, yp, p, r);
        react(electrode, slab, y, p, r);
      }
      conduct(electrode, y, r);
    }
    connect_the_terminals(t, y, yp, p, r);
  }

 private:
  [[nodiscard]] const Region& region_of(std::size_t slab) const {
    return regions[slab / cell_.slabs_];
  }
  [[nodiscard]] double width(std::size_t slab) const {
    return region_of(slab).thickness / static_cast<double>(cell_.slabs_);
  }
  // The way from the middle of a slab to its face, lengthened by Bruggeman's factor.
  [[nodiscard]] double half_way(std::size_t slab) const {
    const double porosity = region_of(slab).porosity;
    return 0.5 * width(slab) / (porosity * std::sqrt(porosity));
  }
  [[nodiscard]] std::size_t in_the_cell(std::size_t electrode, std::size_t slab) const {
    return 2 * electrode * cell_.slabs_ + slab;
  }
  // The current per plate area that leaves the particles of a slab, over that of their surface.
  [[nodiscard]] double surface_of_a_slab(std::size_t electrode) const {
    return materials[electrode].surface_per_volume() * width(in_the_cell(electrode, 0));
  }

  // Salt and charge. The diffusivity and conductivity are those of Nyman et al. (2008).
  void balance_the_electrolyte(auto y, auto yp, auto p, auto r) const {
    using T = std::decay_t<decltype(r[0])>;
    using std::log, std::sqrt;
    const T anions = 1.0 - p[transference_number];
    for (std::size_t slab = 0; slab < 3 * cell_.slabs_; ++slab) {
      const std::size_t electrode = slab / (2 * cell_.slabs_);
      const bool is_inert = slab / cell_.slabs_ == 1;
      const T source =
          is_inert
              ? T(0)
              : T(surface_of_a_slab(electrode) * y[cell_.reaction(electrode, slab % cell_.slabs_)]);
      r[cell_.salt(slab)] = region_of(slab).porosity * yp[cell_.salt(slab)] -
                            anions * source / (faraday * width(slab));
      r[cell_.liquid_potential(slab)] = -source;
    }
    for (std::size_t right = 1; right < 3 * cell_.slabs_; ++right) {
      const std::size_t left = right - 1;
      const T before = y[cell_.salt(left)];
      const T after = y[cell_.salt(right)];
      const T molar = (before + after) * (0.5 / salt_at_rest);
      const double way = half_way(left) + half_way(right);
      const T diffusivity = 4.862e-10 + molar * (molar * 8.794e-11 - 3.972e-10);
      const T conductivity = molar * (3.329 - 2.51 * sqrt(molar) + 0.1297 * molar * molar);
      const T drop = y[cell_.liquid_potential(left)] - y[cell_.liquid_potential(right)];
      const T flux = diffusivity * (before - after) / way;
      const T current =
          conductivity * (drop + 2 * thermal_voltage * anions * log(after / before)) / way;
      r[cell_.salt(left)] += flux / width(left);
      r[cell_.salt(right)] -= flux / width(right);
      r[cell_.liquid_potential(left)] += current;
      r[cell_.liquid_potential(right)] -= current;
    }
  }

  void diffuse_in_a_particle(std::size_t electrode, std::size_t slab, auto y, auto yp, auto p,
                             auto r) const {
    using T = std::decay_t<decltype(r[0])>;
    const double thickness = materials[electrode].radius / static_cast<double>(cell_.shells_);
    T inflow = 0;  // Both flows are per solid angle, with lengths in units of that thickness.
    for (std::size_t k = 0; k < cell_.shells_; ++k) {
      const std::size_t at = cell_.shell(electrode, slab, k);
      const auto outer = static_cast<double>(k + 1);
      const T flux = k + 1 < cell_.shells_
                         ? T(p[negative_diffusivity + electrode] * (y[at] - y[at + 1]) / thickness)
                         : T(y[cell_.reaction(electrode, slab)] / faraday);
      const T outflow = outer * outer * flux;
      r[at] = yp[at] + (outflow - inflow) * (3 / (thickness * (cube(outer) - cube(outer - 1))));
      inflow = outflow;
    }
  }

  // The law of Butler and Volmer, at the concentration that the two outer shells give the surface.
  void react(std::size_t electrode, std::size_t slab, auto y, auto p, auto r) const {
    using T = std::decay_t<decltype(r[0])>;
    using std::sinh, std::sqrt;
    const double capacity = materials[electrode].capacity;
    const std::size_t outermost = cell_.shell(electrode, slab, cell_.shells_ - 1);
    const std::size_t place = in_the_cell(electrode, slab);
    const T lithium = y[outermost] + 0.5 * (y[outermost] - y[outermost - 1]);
    const T overpotential = y[cell_.solid_potential(electrode, slab)] -
                            y[cell_.liquid_potential(place)] -
                            open_circuit_potential(electrode, T(lithium / capacity));
    const T exchange = p[negative_reaction_rate + electrode] *
                       sqrt(y[cell_.salt(place)] * lithium * (capacity - lithium));
    const std::size_t at = cell_.reaction(electrode, slab);
    r[at] = y[at] - 2.0 * exchange * sinh(overpotential / (2 * thermal_voltage));
  }

  // Ohm's law in the solid. The negative collector is the ground, and the positive takes the
  // current.
  void conduct(std::size_t electrode, auto y, auto r) const {
    using T = std::decay_t<decltype(r[0])>;
    const double conductance = materials[electrode].conductivity / width(in_the_cell(electrode, 0));
    const std::size_t first = cell_.solid_potential(electrode, 0);
    const T collected = electrode == 0 ? T(0) : T(y[cell_.current()] / plate_area);
    T entering = electrode == 0 ? T(-2 * conductance * y[first]) : T(0);
    for (std::size_t slab = 0; slab < cell_.slabs_; ++slab) {
      const std::size_t at = first + slab;
      const T leaving = slab + 1 < cell_.slabs_ ? T(conductance * (y[at] - y[at + 1])) : collected;
      r[at] =
          leaving - entering + surface_of_a_slab(electrode) * y[cell_.reaction(electrode, slab)];
      entering = leaving;
    }
  }

  void connect_the_terminals(double t, auto y, auto yp, auto p, auto r) const {
    using T = std::decay_t<decltype(r[0])>;
    const double resistance =
        0.5 * width(in_the_cell(1, 0)) / (materials[1].conductivity * plate_area);
    const T current = y[cell_.current()];
    const T voltage = y[cell_.voltage()];
    const double driven =
        cycle_.empty() ? 0 : cycle_[std::min(static_cast<std::size_t>(t), cycle_.size() - 1)];
    r[cell_.voltage()] =
        voltage + resistance * current - y[cell_.solid_potential(1, cell_.slabs_ - 1)];
    r[cell_.current()] = y[cell_.mode()] < 0.5 ? T(current - p[steady_current] - driven)
                                               : T(voltage - p[held_voltage]);
    r[cell_.ampere_hours()] = yp[cell_.ampere_hours()] - current / seconds_per_hour;
    r[cell_.mode()] = yp[cell_.mode()];
  }

  Battery cell_;
  std::vector<double> cycle_;
};

// The potentials are those without a current, which serve as guesses.
Problem Battery::at_rest(double state_of_charge, std::vector<double> cycle, bool exact) const {
  Problem problem{.y0 = std::vector<double>(size()),
                  .yp0 = std::vector<double>(size()),
                  .parameters = {3.3e-14, 4e-15, 6.48e-7, 3.42e-6, 0.2594, 0, 4.2},
                  .sparse = Sparse{},
                  .initialization = Initialization{}};
  const auto fill = [&](std::size_t first, std::size_t end, double value) {
    std::ranges::fill(std::span(problem.y0).subspan(first, end - first), value);
  };
  std::array<double, 2> potentials{};
  for (std::size_t electrode = 0; electrode < 2; ++electrode) {
    const Material& material = materials[electrode];
    const double filled = std::lerp(material.when_empty, material.when_full, state_of_charge);
    fill(shell(electrode, 0, 0), shell(electrode + 1, 0, 0), filled * material.capacity);
    potentials[electrode] = open_circuit_potential(electrode, filled);
  }
  fill(salt(0), salt(3 * slabs_), salt_at_rest);
  fill(liquid_potential(0), liquid_potential(3 * slabs_), -potentials[0]);
  problem.y0[voltage()] = potentials[1] - potentials[0];
  fill(solid_potential(1, 0), solid_potential(1, slabs_), problem.y0[voltage()]);
  set_residual(problem, Equations(*this, std::move(cycle)));
  if (!exact) {
    problem.derivative = {};
  }
  return problem;
}

void Battery::add_a_cut_off(Problem& problem, double least_voltage) const {
  const auto margin = [=, at = voltage()](double /*t*/, ConstVector y, ConstVector /*yp*/,
                                          Vector g) { g[0] = y[at] - least_voltage; };
  problem.events = {.values = margin, .crossings = {Crossing::falling}, .terminal = true};
}

Problem Battery::discharge(double amperes, bool exact) const {
  Problem problem = at_rest(1, {}, exact);
  problem.parameters[steady_current] = amperes;
  add_a_cut_off(problem, 2.5);
  return problem;
}

Problem Battery::charge(double amperes, bool exact) const {
  Problem problem = at_rest(0.05, {}, exact);
  problem.parameters[steady_current] = -amperes;
  const auto limits = [*this](double /*t*/, ConstVector y, ConstVector /*yp*/, ConstVector p,
                              Vector g) {
    g[0] = y[mode()] < 0.5 ? y[voltage()] - p[held_voltage] : 0;
    g[1] = y[current()] - p[steady_current] / 20;
  };
  const auto hold_the_voltage = [at = mode()](double /*t*/, ConstVector y, ConstVector /*yp*/,
                                              Vector after) {
    std::ranges::copy(y, after.begin());
    after[at] = 1;
  };
  problem.events = {.values = limits,
                    .crossings = {Crossing::rising, Crossing::rising},
                    .jumps = {{hold_the_voltage}, {}},
                    .terminal_functions = {1}};
  return problem;
}

Problem Battery::drive(double state_of_charge, std::vector<double> amperes, double least_voltage,
                       bool exact) const {
  const std::size_t seconds = amperes.size();
  Problem problem = at_rest(state_of_charge, std::move(amperes), exact);
  for (std::size_t second = 1; second < seconds; ++second) {
    problem.breakpoints.push_back(static_cast<double>(second));
  }
  add_a_cut_off(problem, least_voltage);
  return problem;
}

double Battery::stored_charge(std::size_t electrode, ConstVector y) const {
  double sum = 0;
  for (std::size_t slab = 0; slab < slabs_; ++slab) {
    for (std::size_t k = 0; k < shells_; ++k) {
      sum += y[shell(electrode, slab, k)] *
             (cube(static_cast<double>(k + 1)) - cube(static_cast<double>(k)));
    }
  }
  const double mean = sum / (static_cast<double>(slabs_) * cube(static_cast<double>(shells_)));
  const double volume =
      materials[electrode].volume_share * regions[2 * electrode].thickness * plate_area;
  return mean * volume * faraday / seconds_per_hour;
}

std::vector<double> drive_cycle(std::size_t seconds) {
  Dice dice(1);
  std::vector<double> amperes;
  while (amperes.size() < seconds) {
    const double level = dice.pick({9.0, 3.0, 3.0, -3.0, 0.3}) * dice.real(0.6, 1.1);
    for (int left = dice.between(3, 20); left > 0; --left) {
      amperes.push_back(level * dice.real(0.7, 1.3));
    }
  }
  amperes.resize(seconds);
  return amperes;
}

}  // namespace smoothdae::testset
