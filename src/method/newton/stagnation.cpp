#include "method/newton/stagnation.hpp"

#include <cmath>
#include <cstddef>

#include "base/vectors.hpp"

namespace smoothdae::method::newton {
namespace {

// Whether the component's own rate is above 0.9.
template <class Value>
auto repeats(Value update, Value previous) {
  return magnitude(update - previous) < 0.1 * magnitude(previous);
}

bool any_repeats(std::span<const double> update, std::span<const double> previous) {
  const auto repeated = [=](auto at) { return repeats(at(update), at(previous)); };
  return count_where(update.size(), repeated) > 0;
}

}  // namespace

Stagnation StagnationWatch::observe(std::span<const double> update, std::span<const double> y) {
  if (observed_++ == 0) {
    base::copy(update, previous_);
    return Stagnation::none;
  }
  cleared_ = cleared_ || !any_repeats(update, previous_);
  return cleared_ ? Stagnation::none : examine(update, y);
}

Stagnation StagnationWatch::examine(std::span<const double> update, std::span<const double> y) {
  bool any = false;
  for (std::size_t i = 0; i < update.size(); ++i) {
    const double size = std::abs(update[i]);
    const double change = std::abs(update[i] - previous_[i]);
    // It is not round-off, and the corrections still to come, which by Aitken's formula add up to
    // size^2 / change, matter.
    const bool stagnates = repeats(update[i], previous_[i]) &&
                           size > 100 * round_off * std::abs(y[i]) &&
                           size / weights_[i] > tolerance_ * (change / size);
    previous_[i] = stagnates ? update[i] : 0;
    any = any || stagnates;
  }
  return outcome(any);
}

Stagnation StagnationWatch::outcome(bool found) const {
  if (!found) {
    return Stagnation::none;
  }
  return observed_ == 2 ? Stagnation::suspected : Stagnation::confirmed;
}

}  // namespace smoothdae::method::newton
