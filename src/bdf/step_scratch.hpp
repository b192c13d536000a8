// The room that a step works in.
#pragma once

#include <cstddef>
#include <vector>

#include "linear/vectors.hpp"

namespace smoothdae::bdf {

/// Only the weights are read before they are written.
struct StepScratch {
  std::vector<double> weights;
  std::vector<double> inverse_weights;
  /// Those of the error test, if they differ: zero where it leaves one out.
  std::vector<double> tested_inverse_weights;
  bool tests_differ = false;
  bool adjusted = false;  ///< For indices or untested variables, since the weights were taken.
  std::vector<double> predicted_y;
  std::vector<double> predicted_yp;
  std::vector<double> correction;
  std::vector<double> residual;
  std::vector<double> update;
  std::vector<double> spare;
  /// If set, it replaces both norms.
  const linear::CustomNorm* custom_norm = nullptr;

  void resize(std::size_t size);
  [[nodiscard]] linear::WeightedNorm norm() const;
  [[nodiscard]] linear::WeightedNorm error_norm() const;
};

}  // namespace smoothdae::bdf
