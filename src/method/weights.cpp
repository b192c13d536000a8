#include "method/weights.hpp"

#include <algorithm>
#include <array>
#include <cstddef>

#include "base/vectors.hpp"

namespace smoothdae::method {

Status weigh(base::Model& model, std::span<const double> y, Scratch& scratch) {
  model.weigh(y, scratch.weights);
  const Status own = are_usable_weights(scratch.weights) ? Status::ok : Status::bad_weight;
  if (const Status status = scratch.ranks.report(own); status != Status::ok) {
    return status;
  }
  const std::span<const double> weights = scratch.weights;
  const std::span<double> inverse = scratch.inverse_weights;
  for_each_place(y.size(), [=](auto at) { at.store(inverse, 1 / at(weights)); });
  scratch.adjusted = false;
  scratch.tests_differ = model.masks();
  if (scratch.tests_differ) {
    base::copy(inverse, scratch.tested_inverse_weights);
    for (std::size_t k = 0; k <= scratch.blocks.directions; ++k) {
      model.mask(scratch.blocks.block(scratch.tested_inverse_weights, k));
    }
  }
  return Status::ok;
}

Status weigh_for_a_step(const Context& context, std::span<const double> y) {
  const DeferredFailures guard(context.scratch.ranks);
  if (const Status status = weigh(context.model, y, context.scratch); status != Status::ok) {
    return status;
  }
  const bool too_tight = excess_accuracy(context, y) > 1;
  return context.scratch.ranks.verdict(too_tight ? Status::too_much_accuracy : Status::ok);
}

double excess_accuracy(const Context& context, std::span<const double> y) {
  const Scratch& scratch = context.scratch;
  const double auxiliary = scratch.blocks.is_plain()
                               ? 0
                               : largest_auxiliary_norm(scratch, y, scratch.inverse_weights, {});
  return 100 * round_off * std::max(scratch.norm()(y.first(scratch.blocks.state)), auxiliary);
}

double largest_auxiliary_norm(const Scratch& scratch, std::span<const double> v,
                              std::span<const double> inverse_weights, Tested counted) {
  const Blocks& blocks = scratch.blocks;
  const std::size_t end = counted.sensitivities ? blocks.directions + 1 : 1;
  return std::max(largest_norm(blocks, {Part::state, 1, end}, v, inverse_weights, scratch.ranks),
                  largest_norm(blocks, {Part::quadratures, 0, counted.quadratures ? end : 0}, v,
                               inverse_weights));
}

// The accuracy of these variables follows from that of the others, and their estimates react to
// every change of step. So the error test allows them a further factor `room` per index, as far
// as the others do make errors. Where those rest, they set the step themselves. Newton's test is
// about 100 times stricter than the error test and would meet their round-off first, so it gets
// that factor twice.
void allow_for_indices(std::span<const int> indices, double s, Scratch& scratch,
                       Activity activity) {
  constexpr double room = 100;
  const double factor = std::clamp(s, round_off, 1.0);
  const auto powers = [](double x) { return std::array{1.0, x, x * x}; };
  const auto for_weights = powers(1 / factor);
  auto for_errors = powers(factor / room);
  for (std::size_t i = 1; i < for_errors.size(); ++i) {
    const double needed =
        10 + activity.share / for_errors[i] + activity.round_off[i] * for_weights[i];
    for_errors[i] = std::max(for_errors[i], 1 / needed);
  }
  const auto for_newton = powers(factor / (room * room));
  if (!scratch.tests_differ && !indices.empty()) {
    base::copy(scratch.inverse_weights, scratch.tested_inverse_weights);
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

void relax_untested(Scratch& scratch) {
  constexpr double share = 0.003;  // The default Newton tolerance over DASPK's.
  const std::span<const double> tested = scratch.tested_inverse_weights;
  const std::span<double> inverse = scratch.inverse_weights;
  for_each_place(inverse.size(), [=](auto at) {
    at.store(inverse, at(tested) == 0 ? share * at(inverse) : at(inverse));
  });
  scratch.adjusted = true;
}

}  // namespace smoothdae::method
