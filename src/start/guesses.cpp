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

}  // namespace

// An unknown whose equations hold exactly gets its size once the others have theirs.
Status size_the_zeros(Equations& equations, const Iterate& at, std::span<const Unknown> unknowns,
                      std::span<const Sign> signs, std::span<double> base,
                      std::span<double> moved) {
  constexpr int most_sweeps = 3;
  Status status = equations.residual(at, base);
  bool has_found = false;
  const auto side_of = [&](std::size_t j) {
    return (!signs.empty() && signs[j] < Sign::any ? -1 : 1) * irregular_factor(j);
  };
  for (int sweep = 0; sweep < most_sweeps; ++sweep) {
    for (std::size_t j = 0; j < unknowns.size() && status == Status::ok; ++j) {
      const bool is_a_value = unknowns[j] == Unknown::value;
      if (double& x = is_a_value ? at.y[j] : at.yp[j]; x == 0) {
        status = find_the_size(equations, at, x, side_of(j), base, moved);
        status = status == Status::ok && x != 0 ? equations.residual(at, base) : status;
        has_found = has_found || x != 0;
      }
    }
    // Those of a product show only together, so one of them has to begin.
    for (std::size_t j = 0; sweep == 0 && j < unknowns.size() && status == Status::ok; ++j) {
      if (unknowns[j] == Unknown::value && at.y[j] == 0) {
        at.y[j] = side_of(j);
        status = equations.residual(at, base);
        has_found = true;
        break;
      }
    }
  }
  return status == Status::ok && !has_found ? Status::singular_matrix : status;
}

}  // namespace smoothdae::start
