#include "bdf/weights.hpp"

#include <algorithm>
#include <array>
#include <cstddef>
#include <vector>

#include "linear/vectors.hpp"

namespace smoothdae::bdf {

Status weigh(linear::Model& model, std::span<const double> y, StepScratch& scratch) {
  model.weigh(y, scratch.weights);
  const Status own = linear::are_usable_weights(scratch.weights) ? Status::ok : Status::bad_weight;
  if (const Status status = scratch.team.report(own); status != Status::ok) {
    return status;
  }
  const std::span<const double> weights = scratch.weights;
  const std::span<double> inverse = scratch.inverse_weights;
  linear::for_each_place(y.size(), [=](auto at) { at.store(inverse, 1 / at(weights)); });
  scratch.adjusted = false;
  scratch.tests_differ = model.masks();
  if (scratch.tests_differ) {
    linear::copy(inverse, scratch.tested_inverse_weights);
    for (std::size_t k = 0; k <= scratch.blocks.directions; ++k) {
      model.mask(scratch.blocks.block(scratch.tested_inverse_weights, k));
    }
  }
  return Status::ok;
}

// The accuracy of these variables follows from that of the others, and their estimates react to
// every change of step. So the error test gives them more room still, and they set the step only
// where the others hardly move. Newton's test is stricter than the error test by about as much
// again, and would meet their round-off first.
void allow_for_indices(std::span<const int> indices, double s, StepScratch& scratch) {
  constexpr double room = 100;
  const double factor = std::clamp(s, linear::round_off, 1.0);
  const auto powers = [](double x) { return std::array{1.0, x, x * x}; };
  const auto for_weights = powers(1 / factor);
  const auto for_errors = powers(factor / room);
  const auto for_newton = powers(factor / (room * room));
  if (!scratch.tests_differ && !indices.empty()) {
    linear::copy(scratch.inverse_weights, scratch.tested_inverse_weights);
  }
  for (std::size_t k = 0; k <= scratch.blocks.directions; ++k) {
    for (std::size_t j = 0, i = k * scratch.blocks.stride(); j < indices.size(); ++j, ++i) {
      const auto differences = static_cast<std::size_t>(indices[j] - 1);
      scratch.weights[i] *= for_weights[differences];
      scratch.tested_inverse_weights[i] *= for_errors[differences];
      scratch.inverse_weights[i] *= for_newton[differences];
    }
  }
  scratch.tests_differ = scratch.tests_differ || !indices.empty();
  scratch.adjusted = true;
}

void relax_untested(StepScratch& scratch) {
  constexpr double share = 0.003;  // The default Newton tolerance over DASPK's.
  const std::span<const double> tested = scratch.tested_inverse_weights;
  const std::span<double> inverse = scratch.inverse_weights;
  linear::for_each_place(inverse.size(), [=](auto at) {
    at.store(inverse, at(tested) == 0 ? share * at(inverse) : at(inverse));
  });
  scratch.adjusted = true;
}

}  // namespace smoothdae::bdf
