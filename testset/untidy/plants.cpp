// Small reactors and heated walls, each written with one flaw of real programs.
#include <algorithm>
#include <cmath>
#include <memory>

#include "untidy/models.hpp"

namespace smoothdae::testset::untidy {
namespace {

// Values at even distances from 0 to `end`, joined by lines or held, and constant beyond.
struct Table {
  std::vector<double> values;
  double end;
  bool holds = false;

  [[nodiscard]] double operator()(double x) const {
    const auto last = static_cast<double>(values.size() - 1);
    const double place = std::fmin(std::fmax(x / end * last, 0), last);
    const std::size_t i = std::min(static_cast<std::size_t>(place), values.size() - 2);
    return holds ? values[i] : std::lerp(values[i], values[i + 1], place - static_cast<double>(i));
  }
};

Table draw_table(Dice& dice, double end, double roughness) {
  Table table{std::vector<double>(static_cast<std::size_t>(dice.between(5, 40))), end};
  double value = 1;
  for (double& entry : table.values) {
    entry = value = std::clamp(value * std::exp(roughness * dice.real(-1, 1)), 0.2, 5.0);
  }
  return table;
}

std::vector<double> draw_rates(Dice& dice, int fewest, int most, double fastest) {
  std::vector<double> rates(static_cast<std::size_t>(dice.between(fewest, most)));
  std::ranges::generate(rates, [&] { return dice.magnitude(0.3, fastest); });
  return rates;
}

// The heat equation on the inner nodes of a wall, which its program advances by itself.
class Wall {
 public:
  Wall(std::size_t nodes, double diffusion, double temperature)
      : diffusion_(diffusion), kept_(nodes, temperature), trial_(nodes), factors_(nodes) {}

  // One implicit Euler step from the last time kept, by the Thomas algorithm. The far side stays as
  // it is. Returns the temperature just below the surface.
  double advance(double t, double surface) {
    const double r = diffusion_ * (t - t_kept_);
    trial_ = kept_;
    trial_[0] = surface;
    for (std::size_t i = 1; i + 1 < trial_.size(); ++i) {
      const double pivot = 1 + 2 * r - r * factors_[i - 1];
      factors_[i] = r / pivot;
      trial_[i] = (trial_[i] + r * trial_[i - 1]) / pivot;
    }
    for (std::size_t i = trial_.size() - 2; i > 0; --i) {
      trial_[i] += factors_[i] * trial_[i + 1];
    }
    return trial_[1];
  }

  void keep(double t, double surface) {
    advance(t, surface);
    kept_ = trial_;
    t_kept_ = t;
  }

 private:
  double diffusion_;
  double t_kept_ = 0;
  std::vector<double> kept_;
  std::vector<double> trial_;
  std::vector<double> factors_;
};

}  // namespace

// A chain of vessels. The feed is a table of time, and each rate a table of the vessel's contents.
Model tables(Dice& dice, Version /*version*/) {
  const double end = dice.magnitude(3, 100);
  Table feed = draw_table(dice, end, dice.magnitude(0.03, 1));
  feed.holds = dice.one_in(4);
  const Table property = draw_table(dice, 4, dice.magnitude(0.01, 0.1));
  const std::vector<double> rates = draw_rates(dice, 1, 5, 100);
  const auto f = [=](double t, ConstVector y, Vector slope) {
    double inflow = feed(t);
    for (std::size_t i = 0; i < y.size(); ++i) {
      const double outflow = rates[i] * property(rates[i] * y[i]) * y[i];
      slope[i] = inflow - outflow;
      inflow = outflow;
    }
  };
  return ode(dice, f, std::vector(rates.size(), 0.1), end);
}

// Reactions of first and second order whose rates come from a routine in single precision. It is
// given the unknowns in double precision, or rounds them first.
Model single_precision(Dice& dice, Version version) {
  const std::vector<double> rates = draw_rates(dice, 2, 6, 100);
  const double frequency = dice.magnitude(0.1, 3);
  const bool rounds_the_unknowns = dice.one_in(2);
  const auto rounded = [version](double x) {
    return version == Version::reference ? x : static_cast<double>(static_cast<float>(x));
  };
  const auto f = [=](double t, ConstVector y, Vector slope) {
    double inflow = rounded(1 + 0.5 * std::sin(frequency * t));
    for (std::size_t i = 0; i < y.size(); ++i) {
      const double x = rounds_the_unknowns ? rounded(y[i]) : y[i];
      const double outflow = rounded(rates[i] * x * (1 + std::abs(x)));
      slope[i] = inflow - outflow;
      inflow = outflow;
    }
  };
  const double end = dice.magnitude(3, 30);
  Model model = ode(dice, f, std::vector(rates.size(), 1.0), end);
  model.tol = dice.magnitude(1e-6, 1e-3);
  return model;
}

// A heated gas and the surface of its wall. The residual takes the wall's inside from the last step
// to t, so it depends a little on the step, and the program bounds that.
Model split(Dice& dice, Version /*version*/) {
  constexpr double ambient = 293;
  const double end = dice.magnitude(100, 3000);
  const double swing = dice.real(2, 8) / end;
  const double heating = dice.magnitude(300, 3000) * swing;
  const double cooling = dice.magnitude(3, 300) * swing;
  const double conduction = dice.magnitude(3, 100);
  const double longest = end / dice.magnitude(200, 2000);
  const auto nodes = static_cast<std::size_t>(dice.between(8, 30));
  const auto wall = std::make_shared<Wall>(nodes, dice.magnitude(0.03, 3) / longest, ambient);
  const auto residual = [=](double t, ConstVector y, ConstVector yp, Vector r) {
    const double flux = y[0] - y[1] + 3e-9 * (std::pow(y[0], 4) - std::pow(y[1], 4));
    r[0] = yp[0] - heating * std::pow(std::sin(swing * t), 2) + cooling * flux;
    r[1] = flux - conduction * (y[1] - wall->advance(t, y[1]));
  };
  const double tol = dice.magnitude(1e-6, 1e-4);
  return {.residual = residual,
          .commit = [wall](double t, ConstVector y) { wall->keep(t, y[1]); },
          .y0 = {ambient, ambient},
          .yp0 = {0, 0},
          .end = end,
          .tol = tol,
          .sizes = {1, ambient * dice.magnitude(1, 1000)},
          .max_step = longest,
          .short_step = longest / 10};
}

// Vessels whose outflows z are algebraic: z + c z^3 = k x. The program gives all slopes as zero,
// and for z a guess that is zero, rough or nearly right.
Model guessed(Dice& dice, Version version) {
  const std::vector<double> rates = draw_rates(dice, 1, 4, 30);
  const std::size_t count = rates.size();
  const double curvature = dice.one_in(3) ? 0 : dice.magnitude(0.01, 1);
  const auto residual = [=](double t, ConstVector y, ConstVector yp, Vector r) {
    for (std::size_t i = 0; i < count; ++i) {
      const double z = y[count + i];
      r[i] = yp[i] + z - (i == 0 ? 1 + std::sin(t) : y[count + i - 1]);
      r[count + i] = z + curvature * z * z * z - rates[i] * y[i];
    }
  };
  Model model{.residual = residual,
              .y0 = std::vector(2 * count, 0.0),
              .yp0 = std::vector(2 * count, 0.0),
              .end = dice.magnitude(1, 10),
              .outputs = dice.pick({1, 10, 200}),
              .tol = dice.magnitude(1e-8, 1e-4),
              .sizes = std::vector(2 * count, 1.0),
              .short_step = 0.1};
  const double miss = dice.one_in(3) ? 1 : dice.magnitude(1e-5, 1);
  for (std::size_t i = 0; i < count; ++i) {
    const double z = dice.real(0.5, 3);
    model.y0[i] = (z + curvature * z * z * z) / rates[i];
    model.y0[count + i] = version == Version::reference ? z : (1 - miss) * z;
  }
  return model;
}

}  // namespace smoothdae::testset::untidy
