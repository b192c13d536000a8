// Numbers that carry their derivatives.
//
// A Dual holds a value x and the rates dx at which it changes along several directions. Every
// operation applies the chain rule, f(x, dx) = (f(x), f'(x) dx), so a function that is written for
// any scalar returns its own derivatives, exact but for rounding.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <limits>
#include <numeric>
#include <utility>

#include "smoothdae/detail/elementary.hpp"

namespace smoothdae::detail {

/// The rates of one instruction.
template <std::size_t size>
struct Pack {
  // The alignment is stated, since it would otherwise depend on the instruction set.
  // NOLINTNEXTLINE(modernize-use-using): GCC drops a dependent vector_size from an alias.
  typedef double Lanes __attribute__((vector_size(size * sizeof(double)), aligned(sizeof(double))));
  Lanes lanes;
};

/// Calls body(0), ..., body(count - 1) with no loop, which -O2 would leave in place.
template <std::size_t count, class Body>
void unrolled(Body body) {
  [&]<std::size_t... k>(std::index_sequence<k...>) {
    (body(k), ...);
  }
  (std::make_index_sequence<count>{});
}

template <std::size_t width>
class Dual : public Elementary<Dual<width>> {
 public:
  /// A constant.
  constexpr Dual(double value = 0) : value_(value) {}

  /// A variable, with the rate rate_along(k) along direction k.
  template <class RateAlong>
  static Dual variable(double value, RateAlong rate_along) {
    Dual x(value);
    unrolled<packs>([&](std::size_t j) {
      [&]<std::size_t... k>(std::index_sequence<k...>) {
        x.rates_[j].lanes = typename Pack<lanes>::Lanes{rate_along(j * lanes + k)...};
      }
      (std::make_index_sequence<lanes>{});
    });
    return x;
  }

  double value() const { return value_; }
  double rate(std::size_t k) const { return rates_[k / lanes].lanes[k % lanes]; }
  void set_rate(std::size_t k, double rate) { rates_[k / lanes].lanes[k % lanes] = rate; }

  /// f(x), from its value and slope there. Along a direction in which x does not change, f does not
  /// either, even if the slope is infinite, as that of sqrt is at 0.
  friend Dual chain(const Dual& x, double value, double slope) {
    if (std::isfinite(slope)) [[likely]] {
      return x.scaled(value, slope);
    }
    return variable(value, [&](std::size_t k) { return x.rate(k) == 0 ? 0 : slope * x.rate(k); });
  }

  /// f(x, y) likewise.
  friend Dual chain(const Dual& x, const Dual& y, double value, double slope_x, double slope_y) {
    return (chain(x, 0, slope_x) + chain(y, 0, slope_y)).with_value(value);
  }

  friend Dual operator+(const Dual& x, const Dual& y) {
    Dual sum(x.value_ + y.value_);
    unrolled<packs>(
        [&](std::size_t j) { sum.rates_[j].lanes = x.rates_[j].lanes + y.rates_[j].lanes; });
    return sum;
  }

  friend Dual operator-(const Dual& x, const Dual& y) {
    Dual difference(x.value_ - y.value_);
    unrolled<packs>(
        [&](std::size_t j) { difference.rates_[j].lanes = x.rates_[j].lanes - y.rates_[j].lanes; });
    return difference;
  }

  friend Dual operator*(const Dual& x, const Dual& y) {
    return (x.scaled(0, y.value_) + y.scaled(0, x.value_)).with_value(x.value_ * y.value_);
  }

  friend Dual operator/(const Dual& x, const Dual& y) {
    const double quotient = x.value_ / y.value_;
    return (x - y.scaled(0, quotient)).scaled(quotient, 1 / y.value_);
  }

  friend Dual operator+(const Dual& x) { return x; }
  friend Dual operator-(const Dual& x) { return x.scaled(-x.value_, -1); }

  // A double has no rates to work on.
  friend Dual operator+(const Dual& x, double c) { return x.with_value(x.value_ + c); }
  friend Dual operator+(double c, const Dual& x) { return x + c; }
  friend Dual operator-(const Dual& x, double c) { return x.with_value(x.value_ - c); }
  friend Dual operator-(double c, const Dual& x) { return x.scaled(c - x.value_, -1); }
  friend Dual operator*(const Dual& x, double c) { return x.scaled(x.value_ * c, c); }
  friend Dual operator*(double c, const Dual& x) { return x * c; }
  friend Dual operator/(const Dual& x, double c) { return x.scaled(x.value_ / c, 1 / c); }
  friend Dual operator/(double c, const Dual& x) {
    const double quotient = c / x.value_;
    return chain(x, quotient, -quotient / x.value_);
  }

  Dual& operator+=(const auto& other) { return assign(*this + other); }
  Dual& operator-=(const auto& other) { return assign(*this - other); }
  Dual& operator*=(const auto& other) { return assign(*this * other); }
  Dual& operator/=(const auto& other) { return assign(*this / other); }

 private:
  static constexpr std::size_t lanes = std::gcd(width, 4);
  static constexpr std::size_t packs = width / lanes;

  Dual scaled(double value, double factor) const {
    Dual result(value);
    unrolled<packs>([&](std::size_t j) { result.rates_[j].lanes = factor * rates_[j].lanes; });
    return result;
  }

  Dual with_value(double value) const { return scaled(value, 1); }

  Dual& assign(const Dual& x) {
    value_ = x.value_;
    unrolled<packs>([&](std::size_t j) { rates_[j].lanes = x.rates_[j].lanes; });
    return *this;
  }

  std::array<Pack<lanes>, packs> rates_{};
  double value_;
};

}  // namespace smoothdae::detail

/// Without this, epsilon() and the like would silently be 0.
template <std::size_t width>
// NOLINTNEXTLINE(bugprone-std-namespace-modification,cert-dcl58-cpp): it is for a type of ours.
struct std::numeric_limits<smoothdae::detail::Dual<width>> : std::numeric_limits<double> {};
