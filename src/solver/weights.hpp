// The error weights, from the model into the vectors that the norms read.
#pragma once

#include <algorithm>
#include <span>

#include "bdf/stepper.hpp"
#include "linear/model.hpp"
#include "linear/vectors.hpp"

namespace smoothdae::solver {

/// Fails, with bad_weight, if one is not positive.
inline Status weigh(linear::Model& model, std::span<const double> y, bdf::StepScratch& scratch) {
  model.weigh(y, scratch.weights);
  if (!linear::are_usable_weights(scratch.weights)) {
    return Status::bad_weight;
  }
  std::ranges::transform(scratch.weights, scratch.inverse_weights.begin(),
                         [](double weight) { return 1 / weight; });
  std::ranges::copy(scratch.inverse_weights, scratch.tested_inverse_weights.begin());
  model.mask(scratch.tested_inverse_weights);
  return Status::ok;
}

}  // namespace smoothdae::solver
