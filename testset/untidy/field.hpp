// Seeded models with the troubles that people report from the field. Each is stated in random
// units, solved under default options, and held against a closed form or a well-posed twin.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "problems/dice.hpp"
#include "smoothdae/problem.hpp"

namespace smoothdae::testset::untidy {

/// In natural units. It starts at t = 0.
struct FieldModel {
  Problem problem{};
  double end = 1;
  /// The leading components of the true solution at those times.
  std::function<std::vector<std::vector<double>>(const std::vector<double>& times)> truth{};
  /// Whether errors count relative to the value at each time, instead of to the largest.
  bool is_relative = false;
  double least_size = 0;  ///< Of a variable whose outputs may miss its peak.
  /// A stop time follows each output time, by this share of the run.
  double gap = 0;
};

struct FieldFamily {
  std::string_view name;
  FieldModel (*draw)(Dice& dice);
};

std::span<const FieldFamily> field_families();

struct FieldVerdict {
  bool has_finished = false;
  double error = 0;  ///< The largest over the outputs, relative to the variable's size.
  std::int64_t calls = 0;
  std::string message{};

  /// That is a thousand times the default tolerance.
  [[nodiscard]] bool is_wrong() const { return has_finished && !(error <= 1e-3); }
};

/// Each variable, each equation and the time get a unit of their own, up to that many decades
/// from 1.
FieldVerdict try_in_random_units(const FieldFamily& family, std::uint32_t seed,
                                 double decades = 12);

// See field_models.cpp.
FieldModel driven_from_rest(Dice& dice);
FieldModel seeded_growth(Dice& dice);
FieldModel filling_column(Dice& dice);
FieldModel titration(Dice& dice);
FieldModel pipes(Dice& dice);
FieldModel flat_guess(Dice& dice);
FieldModel washout(Dice& dice);
FieldModel saturation(Dice& dice);
FieldModel poor_matrix(Dice& dice);
FieldModel mechanism(Dice& dice);

}  // namespace smoothdae::testset::untidy
