#include "start/guesses.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "base/vectors.hpp"

namespace smoothdae::start {
namespace {

// Bisects the exponent of x, which is a part of the iterate. It is left zero if no size matters.
Status find_the_size(Equations& equations, const Iterate& at, double& x, double side,
                     std::span<const double> base, std::span<double> moved) {
  constexpr double widest = 256;
  const auto matters = [](double before, double after) {
    return before != 0 && std::abs(after - before) > std::abs(before) / 2;
  };
  double low = -widest;
  double high = widest;
  bool has_an_effect = false;
  while (high - low > 1) {
    const double middle = (low + high) / 2;
    x = side * std::exp2(middle);
    const Status status = equations.residual(at, moved);
    if (status == Status::stopped) {
      x = 0;
      return status;
    }
    const bool shows =
        status == Status::ok && !std::ranges::equal(base, moved, std::not_fn(matters));
    has_an_effect = has_an_effect || shows;
    (shows || status != Status::ok ? high : low) = middle;
  }
  x = has_an_effect ? side * std::exp2(low) : 0;
  return Status::ok;
}

// The same, and `base` becomes the residual with that size.
Status adopt_the_size(Equations& equations, const Iterate& at, double& x, double side,
                      std::span<double> base, std::span<double> moved) {
  const Status status = find_the_size(equations, at, x, side, base, moved);
  return status == Status::ok && x != 0 ? equations.residual(at, base) : status;
}

}  // namespace

// An unknown whose equations hold exactly gets its size once the others have theirs.
Status size_the_zeros(Equations& equations, const Iterate& at, std::span<const Unknown> unknowns,
                      std::span<const Sign> signs, std::span<double> base,
                      std::span<double> moved) {
  Status status = equations.residual(at, base);
  bool has_found = false;
  const auto side_of = [&](std::size_t j) {
    return (!signs.empty() && signs[j] < Sign::any ? -1 : 1) * irregular_factor(j);
  };
  const auto sweep = [&] {
    for (std::size_t j = 0; j < unknowns.size() && status == Status::ok; ++j) {
      const std::span<double> sought = unknowns[j] == Unknown::value ? at.y : at.yp;
      if (sought[j] == 0) {
        status = adopt_the_size(equations, at, sought[j], side_of(j), base, moved);
        has_found |= sought[j] != 0;
      }
    }
  };
  sweep();
  // Those of a product show only together, so one of them has to begin.
  for (std::size_t j = 0; j < unknowns.size() && status == Status::ok; ++j) {
    if (unknowns[j] == Unknown::value && at.y[j] == 0) {
      at.y[j] = side_of(j);
      status = equations.residual(at, base);
      has_found = true;
      break;
    }
  }
  sweep();
  sweep();
  return status == Status::ok && !has_found ? Status::singular_matrix : status;
}

}  // namespace smoothdae::start
