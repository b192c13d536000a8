// Seeded models with the flaws of real programs: forcing that comes and goes, square roots, tables,
// single precision, state of their own inside the residual, and starts that are only guessed.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "problems/dice.hpp"
#include "smoothdae/callback.hpp"

namespace smoothdae::testset::untidy {

/// A model, and how its program calls the solver. It starts at t = 0, and serves one run.
struct Model {
  std::function<void(double t, ConstVector y, ConstVector yp, Vector r)> residual{};
  /// If it is set, the program asks for one step at a time, and calls this after each.
  std::function<void(double t, ConstVector y)> commit{};
  std::vector<double> y0{};
  std::vector<double> yp0{};
  double end = 0;
  int outputs = 1;  ///< They are evenly spaced.
  /// The relative tolerance. A variable's absolute one is this times its size.
  double tol = 0;
  std::vector<double> sizes{};
  std::optional<double> max_step{};
  /// Steps of this length miss nothing.
  double short_step = 0;
};

/// The reference has no flaw that a tight tolerance could not survive. It computes in double
/// precision, and starts from consistent values.
enum class Version { as_written, reference };

struct Family {
  std::string_view name;
  Model (*draw)(Dice& dice, Version version);

  /// The same seed gives the same model on every platform.
  [[nodiscard]] Model model(std::uint32_t seed, Version version = Version::as_written) const;
};

std::span<const Family> families();

// See forced.cpp.
Model on_off(Dice& dice, Version version);
Model half_wave(Dice& dice, Version version);
Model rectifier(Dice& dice, Version version);
// See flows.cpp.
Model tanks(Dice& dice, Version version);
Model rooms(Dice& dice, Version version);
// See plants.cpp.
Model tables(Dice& dice, Version version);
Model single_precision(Dice& dice, Version version);
Model split(Dice& dice, Version version);
Model guessed(Dice& dice, Version version);

/// A model of y' = f(t, y) with a consistent slope, and with a tolerance and outputs as users might
/// choose them.
Model ode(Dice& dice, const std::function<void(double t, ConstVector y, Vector f)>& f,
          const std::vector<double>& y0, double end);

}  // namespace smoothdae::testset::untidy
