// The functions of <cmath> for numbers that carry derivatives, in forward or in reverse mode.
//
// Such a number has value(), and the functions chain(x, value, slope) and chain(x, y, value,
// slope_x, slope_y), which make f(x) and f(x, y) from the value and the slopes of f. Branches
// follow the values.
#pragma once

#include <cmath>
#include <compare>
#include <concepts>
#include <numbers>

namespace smoothdae::detail {

/// The base of such a number, with its comparisons and its functions of two arguments.
template <class Number>
class Elementary {
  friend Number;
  Elementary() = default;

  friend bool operator==(const Number& x, const Number& y) { return x.value() == y.value(); }
  friend std::partial_ordering operator<=>(const Number& x, const Number& y) {
    return x.value() <=> y.value();
  }

  // Functions of two arguments are friends, so that either may be a double. At a tie the first
  // argument counts.
  friend Number min(const Number& x, const Number& y) { return y < x ? y : x; }
  friend Number max(const Number& x, const Number& y) { return x < y ? y : x; }
  friend Number fmin(const Number& x, const Number& y) {
    return std::isnan(x.value()) ? y : min(x, y);
  }
  friend Number fmax(const Number& x, const Number& y) {
    return std::isnan(x.value()) ? y : max(x, y);
  }

  friend Number copysign(const Number& x, const Number& y) {
    return std::signbit(x.value()) == std::signbit(y.value()) ? x : -x;
  }

  friend Number fmod(const Number& x, const Number& y) {
    const double rest = std::fmod(x.value(), y.value());
    return chain(x, y, rest, 1, -std::round((x.value() - rest) / y.value()));
  }

  friend Number hypot(const Number& x, const Number& y) {
    const double r = std::hypot(x.value(), y.value());
    return r == 0 ? Number(r) : chain(x, y, r, x.value() / r, y.value() / r);
  }

  friend Number atan2(const Number& y, const Number& x) {
    const double r = std::hypot(x.value(), y.value());
    return chain(y, x, std::atan2(y.value(), x.value()), x.value() / r / r, -y.value() / r / r);
  }

  friend Number pow(const Number& x, double c) {
    const double power = std::pow(x.value(), c);
    return chain(x, power, slope_in_base(x.value(), c, power));
  }

  friend Number pow(double c, const Number& y) {
    const double power = std::pow(c, y.value());
    return chain(y, power, slope_in_exponent(c, power));
  }

  friend Number pow(const Number& x, const Number& y) {
    const double power = std::pow(x.value(), y.value());
    return chain(x, y, power, slope_in_base(x.value(), y.value(), power),
                 slope_in_exponent(x.value(), power));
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
};

template <class Number>
concept Differentiable = std::derived_from<Number, Elementary<Number>>;

/// At 0 the slope is that on the right.
template <Differentiable Number>
Number abs(const Number& x) {
  return chain(x, std::abs(x.value()), x.value() < 0 ? -1 : 1);
}

template <Differentiable Number>
Number fabs(const Number& x) {
  return abs(x);
}

template <Differentiable Number>
Number sqrt(const Number& x) {
  const double f = std::sqrt(x.value());
  return chain(x, f, 0.5 / f);
}

template <Differentiable Number>
Number cbrt(const Number& x) {
  const double f = std::cbrt(x.value());
  return chain(x, f, 1 / (3 * f * f));
}

template <Differentiable Number>
Number exp(const Number& x) {
  const double f = std::exp(x.value());
  return chain(x, f, f);
}

template <Differentiable Number>
Number exp2(const Number& x) {
  const double f = std::exp2(x.value());
  return chain(x, f, std::numbers::ln2 * f);
}

template <Differentiable Number>
Number expm1(const Number& x) {
  const double v = x.value();
  return chain(x, std::expm1(v), std::exp(v));
}

template <Differentiable Number>
Number log(const Number& x) {
  const double v = x.value();
  return chain(x, std::log(v), 1 / v);
}

template <Differentiable Number>
Number log2(const Number& x) {
  const double v = x.value();
  return chain(x, std::log2(v), std::numbers::log2e / v);
}

template <Differentiable Number>
Number log10(const Number& x) {
  const double v = x.value();
  return chain(x, std::log10(v), std::numbers::log10e / v);
}

template <Differentiable Number>
Number log1p(const Number& x) {
  const double v = x.value();
  return chain(x, std::log1p(v), 1 / (1 + v));
}

template <Differentiable Number>
Number sin(const Number& x) {
  const double v = x.value();
  return chain(x, std::sin(v), std::cos(v));
}

template <Differentiable Number>
Number cos(const Number& x) {
  const double v = x.value();
  return chain(x, std::cos(v), -std::sin(v));
}

template <Differentiable Number>
Number tan(const Number& x) {
  const double f = std::tan(x.value());
  return chain(x, f, 1 + f * f);
}

template <Differentiable Number>
Number asin(const Number& x) {
  const double v = x.value();
  return chain(x, std::asin(v), 1 / std::sqrt((1 - v) * (1 + v)));
}

template <Differentiable Number>
Number acos(const Number& x) {
  const double v = x.value();
  return chain(x, std::acos(v), -1 / std::sqrt((1 - v) * (1 + v)));
}

template <Differentiable Number>
Number atan(const Number& x) {
  const double v = x.value();
  return chain(x, std::atan(v), 1 / (1 + v * v));
}

template <Differentiable Number>
Number sinh(const Number& x) {
  const double v = x.value();
  return chain(x, std::sinh(v), std::cosh(v));
}

template <Differentiable Number>
Number cosh(const Number& x) {
  const double v = x.value();
  return chain(x, std::cosh(v), std::sinh(v));
}

template <Differentiable Number>
Number tanh(const Number& x) {
  const double f = std::tanh(x.value());
  // 1 - f^2 cancels in the tails.
  const double slope = std::abs(f) < 0.99 ? 1 - f * f : std::pow(1 / std::cosh(x.value()), 2);
  return chain(x, f, slope);
}

template <Differentiable Number>
Number asinh(const Number& x) {
  const double v = x.value();
  return chain(x, std::asinh(v), 1 / std::hypot(1.0, v));
}

template <Differentiable Number>
Number acosh(const Number& x) {
  const double v = x.value();
  return chain(x, std::acosh(v), 1 / std::sqrt((v - 1) * (v + 1)));
}

template <Differentiable Number>
Number atanh(const Number& x) {
  const double v = x.value();
  return chain(x, std::atanh(v), 1 / ((1 - v) * (1 + v)));
}

template <Differentiable Number>
Number erf(const Number& x) {
  const double v = x.value();
  return chain(x, std::erf(v), 2 * std::numbers::inv_sqrtpi * std::exp(-v * v));
}

template <Differentiable Number>
Number erfc(const Number& x) {
  const double v = x.value();
  return chain(x, std::erfc(v), -2 * std::numbers::inv_sqrtpi * std::exp(-v * v));
}

template <Differentiable Number>
Number floor(const Number& x) {
  return std::floor(x.value());
}

template <Differentiable Number>
Number ceil(const Number& x) {
  return std::ceil(x.value());
}

template <Differentiable Number>
Number trunc(const Number& x) {
  return std::trunc(x.value());
}

template <Differentiable Number>
Number round(const Number& x) {
  return std::round(x.value());
}

template <Differentiable Number>
bool isfinite(const Number& x) {
  return std::isfinite(x.value());
}

template <Differentiable Number>
bool isinf(const Number& x) {
  return std::isinf(x.value());
}

template <Differentiable Number>
bool isnan(const Number& x) {
  return std::isnan(x.value());
}

template <Differentiable Number>
bool signbit(const Number& x) {
  return std::signbit(x.value());
}

}  // namespace smoothdae::detail

namespace smoothdae {

/// The number without its derivatives.
inline double value_of(double x) {
  return x;
}

template <detail::Differentiable Number>
double value_of(const Number& x) {
  return x.value();
}

}  // namespace smoothdae
