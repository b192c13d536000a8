// The work vectors of a step.
#pragma once

#include <vector>

#include "base/vectors.hpp"

namespace smoothdae::method {

/// Only the weights are read before they are written.
struct Scratch {
  Blocks blocks;

  // Whole vectors.
  std::vector<double> weights;
  std::vector<double> inverse_weights;
  /// The error test's inverse weights, valid if tests_differ. Components that it omits have zero.
  std::vector<double> tested_inverse_weights;
  bool tests_differ = false;
  bool adjusted = false;  ///< allow_for_indices() or relax_untested() has run since weigh().
  std::vector<double> predicted_y;
  std::vector<double> predicted_yp;
  std::vector<double> correction;
  std::vector<double> update;

  std::vector<double> residual;  ///< It has the size of the state.
  // These have the size of one block.
  std::vector<double> spare;
  std::vector<double> probe;
  std::vector<double> floors;  ///< See method/last_point.hpp.

  /// If set, it replaces both norms.
  const CustomNorm* custom_norm = nullptr;
  RankGroup ranks;  ///< The norms sum over these ranks.

  void resize(const Blocks& layout) {
    for (auto* vector : {&weights, &inverse_weights, &tested_inverse_weights, &predicted_y,
                         &predicted_yp, &correction, &update}) {
      vector->resize(layout.size());
    }
    residual.resize(layout.state);
    spare.resize(layout.stride());
    blocks = layout;
  }
  /// The Krylov method needs these only for automatic tolerances.
  void make_room_for_probes() {
    probe.resize(blocks.stride());
    floors.resize(blocks.stride());
  }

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
