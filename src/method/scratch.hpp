// The room that a step works in.
#pragma once

#include <cstddef>
#include <vector>

#include "base/vectors.hpp"

namespace smoothdae::method {

/// Only the weights are read before they are written.
struct Scratch {
  Blocks blocks;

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
  const CustomNorm* custom_norm = nullptr;
  RankGroup ranks;  ///< The norms reach over these.

  void resize(const Blocks& layout) {
    for (auto* vector : {&weights, &inverse_weights, &tested_inverse_weights, &predicted_y,
                         &predicted_yp, &correction, &update}) {
      vector->resize(layout.size());
    }
    residual.resize(layout.state);
    spare.resize(layout.stride());
    blocks = layout;
  }

  /// The inverse weights of the error test.
  [[nodiscard]] std::span<const double> tested_weights() const {
    return tests_differ ? tested_inverse_weights : inverse_weights;
  }

  /// The state's entries of one of these vectors.
  [[nodiscard]] std::span<double> state_of(std::span<double> v) const {
    return v.first(blocks.state);
  }

  /// The state's norm in Newton's test.
  [[nodiscard]] WeightedNorm norm() const {
    return custom_norm != nullptr ? WeightedNorm(*custom_norm, weights)
                                  : WeightedNorm(inverse_weights, blocks.state, ranks);
  }
  /// The state's norm in the error test.
  [[nodiscard]] WeightedNorm error_norm() const {
    const bool own = tests_differ && custom_norm == nullptr;
    return own ? WeightedNorm(tested_inverse_weights, blocks.state, ranks) : norm();
  }
};

}  // namespace smoothdae::method
