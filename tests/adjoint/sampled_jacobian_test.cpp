// Products from samples of a function.
#include "adjoint/sampled_jacobian.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <vector>

namespace smoothdae::adjoint::sampled_jacobian_test {
namespace {

// All entries of the point and all scales are 1.
struct Bench {
  explicit Bench(std::size_t size) : y(size, 1.0), yp(size, 1.0), scales(2 * size + 1, 1.0) {}

  // The gradient of the sum of the values.
  Partials sample(SampledJacobian& jacobian, double t) {
    EXPECT_EQ(jacobian.sample({{t, y, yp}, p, scales}), Status::ok);
    room.assign(scales.size(), 0.0);
    const Partials sums = Partials::in(room, y.size());
    jacobian.pull_back(y, sums);
    return sums;
  }

  std::vector<double> y;
  std::vector<double> yp;
  std::vector<double> p{1};
  std::vector<double> scales;
  std::vector<double> room;
};

TEST(SampledJacobian, TakesAsFewCallsForAThousandUnknownsAsItHasColours) {
  constexpr std::size_t size = 1000;
  int calls = 0;
  const auto chain = [&](double /*t*/, ConstVector y, ConstVector yp, Vector f) {
    ++calls;
    for (std::size_t i = 0; i < size; ++i) {
      f[i] = yp[i] + std::exp(y[i]) * y[(i + 1) % size];
    }
  };
  SampledJacobian jacobian(chain, {}, size);
  Bench bench(size);
  bench.sample(jacobian, 0);
  EXPECT_LT(calls, 300);
  calls = 0;
  const Partials sums = bench.sample(jacobian, 1);
  EXPECT_LE(calls, 1 + 2 * (4 + 2));
  EXPECT_NEAR(sums.y[500], 2 * std::exp(1), 1e-9);
  EXPECT_NEAR(sums.yp[500], 1, 1e-9);
  EXPECT_EQ(sums.p[0], 0);
}

TEST(SampledJacobian, FindsAParameterThatComesInLaterHoweverWeakBesideTheRest) {
  const auto f = [](double t, ConstVector y, ConstVector /*yp*/, ConstVector p, Vector values) {
    values[0] = 1e3 * (y[0] - 1) + t * p[0];
  };
  SampledJacobian jacobian(f, {}, 1);
  Bench bench(1);
  EXPECT_EQ(bench.sample(jacobian, 0).p[0], 0);
  EXPECT_NEAR(bench.sample(jacobian, 5e-7).p[0], 5e-7, 1e-12);
}

TEST(SampledJacobian, BearsAFunctionThatDrifts) {
  double drift = 0;
  const auto f = [&](double /*t*/, ConstVector y, ConstVector /*yp*/, Vector values) {
    drift += 1e-13;
    values[0] = 3 * y[0] + drift;
  };
  SampledJacobian jacobian(f, {}, 1);
  Bench bench(1);
  EXPECT_NEAR(bench.sample(jacobian, 0).y[0], 3, 1e-6);
}

}  // namespace
}  // namespace smoothdae::adjoint::sampled_jacobian_test
