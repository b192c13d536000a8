#include "bdf/weights.hpp"

#include <algorithm>
#include <cstddef>

#include "linear/vectors.hpp"

namespace smoothdae::bdf {

Status weigh(linear::Model& model, std::span<const double> y, StepScratch& scratch) {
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

// The accuracy of these variables follows from that of the others, and their estimates react to
// every change of step. So the error test gives them more room still, and they set the step only
// where the others hardly move. Newton's test is stricter than the error test by about as much
// again, and would meet their round-off first.
void allow_for_indices(std::span<const int> indices, double s, StepScratch& scratch) {
  constexpr double room = 100;
  const double factor = std::clamp(s, linear::round_off, 1.0);
  for (std::size_t i = 0; i < indices.size(); ++i) {
    for (int m = 1; m < indices[i]; ++m) {
      scratch.weights[i] /= factor;
      scratch.tested_inverse_weights[i] *= factor / room;
      scratch.inverse_weights[i] *= factor / (room * room);
    }
  }
}

}  // namespace smoothdae::bdf
