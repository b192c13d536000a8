// Frequency responses and poles, against closed forms.
#include "harness/response.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <numbers>

namespace smoothdae::testset::response_test {
namespace {

using std::numbers::pi;

void expect_poles(const Filter& filter, const std::vector<double>& expected) {
  const auto poles = closed_loop_poles(filter);
  ASSERT_EQ(poles.size(), expected.size());
  for (std::size_t i = 0; i < poles.size(); ++i) {
    EXPECT_NEAR(std::abs(poles[i] - expected[i]), 0, 1e-7);
  }
}

TEST(Response, TheElementaryControllerPassesEverything) {
  for (const double frequency : {0.0, 0.3, 2.0, pi}) {
    const Response response = frequency_response(h110_filter, frequency);
    EXPECT_NEAR(response.step, 1, 1e-14);
    EXPECT_NEAR(response.error, 2 * std::sin(frequency / 2), 1e-14);
  }
}

// Its step response is (q + 1) / (4 q (q - 1/2)).
TEST(Response, H211bRemovesAlternation) {
  EXPECT_EQ(frequency_response(h211b_filter, 0).error, 0);
  EXPECT_NEAR(frequency_response(h211b_filter, pi / 2).step, std::sqrt(0.1), 1e-14);
  EXPECT_EQ(frequency_response(h211b_filter, pi).step, 0);
}

TEST(Response, Poles) {
  expect_poles(h110_filter, {0});
  expect_poles(h211b_filter, {0.5, 0});
  expect_poles(pi42_filter, {0.2 + std::sqrt(0.24), 0.2 - std::sqrt(0.24)});
  expect_poles({.beta = {0.125, 0.25, 0.125}, .alpha = {0.375, 0.125}}, {0.5, 0, 0});  // H312b
  expect_poles({.beta = {0, 0.25, 0}}, {0.5, 0.5});

  const auto poles = closed_loop_poles({.beta = {1, 0, 0.125}});  // q^3 = -1/8
  ASSERT_EQ(poles.size(), 3U);
  EXPECT_NEAR(std::abs(poles[0] + poles[1] + poles[2]), 0, 1e-14);
  EXPECT_NEAR(std::abs(poles[0] * poles[1] * poles[2] + 0.125), 0, 1e-14);
}

}  // namespace
}  // namespace smoothdae::testset::response_test
