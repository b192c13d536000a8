#include "method/bdf/history.hpp"

#include <algorithm>
#include <type_traits>

#include "base/vectors.hpp"

namespace smoothdae::method::bdf {

void History::start(double t, std::span<const double> y, std::span<const double> yp,
                    double direction) {
  grid_ = {.t = t, .origin = t};
  grid_.psi.fill(direction);
  std::ranges::copy(y, phi(0).begin());
  set_slope(yp);
}

void History::set_slope(std::span<const double> yp) {
  const double direction = grid_.direction();
  std::ranges::transform(yp, phi(1).begin(), [=](double slope) { return direction * slope; });
}

void History::predict(const Formula& formula, std::span<double> y, std::span<double> yp) const {
  combine(formula.beta, formula.beta_gamma, formula.order, y, yp);
}

// The correction is the new phi[k+1], and phi[i] <- phi[i+1] + beta[i] phi[i] from there down.
void History::advance(const Formula& formula, std::span<const double> correction) {
  const std::size_t k = formula.order;
  if (has_room_for(k + 1)) {
    base::copy(correction, phi(k + 1));
  }
  with_constant(k, [&](auto order) {
    for_each_place(correction.size(), [&, beta = formula.beta](auto at) {
      auto above = at(correction);
      for (std::size_t i = order + 1; i-- > 0;) {
        above += beta[i] * at(phi(i));
        at.store(phi(i), above);
      }
    });
  });
  grid_.t = formula.end.t;
  grid_.remainder = formula.end.remainder;
  grid_.order = static_cast<int>(k);
  std::copy_n(formula.psi.begin(), grid_.psi.size(), grid_.psi.begin());
}

void History::add_line(std::span<const double> v, double value, double slope) {
  add_multiple(phi(0), value, v);
  add_multiple(phi(1), slope * grid_.psi[0], v);
}

void History::hold_still(std::size_t j) {
  for (std::size_t i = 1; has_room_for(i); ++i) {
    phi(i)[j] = 0;
  }
}

bool History::reaches_beyond(int order) const {
  return grid_.order >= order && has_room_for(static_cast<std::size_t>(order) + 1);
}

}  // namespace smoothdae::method::bdf
