// Numbers that carry their derivatives.
//
// A Dual holds a value x and the rates dx at which it changes along several directions. Every
// operation applies the chain rule, f(x, dx) = (f(x), f'(x) dx), so a function that is written for
// any scalar returns its own derivatives, exact but for rounding. Branches follow the values.
#pragma once

#include <array>
#include <cmath>
#include <compare>
#include <cstddef>
#include <limits>
#include <numbers>
#include <numeric>
#include <utility>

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
class Dual {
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

  friend bool operator==(const Dual& x, const Dual& y) { return x.value_ == y.value_; }
  friend std::partial_ordering operator<=>(const Dual& x, const Dual& y) {
    return x.value_ <=> y.value_;
  }

  // Functions of two arguments are friends, so that either may be a double. At a tie the first
  // argument counts.
  friend Dual min(const Dual& x, const Dual& y) { return y < x ? y : x; }
  friend Dual max(const Dual& x, const Dual& y) { return x < y ? y : x; }
  friend Dual fmin(const Dual& x, const Dual& y) { return std::isnan(x.value_) ? y : min(x, y); }
  friend Dual fmax(const Dual& x, const Dual& y) { return std::isnan(x.value_) ? y : max(x, y); }

  friend Dual copysign(const Dual& x, const Dual& y) {
    return std::signbit(x.value_) == std::signbit(y.value_) ? x : -x;
  }

  friend Dual fmod(const Dual& x, const Dual& y) {
    const double rest = std::fmod(x.value_, y.value_);
    return chain(x, y, rest, 1, -std::round((x.value_ - rest) / y.value_));
  }

  friend Dual hypot(const Dual& x, const Dual& y) {
    const double r = std::hypot(x.value_, y.value_);
    return r == 0 ? Dual(r) : chain(x, y, r, x.value_ / r, y.value_ / r);
  }

  friend Dual atan2(const Dual& y, const Dual& x) {
    const double r = std::hypot(x.value_, y.value_);
    return chain(y, x, std::atan2(y.value_, x.value_), x.value_ / r / r, -y.value_ / r / r);
  }

  friend Dual pow(const Dual& x, double c) {
    const double power = std::pow(x.value_, c);
    return chain(x, power, slope_in_base(x.value_, c, power));
  }

  friend Dual pow(double c, const Dual& y) {
    const double power = std::pow(c, y.value_);
    return chain(y, power, slope_in_exponent(c, power));
  }

  friend Dual pow(const Dual& x, const Dual& y) {
    const double power = std::pow(x.value_, y.value_);
    return chain(x, y, power, slope_in_base(x.value_, y.value_, power),
                 slope_in_exponent(x.value_, power));
  }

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

  // y x^(y - 1), from the power x^y unless that has lost its digits.
  static double slope_in_base(double x, double y, double power) {
    if (std::isnormal(power)) [[likely]] {
      return y == 0 ? 0 : y * power / x;
    }
    return y * std::pow(x, y - 1);
  }

  // x^y log x, which tends to 0 with x^y.
  static double slope_in_exponent(double x, double power) {
    return power == 0 ? 0 : power * std::log(x);
  }

  std::array<Pack<lanes>, packs> rates_{};
  double value_;
};

/// At 0 the slope is that on the right.
template <std::size_t width>
Dual<width> abs(const Dual<width>& x) {
  return chain(x, std::abs(x.value()), x.value() < 0 ? -1 : 1);
}

template <std::size_t width>
Dual<width> fabs(const Dual<width>& x) {
  return abs(x);
}

template <std::size_t width>
Dual<width> sqrt(const Dual<width>& x) {
  const double f = std::sqrt(x.value());
  return chain(x, f, 0.5 / f);
}

template <std::size_t width>
Dual<width> cbrt(const Dual<width>& x) {
  const double f = std::cbrt(x.value());
  return chain(x, f, 1 / (3 * f * f));
}

template <std::size_t width>
Dual<width> exp(const Dual<width>& x) {
  const double f = std::exp(x.value());
  return chain(x, f, f);
}

template <std::size_t width>
Dual<width> exp2(const Dual<width>& x) {
  const double f = std::exp2(x.value());
  return chain(x, f, std::numbers::ln2 * f);
}

template <std::size_t width>
Dual<width> expm1(const Dual<width>& x) {
  const double v = x.value();
  return chain(x, std::expm1(v), std::exp(v));
}

template <std::size_t width>
Dual<width> log(const Dual<width>& x) {
  const double v = x.value();
  return chain(x, std::log(v), 1 / v);
}

template <std::size_t width>
Dual<width> log2(const Dual<width>& x) {
  const double v = x.value();
  return chain(x, std::log2(v), std::numbers::log2e / v);
}

template <std::size_t width>
Dual<width> log10(const Dual<width>& x) {
  const double v = x.value();
  return chain(x, std::log10(v), std::numbers::log10e / v);
}

template <std::size_t width>
Dual<width> log1p(const Dual<width>& x) {
  const double v = x.value();
  return chain(x, std::log1p(v), 1 / (1 + v));
}

template <std::size_t width>
Dual<width> sin(const Dual<width>& x) {
  const double v = x.value();
  return chain(x, std::sin(v), std::cos(v));
}

template <std::size_t width>
Dual<width> cos(const Dual<width>& x) {
  const double v = x.value();
  return chain(x, std::cos(v), -std::sin(v));
}

template <std::size_t width>
Dual<width> tan(const Dual<width>& x) {
  const double f = std::tan(x.value());
  return chain(x, f, 1 + f * f);
}

template <std::size_t width>
Dual<width> asin(const Dual<width>& x) {
  const double v = x.value();
  return chain(x, std::asin(v), 1 / std::sqrt((1 - v) * (1 + v)));
}

template <std::size_t width>
Dual<width> acos(const Dual<width>& x) {
  const double v = x.value();
  return chain(x, std::acos(v), -1 / std::sqrt((1 - v) * (1 + v)));
}

template <std::size_t width>
Dual<width> atan(const Dual<width>& x) {
  const double v = x.value();
  return chain(x, std::atan(v), 1 / (1 + v * v));
}

template <std::size_t width>
Dual<width> sinh(const Dual<width>& x) {
  const double v = x.value();
  return chain(x, std::sinh(v), std::cosh(v));
}

template <std::size_t width>
Dual<width> cosh(const Dual<width>& x) {
  const double v = x.value();
  return chain(x, std::cosh(v), std::sinh(v));
}

template <std::size_t width>
Dual<width> tanh(const Dual<width>& x) {
  const double f = std::tanh(x.value());
  // 1 - f^2 cancels in the tails.
  const double slope = std::abs(f) < 0.99 ? 1 - f * f : std::pow(1 / std::cosh(x.value()), 2);
  return chain(x, f, slope);
}

template <std::size_t width>
Dual<width> asinh(const Dual<width>& x) {
  const double v = x.value();
  return chain(x, std::asinh(v), 1 / std::hypot(1.0, v));
}

template <std::size_t width>
Dual<width> acosh(const Dual<width>& x) {
  const double v = x.value();
  return chain(x, std::acosh(v), 1 / std::sqrt((v - 1) * (v + 1)));
}

template <std::size_t width>
Dual<width> atanh(const Dual<width>& x) {
  const double v = x.value();
  return chain(x, std::atanh(v), 1 / ((1 - v) * (1 + v)));
}

template <std::size_t width>
Dual<width> erf(const Dual<width>& x) {
  const double v = x.value();
  return chain(x, std::erf(v), 2 * std::numbers::inv_sqrtpi * std::exp(-v * v));
}

template <std::size_t width>
Dual<width> erfc(const Dual<width>& x) {
  const double v = x.value();
  return chain(x, std::erfc(v), -2 * std::numbers::inv_sqrtpi * std::exp(-v * v));
}

template <std::size_t width>
Dual<width> floor(const Dual<width>& x) {
  return std::floor(x.value());
}

template <std::size_t width>
Dual<width> ceil(const Dual<width>& x) {
  return std::ceil(x.value());
}

template <std::size_t width>
Dual<width> trunc(const Dual<width>& x) {
  return std::trunc(x.value());
}

template <std::size_t width>
Dual<width> round(const Dual<width>& x) {
  return std::round(x.value());
}

template <std::size_t width>
bool isfinite(const Dual<width>& x) {
  return std::isfinite(x.value());
}

template <std::size_t width>
bool isinf(const Dual<width>& x) {
  return std::isinf(x.value());
}

template <std::size_t width>
bool isnan(const Dual<width>& x) {
  return std::isnan(x.value());
}

template <std::size_t width>
bool signbit(const Dual<width>& x) {
  return std::signbit(x.value());
}

}  // namespace smoothdae::detail

namespace smoothdae {

/// The number without its derivatives.
inline double value_of(double x) {
  return x;
}

template <std::size_t width>
double value_of(const detail::Dual<width>& x) {
  return x.value();
}

}  // namespace smoothdae

/// Without this, epsilon() and the like would silently be 0.
template <std::size_t width>
// NOLINTNEXTLINE(bugprone-std-namespace-modification,cert-dcl58-cpp): it is for a type of ours.
struct std::numeric_limits<smoothdae::detail::Dual<width>> : std::numeric_limits<double> {};
