// The rules of differentiation, against differences of the functions of <cmath> and closed forms.
#include "smoothdae/detail/dual.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>

namespace smoothdae::dual_test {
namespace {

using Number = detail::Dual<4>;

constexpr double infinity = std::numeric_limits<double>::infinity();

Number variable(double value, std::size_t direction = 0) {
  return Number::variable(value, [=](std::size_t k) { return k == direction ? 1.0 : 0.0; });
}

// Its error is of the order h^4, about 1e-12.
double difference(double (*f)(double, double), double x, double y, double dx, double dy) {
  constexpr double h = 5e-4;
  const auto central = [&](double s) {
    return f(x + s * dx, y + s * dy) - f(x - s * dx, y - s * dy);
  };
  return (8 * central(h) - central(2 * h)) / (12 * h);
}

void check(const char* name, double (*f)(double, double), Number (*dual_f)(Number, Number)) {
  SCOPED_TRACE(name);
  constexpr double x = 0.37;
  constexpr double y = 1.6;
  const Number result = dual_f(variable(x, 0), variable(y, 3));
  EXPECT_EQ(result.value(), f(x, y));
  EXPECT_NEAR(result.rate(0), difference(f, x, y, 1, 0), 1e-9);
  EXPECT_NEAR(result.rate(3), difference(f, x, y, 0, 1), 1e-9);
  EXPECT_EQ(result.rate(1), 0);
}

using std::abs, std::max, std::min;

#define CHECK(expression)                                                              \
  check(                                                                               \
      #expression,                                                                     \
      []([[maybe_unused]] double x, [[maybe_unused]] double y) { return expression; }, \
      []([[maybe_unused]] Number x, [[maybe_unused]] Number y) { return expression; })

TEST(Dual, DifferentiatesArithmetic) {
  CHECK(x + y);
  CHECK(x - y);
  CHECK(y * x);
  CHECK(x / y);
  CHECK(-x + +y);
  CHECK((x + 2) * (3 + y));
  CHECK((x - 2.5) * (3.5 - y));
  CHECK(x * 2 + 3 * y);
  CHECK(x / 3 + 5 / y);
  CHECK(((x += y) *= y) -= 2);
  CHECK(((x -= y) /= y) += 2);
  CHECK(((x *= x) *= 3) /= 7);
}

TEST(Dual, DifferentiatesPowersAndLogarithms) {
  CHECK(sqrt(x) + cbrt(-y));
  CHECK(exp(x) + exp2(y));
  CHECK(expm1(x) + log1p(y));
  CHECK(log(x));
  CHECK(log2(x) + log10(y));
  CHECK(pow(x, y));
  CHECK(pow(x, 2.5) + pow(2.5, y));
  CHECK(pow(-x, 3) + pow(y, -2));
  CHECK(hypot(x, y) + hypot(x, 2));
}

TEST(Dual, DifferentiatesAnglesAndErrorFunctions) {
  CHECK(sin(x) + cos(y));
  CHECK(tan(x) + atan(y));
  CHECK(asin(x));
  CHECK(acos(x));
  CHECK(atan2(x, -y) + atan2(1, y));
  CHECK(sinh(x) + cosh(y));
  CHECK(tanh(x) + tanh(2 * y));
  CHECK(asinh(x) + acosh(y));
  CHECK(atanh(x));
  CHECK(erf(x) + erfc(y));
}

TEST(Dual, FollowsTheBranchOfTheValues) {
  CHECK(abs(x) + fabs(-y));
  CHECK(min(x, y) + 2 * max(x, y));
  CHECK(min(x, 0.0) + max(0.0, y));
  CHECK(fmin(y, x) + 2 * fmax(y, x));
  CHECK(copysign(x, -y) + copysign(y, 1));
  CHECK(fmod(y, x));
  CHECK(x * floor(y) + ceil(x) + trunc(-y) + round(y));
  CHECK(x < y && y >= 1.5 && 0 < x && x != y && floor(y) == 1 ? x : y);
  EXPECT_EQ(std::clamp(variable(2), Number(0), Number(1)).rate(0), 0);
  EXPECT_TRUE(isnan(variable(0) / 0) && isinf(1 / variable(0)) && isfinite(variable(0)));
  EXPECT_TRUE(signbit(-variable(0)));
  EXPECT_EQ(value_of(variable(2)), value_of(2.0));
  EXPECT_EQ(std::numeric_limits<Number>::epsilon(), std::numeric_limits<double>::epsilon());
}

TEST(Dual, PowersHaveTheirSlopesAtZero) {
  const Number zero = variable(0);
  EXPECT_EQ(pow(zero, 2).rate(0), 0);
  EXPECT_EQ(pow(zero, 1).rate(0), 1);
  EXPECT_EQ(pow(zero, 0).rate(0), 0);
  EXPECT_EQ(pow(zero, 0.5).rate(0), infinity);
  EXPECT_EQ(pow(zero, variable(1.5, 1)).rate(1), 0);
  EXPECT_EQ(pow(0, variable(1.5)).rate(0), 0);
  EXPECT_DOUBLE_EQ(pow(variable(1e-200), 2).rate(0), 2e-200);
  EXPECT_DOUBLE_EQ(pow(variable(-3), Number(2)).rate(0), -6);
}

TEST(Dual, AnInfiniteSlopeLeavesTheOtherDirectionsAlone) {
  const Number zero = variable(0);
  const Number other = variable(2, 1);
  for (const Number& f : {sqrt(zero), cbrt(zero), pow(zero, 0.5), asin(zero + 1)}) {
    EXPECT_EQ((f + other).rate(0), infinity);
    EXPECT_EQ((f + other).rate(1), 1);
  }
  EXPECT_EQ(sqrt(zero * zero).rate(0), 0);
  EXPECT_EQ(hypot(zero, zero).rate(0), 0);
}

TEST(Dual, KeepsTheTailOfTanh) {
  EXPECT_NEAR(tanh(variable(30)).rate(0) / (4 * std::exp(-60.0)), 1, 1e-14);
}

}  // namespace
}  // namespace smoothdae::dual_test
