// Networks in which each flow goes as the square root of a difference in pressure.
#include <algorithm>
#include <cmath>

#include "untidy/models.hpp"

namespace smoothdae::testset::untidy {
namespace {

// The square root has no slope at zero, so programs blunt it below some small difference. These are
// three of their ways.
struct FlowLaw {
  int kind;
  double blunt_below;

  [[nodiscard]] double operator()(double difference) const {
    const double size = std::abs(difference);
    if (kind == 0) {
      return difference / std::sqrt(std::hypot(size, blunt_below));
    }
    if (kind == 1) {
      return difference / std::sqrt(std::max(size, blunt_below));
    }
    return std::copysign(std::sqrt(size) * -std::expm1(-std::sqrt(size / blunt_below)), difference);
  }
};

// The node after the last is the outside.
struct Opening {
  std::size_t from;
  std::size_t to;
  double area;
  double height;
  double opens_at;  ///< It takes one unit of time to open.

  [[nodiscard]] double area_at(double t) const { return area * std::clamp(t - opens_at, 0.0, 1.0); }
};

// A tree that joins all nodes, a few loops, and one way out, which opens in mid-run.
std::vector<Opening> draw_openings(Dice& dice, int nodes, double end) {
  std::vector<Opening> all;
  const auto add = [&](int from, int to, double opens_at) {
    all.push_back({static_cast<std::size_t>(from), static_cast<std::size_t>(to),
                   dice.magnitude(0.1, 2), dice.real(0, 3), opens_at});
  };
  for (int node = 1; node < nodes; ++node) {
    for (int count = dice.between(1, 2); count > 0; --count) {
      add(node, dice.between(0, node - 1), -1);
    }
  }
  const int exit = dice.between(0, nodes - 1);
  add(exit, nodes, end * dice.real(0, 0.3));
  return all;
}

}  // namespace

// Water in open tanks, whose levels meet and then sink or rise together to that outside.
Model tanks(Dice& dice, Version /*version*/) {
  const int count = dice.between(2, 6);
  const double end = dice.magnitude(10, 300);
  const FlowLaw law{dice.between(0, 2), dice.magnitude(1e-7, 1e-3)};
  const std::vector<Opening> pipes = draw_openings(dice, count, end);
  const double outside = dice.real(0, 2);
  const double feed = dice.one_in(2) ? 0 : dice.magnitude(1e-3, 0.3);
  std::vector<double> levels(static_cast<std::size_t>(count));
  std::ranges::generate(levels, [&] { return dice.real(0.5, 4); });
  const auto f = [=](double t, ConstVector y, Vector slope) {
    std::ranges::fill(slope, 0.0);
    slope[0] = feed;
    for (const Opening& pipe : pipes) {
      const bool is_inner = pipe.to < y.size();
      const double flow = pipe.area_at(t) * law(y[pipe.from] - (is_inner ? y[pipe.to] : outside));
      slope[pipe.from] -= flow;
      if (is_inner) {
        slope[pipe.to] += flow;
      }
    }
  };
  return ode(dice, f, levels, end);
}

// Air in rooms, as in a zone model of a fire. Each has a pressure above that outside, and a
// temperature. The pressures settle a million times faster than the temperatures, at differences
// that are far below their tolerance, and each flow carries the heat of the room that it leaves.
Model rooms(Dice& dice, Version /*version*/) {
  constexpr double ambient = 293;
  const int count = dice.between(2, 4);
  const double end = dice.magnitude(5, 100);
  const FlowLaw law{dice.between(0, 2), dice.magnitude(1e-7, 1e-3)};
  const std::vector<Opening> vents = draw_openings(dice, count, end);
  const double outside = dice.real(-10, 10);
  const double volume = dice.real(20, 200);
  const double heating = dice.one_in(2) ? 0 : dice.magnitude(0.1, 30);
  const auto rooms = static_cast<std::size_t>(count);
  std::vector<double> start(2 * rooms, outside + dice.real(-2, 2));
  for (std::size_t i = 0; i < rooms; ++i) {
    start[rooms + i] = ambient + dice.magnitude(0.01, 3);
  }
  const auto f = [=](double t, ConstVector y, Vector slope) {
    const auto pressure = [&](std::size_t i) { return i < rooms ? y[i] : outside; };
    const auto temperature = [&](std::size_t i) { return i < rooms ? y[rooms + i] : ambient; };
    const auto density = [&](std::size_t i) {
      return (101325 + pressure(i)) / (287 * temperature(i));
    };
    // An inflow of air at that temperature, in kg/s. The ratio of the heat capacities is 1.4.
    const auto add = [&](std::size_t i, double mass, double its_temperature) {
      if (i < rooms) {
        slope[i] += 1.4 * 287 * mass * its_temperature / volume;
        slope[rooms + i] += mass * (1.4 * its_temperature - temperature(i)) / (density(i) * volume);
      }
    };
    std::ranges::fill(slope, 0.0);
    add(0, heating / 1000, 1000);
    for (const Opening& vent : vents) {
      const double buoyancy = 9.81 * vent.height * (density(vent.from) - density(vent.to));
      const double flow =
          8 * vent.area_at(t) * law(pressure(vent.from) - pressure(vent.to) - buoyancy);
      const double upstream = temperature(flow > 0 ? vent.from : vent.to);
      add(vent.from, -flow, upstream);
      add(vent.to, flow, upstream);
    }
  };
  Model model = ode(dice, f, start, end);
  model.tol = dice.magnitude(1e-7, 1e-4);
  return model;
}

}  // namespace smoothdae::testset::untidy
