#include "bdf/step_scratch.hpp"

namespace smoothdae::bdf {

void StepScratch::resize(const linear::Blocks& layout) {
  for (auto* vector : {&weights, &inverse_weights, &tested_inverse_weights, &predicted_y,
                       &predicted_yp, &correction, &update}) {
    vector->resize(layout.size());
  }
  residual.resize(layout.state);
  spare.resize(layout.stride());
  blocks = layout;
}

linear::WeightedNorm StepScratch::norm() const {
  if (custom_norm != nullptr) {
    return {*custom_norm, weights};
  }
  return {inverse_weights, blocks.state, team};
}

linear::WeightedNorm StepScratch::error_norm() const {
  const bool own = tests_differ && custom_norm == nullptr;
  return own ? linear::WeightedNorm(tested_inverse_weights, blocks.state, team) : norm();
}

}  // namespace smoothdae::bdf
