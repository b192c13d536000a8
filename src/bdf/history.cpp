#include "bdf/history.hpp"

#include <algorithm>
#include <cmath>
#include <type_traits>

#include "linear/vectors.hpp"

namespace smoothdae::bdf {
namespace {

// Calls work(order) with the order as a constant, so that loops up to it can be unrolled.
template <std::size_t candidate = highest_order, class Work>
void with_constant(std::size_t order, Work work) {
  if (candidate == 1 || order == candidate) {
    work(std::integral_constant<std::size_t, candidate>());
  } else if constexpr (candidate > 1) {
    with_constant<candidate - 1>(order, work);
  }
}

}  // namespace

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
    linear::copy(correction, phi(k + 1));
  }
  with_constant(k, [&](auto order) {
    linear::for_each_place(size_, [&, beta = formula.beta](auto at) {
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

// Newton's form: the factor of phi[i] is the product over j < i of (t - t[n-j]) / psi[j].
void History::interpolate(double t, std::span<double> y, std::span<double> yp) const {
  const auto degree = static_cast<std::size_t>(std::max(grid_.order, 1));
  Formula::Coefficients values{1};
  Formula::Coefficients slopes{};
  // If t[n] itself lies before the last step, the step's end is the nearest that we know of it.
  const bool reaches_back = std::abs(grid_.remainder) <= std::abs(grid_.psi[0]);
  const double from_the_end = (t - grid_.t) - (reaches_back ? grid_.remainder : 0);
  double distance = from_the_end;
  for (std::size_t i = 1; i <= degree; ++i) {
    const double psi = grid_.psi[i - 1];
    values[i] = values[i - 1] * (distance / psi);
    slopes[i] = slopes[i - 1] * (distance / psi) + values[i - 1] / psi;
    distance = from_the_end + psi;
  }
  combine(values, slopes, degree, y, yp);
}

void History::add_line(std::span<const double> v, double value, double slope) {
  linear::add_multiple(phi(0), value, v);
  linear::add_multiple(phi(1), slope * grid_.psi[0], v);
}

void History::hold_still(std::size_t j) {
  for (std::size_t i = 1; has_room_for(i); ++i) {
    phi(i)[j] = 0;
  }
}

bool History::reaches_beyond(int order) const {
  return grid_.order >= order && has_room_for(static_cast<std::size_t>(order) + 1);
}

// The smallest terms come first, which keeps their digits. phi[0] has the value 1 and no slope.
void History::combine(const Formula::Coefficients& values, const Formula::Coefficients& slopes,
                      std::size_t degree, std::span<double> y, std::span<double> yp) const {
  with_constant(degree, [&](auto top) {
    linear::for_each_place(size_, [&, values, slopes](auto at) {
      auto value = values[top] * at(phi(top));
      auto slope = slopes[top] * at(phi(top));
      for (std::size_t i = top - 1; i > 0; --i) {
        value += values[i] * at(phi(i));
        slope += slopes[i] * at(phi(i));
      }
      at.store(y, value + at(phi(0)));
      at.store(yp, slope);
    });
  });
}

}  // namespace smoothdae::bdf
