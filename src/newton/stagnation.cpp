#include "newton/stagnation.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "linear/vectors.hpp"

namespace smoothdae::newton {

Stagnation StagnationWatch::observe(std::span<const double> update, std::span<const double> y) {
  if (observed_++ == 0) {
    std::ranges::copy(update, previous_.begin());
    return Stagnation::none;
  }
  bool any = false;
  for (std::size_t i = 0; i < update.size(); ++i) {
    const double size = std::abs(update[i]);
    const double change = std::abs(update[i] - previous_[i]);
    // Its own rate is above 0.9, it is not round-off, and the corrections still to come, which
    // by Aitken's formula add up to size^2 / change, matter.
    const bool stagnates = change < 0.1 * std::abs(previous_[i]) &&
                           size > 100 * linear::round_off * std::abs(y[i]) &&
                           size / weights_[i] > tolerance_ * (change / size);
    previous_[i] = stagnates ? update[i] : 0;
    any = any || stagnates;
  }
  if (!any) {
    return Stagnation::none;
  }
  return observed_ == 2 ? Stagnation::suspected : Stagnation::confirmed;
}

}  // namespace smoothdae::newton
