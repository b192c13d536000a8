#include "bdf/step_scratch.hpp"

namespace smoothdae::bdf {

void StepScratch::resize(std::size_t size) {
  for (auto* vector : {&weights, &inverse_weights, &tested_inverse_weights, &predicted_y,
                       &predicted_yp, &correction, &residual, &update, &spare}) {
    vector->resize(size);
  }
}

linear::WeightedNorm StepScratch::norm() const {
  if (custom_norm != nullptr) {
    return {*custom_norm, weights};
  }
  return {inverse_weights, weights.size()};
}

linear::WeightedNorm StepScratch::error_norm() const {
  const bool own = tests_differ && custom_norm == nullptr;
  return own ? linear::WeightedNorm(tested_inverse_weights, weights.size()) : norm();
}

}  // namespace smoothdae::bdf
