// Numbers that carry their derivatives in time.
//
// A Taylor holds the first coefficients x[k] = (d/dt)^k x / k! of a function of t. So a residual
// that is written for any scalar, given the series of t, y and y', returns those of its equations.
// The recurrences are in chapter 13 of A. Griewank and A. Walther, Evaluating Derivatives (2008).
#pragma once

#include <array>
#include <cmath>
#include <compare>
#include <cstddef>
#include <numbers>
#include <type_traits>

#include "smoothdae/detail/dual.hpp"

namespace smoothdae::detail {

template <std::size_t count, class Scalar = double>
class Taylor {
 public:
  static constexpr std::size_t size = count;

  /// A constant.
  Taylor(double value = 0) { terms_[0] = value; }

  /// value + slope t
  static Taylor line(const Scalar& value, const Scalar& slope = 0.0) {
    Taylor x;
    x[0] = value;
    x[1] = slope;
    return x;
  }

  Scalar& operator[](std::size_t k) { return terms_[k]; }
  const Scalar& operator[](std::size_t k) const { return terms_[k]; }
  double value() const { return smoothdae::value_of(terms_[0]); }

  friend Taylor operator+(const Taylor& x, const Taylor& y) {
    return made([&](std::size_t k, const Taylor& /*sum*/) { return x[k] + y[k]; });
  }
  friend Taylor operator-(const Taylor& x, const Taylor& y) {
    return made([&](std::size_t k, const Taylor& /*difference*/) { return x[k] - y[k]; });
  }
  friend Taylor operator*(const Taylor& x, double c) {
    return made([&](std::size_t k, const Taylor& /*product*/) { return x[k] * c; });
  }
  friend Taylor operator*(const Taylor& x, const Taylor& y) {
    return made([&](std::size_t k, const Taylor& /*product*/) { return fold(x, y, k, 0, k + 1); });
  }
  friend Taylor operator/(const Taylor& x, const Taylor& y) {
    return made(
        [&](std::size_t k, const Taylor& q) { return (x[k] - fold(q, y, k, 0, k)) / y[0]; });
  }
  friend Taylor operator/(const Taylor& x, double c) {
    return made([&](std::size_t k, const Taylor& /*quotient*/) { return x[k] / c; });
  }
  friend Taylor operator*(double c, const Taylor& x) { return x * c; }
  friend Taylor operator+(const Taylor& x) { return x; }
  friend Taylor operator-(const Taylor& x) { return x * -1.0; }

  Taylor& operator+=(const auto& other) { return *this = *this + other; }
  Taylor& operator-=(const auto& other) { return *this = *this - other; }
  Taylor& operator*=(const auto& other) { return *this = *this * other; }
  Taylor& operator/=(const auto& other) { return *this = *this / other; }

  // Branches follow the values.
  friend bool operator==(const Taylor& x, const Taylor& y) { return x.value() == y.value(); }
  friend std::partial_ordering operator<=>(const Taylor& x, const Taylor& y) {
    return x.value() <=> y.value();
  }
  friend Taylor min(const Taylor& x, const Taylor& y) { return y < x ? y : x; }
  friend Taylor max(const Taylor& x, const Taylor& y) { return x < y ? y : x; }
  friend Taylor abs(const Taylor& x) { return x.value() < 0 ? -x : x; }
  friend Taylor fabs(const Taylor& x) { return abs(x); }

  friend Taylor sqrt(const Taylor& x) {
    using std::sqrt;
    return made([&](std::size_t k, const Taylor& root) -> Scalar {
      if (k == 0) {
        return sqrt(x[0]);
      }
      // That of a constant is constant, even at 0.
      const Scalar rest = x[k] - fold(root, root, k, 1, k);
      return smoothdae::value_of(rest) == 0 && x.value() == 0 ? rest : rest / (2.0 * root[0]);
    });
  }

  friend Taylor exp(const Taylor& x) {
    using std::exp;
    const Taylor rate = x.rate();
    return made([&](std::size_t k, const Taylor& f) -> Scalar {
      return k == 0 ? exp(x[0]) : fold(f, rate, k - 1, 0, k) / static_cast<double>(k);
    });
  }

  friend Taylor log(const Taylor& x) {
    using std::log;
    return integral(log(x[0]), x.rate() / x);
  }

  friend Taylor log10(const Taylor& x) { return log(x) * std::numbers::log10e; }

  friend Taylor sin(const Taylor& x) { return x.sine_and_cosine()[0]; }
  friend Taylor cos(const Taylor& x) { return x.sine_and_cosine()[1]; }
  friend Taylor tan(const Taylor& x) { return sin(x) / cos(x); }

  friend Taylor asin(const Taylor& x) {
    using std::asin;
    return integral(asin(x[0]), x.rate() / sqrt(1.0 - x * x));
  }
  friend Taylor acos(const Taylor& x) { return std::numbers::pi / 2 - asin(x); }
  friend Taylor atan(const Taylor& x) { return atan2(x, 1.0); }
  friend Taylor atan2(const Taylor& y, const Taylor& x) {
    using std::atan2;
    return integral(atan2(y[0], x[0]), (x * y.rate() - y * x.rate()) / (x * x + y * y));
  }
  friend Taylor hypot(const Taylor& x, const Taylor& y) { return sqrt(x * x + y * y); }

  friend Taylor cosh(const Taylor& x) { return (exp(x) + exp(-x)) / 2.0; }
  friend Taylor sinh(const Taylor& x) {
    using std::sinh;
    return integral(sinh(x[0]), x.rate() * cosh(x));
  }
  friend Taylor tanh(const Taylor& x) {
    using std::tanh;
    const Taylor decay = exp(-2.0 * abs(x));
    return integral(tanh(x[0]), x.rate() * 4.0 * decay / ((1.0 + decay) * (1.0 + decay)));
  }

  friend Taylor pow(const Taylor& x, const Taylor& exponent) {
    if constexpr (std::is_same_v<Scalar, double>) {
      if (exponent.terms_ == Taylor(exponent[0]).terms_) {
        return pow(x, exponent[0]);
      }
    }
    return exp(exponent * log(x));
  }
  // A whole power is a product, and so has a series at x <= 0 too.
  friend Taylor pow(const Taylor& x, double exponent) {
    if (exponent != std::round(exponent) || std::abs(exponent) > 64) {
      return exp(exponent * log(x));
    }
    Taylor product = 1.0;
    for (int factors = 0; factors < std::abs(exponent); ++factors) {
      product *= x;
    }
    return exponent < 0 ? 1.0 / product : product;
  }

 private:
  // term(k, the terms before k)
  template <class Term>
  static Taylor made(Term term) {
    Taylor result;
    for (std::size_t k = 0; k < count; ++k) {
      result[k] = term(k, result);
    }
    return result;
  }

  // The sum of x[j] y[k - j], for j from `first` up to `end`.
  static Scalar fold(const Taylor& x, const Taylor& y, std::size_t k, std::size_t first,
                     std::size_t end) {
    Scalar sum = 0.0;
    for (std::size_t j = first; j < end; ++j) {
      sum += x[j] * y[k - j];
    }
    return sum;
  }

  // Its last term is unknown, and no integral uses it.
  Taylor rate() const {
    return made([&](std::size_t k, const Taylor& /*rate*/) -> Scalar {
      return k + 1 < count ? terms_[k + 1] * static_cast<double>(k + 1) : Scalar(0.0);
    });
  }

  static Taylor integral(const Scalar& start, const Taylor& rate) {
    return made([&](std::size_t k, const Taylor& /*integral*/) -> Scalar {
      return k == 0 ? start : rate[k - 1] / static_cast<double>(k);
    });
  }

  std::array<Taylor, 2> sine_and_cosine() const {
    using std::cos;
    using std::sin;
    const Taylor turn = rate();
    Taylor sine = line(sin(terms_[0]));
    Taylor cosine = line(cos(terms_[0]));
    for (std::size_t k = 1; k < count; ++k) {
      sine[k] = fold(cosine, turn, k - 1, 0, k) / static_cast<double>(k);
      cosine[k] = -fold(sine, turn, k - 1, 0, k) / static_cast<double>(k);
    }
    return {sine, cosine};
  }

  std::array<Scalar, count> terms_{};
};

}  // namespace smoothdae::detail

namespace smoothdae {

template <std::size_t count, class Scalar>
double value_of(const detail::Taylor<count, Scalar>& x) {
  return x.value();
}

}  // namespace smoothdae
