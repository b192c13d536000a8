// The room that a step works in.
#pragma once

#include <cstddef>
#include <vector>

#include "linear/vectors.hpp"

namespace smoothdae::bdf {

/// Only the weights are read before they are written.
struct StepScratch {
  linear::Blocks blocks;

  // Whole vectors.
  std::vector<double> weights;
  std::vector<double> inverse_weights;
  /// Those of the error test, if they differ: zero where it leaves one out.
  std::vector<double> tested_inverse_weights;
  bool tests_differ = false;
  bool adjusted = false;  ///< For indices or untested variables, since the weights were taken.
  std::vector<double> predicted_y;
  std::vector<double> predicted_yp;
  std::vector<double> correction;
  std::vector<double> update;

  std::vector<double> residual;  ///< Of the state.
  std::vector<double> spare;     ///< One block.

  /// If set, it replaces both norms.
  const linear::CustomNorm* custom_norm = nullptr;
  linear::Team team;  ///< That the norms reach over.

  void resize(const linear::Blocks& layout);

  /// The inverse weights of the error test.
  [[nodiscard]] std::span<const double> tested_weights() const {
    return tests_differ ? tested_inverse_weights : inverse_weights;
  }

  /// The state's entries of one of these vectors.
  [[nodiscard]] std::span<double> state_of(std::span<double> v) const {
    return v.first(blocks.state);
  }

  // These two are for the state.
  [[nodiscard]] linear::WeightedNorm norm() const;
  [[nodiscard]] linear::WeightedNorm error_norm() const;
};

}  // namespace smoothdae::bdf
