// Models whose forcing comes and goes, without a word to the solver.
#include <algorithm>
#include <cmath>
#include <numbers>

#include "untidy/models.hpp"

namespace smoothdae::testset::untidy {
namespace {

constexpr double full_turn = 2 * std::numbers::pi;

// A chain of up to four stores, of which the first is fed and the last adds up all that has passed.
// shape(phase, duty) is the feed within one period. It is zero from the phase `duty` on.
Model fed_stores(Dice& dice, double (*shape)(double phase, double duty)) {
  const double period = dice.magnitude(1e-3, 1e5);
  const double duty = dice.real(0.15, 0.9);
  const double shift = dice.one_in(3) ? 0 : dice.real(0, 1);
  const double supply = dice.magnitude(0.3, 30) / period;
  std::vector<double> rates(static_cast<std::size_t>(dice.between(1, 4)));
  for (double& rate : rates) {
    rate = dice.magnitude(1e-3, 30) / period;
  }
  rates.back() = 0;
  const auto f = [=](double t, ConstVector y, Vector slope) {
    const double phase = t / period + shift;
    double inflow = supply * shape(phase - std::floor(phase), duty);
    for (std::size_t i = 0; i < y.size(); ++i) {
      slope[i] = inflow - rates[i] * y[i];
      inflow = rates[i] * y[i];
    }
  };
  const std::vector y0(rates.size(), dice.one_in(2) ? 0.0 : 1.0);
  Model model = ode(dice, f, y0, period * dice.real(2, 20));
  model.short_step = period * std::min(duty, 1 - duty) / 4;
  return model;
}

}  // namespace

Model on_off(Dice& dice, Version /*version*/) {
  return fed_stores(dice, [](double phase, double duty) { return phase < duty ? 1.0 : 0.0; });
}

Model half_wave(Dice& dice, Version /*version*/) {
  return fed_stores(dice, [](double phase, double duty) {
    return phase < duty ? std::sin(std::numbers::pi * phase / duty) : 0.0;
  });
}

// A sine charges a capacitor through a diode with a series resistance. All of it is smooth, but the
// diode conducts only near the peaks.
Model rectifier(Dice& dice, Version /*version*/) {
  const double period = dice.magnitude(1e-4, 1);
  const double peak = dice.real(3, 12);
  const double shift = dice.real(0, full_turn);
  const double knee = dice.real(0.03, 0.1);
  const double charging = dice.magnitude(0.03, 3) / period;
  const double draining = charging * dice.magnitude(0.02, 0.2);
  const auto f = [=](double t, ConstVector y, Vector slope) {
    const double across = (peak * std::sin(full_turn * t / period + shift) - y[0] - 0.6) / knee;
    const double current = knee * (std::max(across, 0.0) + std::log1p(std::exp(-std::abs(across))));
    slope[0] = charging * current - draining * y[0];
  };
  const double start = peak * dice.real(0, 0.6);
  Model model = ode(dice, f, {start}, period * dice.real(3, 30));
  model.short_step = period / 40;
  return model;
}

}  // namespace smoothdae::testset::untidy
