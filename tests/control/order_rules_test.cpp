#include "control/order_rules.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <cstddef>

namespace smoothdae::control::order_rules_test {
namespace {

// A steady step at this order, each of whose Taylor terms is `fall` times the one before.
Attempt attempt_with(int order, double fall, double ratio = 1) {
  Attempt attempt{
      .order = order, .last_order = order, .step = 1, .ratio = ratio, .knows_higher = order < 5};
  for (std::size_t k = 1; k <= 5; ++k) {
    attempt.errors[k] = std::pow(fall, k) / static_cast<double>(k + 1);
  }
  return attempt;
}

struct Change {
  int after_steps;
  int to_order;
  bool operator==(const Change&) const = default;
};

constexpr Change never{0, 0};

Change first_change(OrderChoice choice, const Attempt& attempt, OrderMemory& memory) {
  for (int step = 1; step <= 300; ++step) {
    const int order = order_rule(choice).accepted(attempt, memory).order;
    if (order != attempt.order) {
      return {step, order};
    }
  }
  return never;
}

Change first_change(OrderChoice choice, const Attempt& attempt) {
  OrderMemory memory{.settled = true};
  return first_change(choice, attempt, memory);
}

TEST(ClassicOrder, StartsUpUntilTheHighestOrderOrAFailure) {
  const OrderRule& rule = order_rule(OrderChoice::classic);
  OrderMemory memory;
  for (int order = 1; order < 5; ++order) {
    const OrderDecision decision = rule.accepted(attempt_with(order, 0.1, 2), memory);
    EXPECT_EQ(decision.order, order + 1);
    EXPECT_TRUE(decision.starting_up);
  }
  EXPECT_FALSE(rule.accepted(attempt_with(5, 0.1, 2), memory).starting_up);

  memory = {};
  rule.failed(memory);
  EXPECT_FALSE(rule.accepted(attempt_with(1, 0.1), memory).starting_up);
}

TEST(ClassicOrder, RaisesOnlyAfterOrderPlusTwoEqualSteps) {
  EXPECT_EQ(first_change(OrderChoice::classic, attempt_with(3, 0.1)), (Change{5, 4}));
  EXPECT_EQ(first_change(OrderChoice::classic, attempt_with(3, 0.1, 1.01)), never);
  EXPECT_EQ(first_change(OrderChoice::unfiltered, attempt_with(3, 0.1, 1.01)), (Change{1, 4}));
}

TEST(ClassicOrder, NeedsAFactorTwoBetweenOrdersOneAndTwo) {
  EXPECT_EQ(first_change(OrderChoice::classic, attempt_with(1, 0.49)), (Change{3, 2}));
  EXPECT_EQ(first_change(OrderChoice::classic, attempt_with(1, 0.51)), never);
  EXPECT_EQ(first_change(OrderChoice::classic, attempt_with(2, 2.01, 0.9)), (Change{1, 1}));
  EXPECT_EQ(first_change(OrderChoice::classic, attempt_with(2, 1.99, 0.9)), never);
}

TEST(EveryOrderRule, LowersWhenTheTermsGrow) {
  for (const auto choice : {OrderChoice::classic, OrderChoice::unfiltered}) {
    EXPECT_EQ(first_change(choice, attempt_with(4, 2)), (Change{1, 3}));
  }
  // The advantage is 1/3, and its mean (1 - 0.75^n) / 3 passes 0.15 at n = 3.
  EXPECT_EQ(first_change(OrderChoice::filtered, attempt_with(4, 2)), (Change{3, 3}));
}

TEST(EveryOrderRule, RetriesAtOrderOneFromTheThirdRejection) {
  for (const auto choice : {OrderChoice::filtered, OrderChoice::classic, OrderChoice::unfiltered}) {
    OrderMemory memory;
    Attempt attempt = attempt_with(5, 0.1);
    attempt.rejections = 2;
    EXPECT_EQ(order_rule(choice).rejected(attempt, memory), 5);
    attempt.rejections = 3;
    EXPECT_EQ(order_rule(choice).rejected(attempt, memory), 1);
  }
}

TEST(FilteredOrder, RaisesOnAVaryingGridSoonerTheClearerTheGain) {
  EXPECT_EQ(first_change(OrderChoice::filtered, attempt_with(2, 0.01, 1.3)), (Change{1, 3}));
  const Change narrow = first_change(OrderChoice::filtered, attempt_with(2, 0.6, 1.3));
  EXPECT_EQ(narrow.to_order, 3);
  EXPECT_GT(narrow.after_steps, 2);
  EXPECT_EQ(first_change(OrderChoice::filtered, attempt_with(2, 0.9, 1.3)), never);
}

// The noise that an iterative solver leaves at a steady state has terms that about double.
TEST(FilteredOrder, GoesDownToOrderOneOnNoise) {
  EXPECT_EQ(first_change(OrderChoice::filtered, attempt_with(2, 1.7)).to_order, 1);
}

TEST(FilteredOrder, IgnoresOneOddStep) {
  OrderMemory memory;
  EXPECT_EQ(first_change(OrderChoice::filtered, attempt_with(5, 0.2), memory), never);
  EXPECT_EQ(order_rule(OrderChoice::filtered).accepted(attempt_with(5, 5), memory).order, 5);
}

TEST(FilteredOrder, LeavesAnUnstableOrderOnlyIfTheStepStandsStill) {
  EXPECT_EQ(first_change(OrderChoice::filtered, attempt_with(5, 0.8, 1.05)), never);

  OrderMemory memory;
  EXPECT_EQ(first_change(OrderChoice::filtered, attempt_with(5, 0.8), memory).to_order, 4);
  EXPECT_EQ(first_change(OrderChoice::filtered, attempt_with(4, 0.8), memory).to_order, 3);
  EXPECT_EQ(first_change(OrderChoice::filtered, attempt_with(3, 0.8), memory).to_order, 2);
  EXPECT_EQ(first_change(OrderChoice::filtered, attempt_with(2, 0.5), memory), never);
  EXPECT_EQ(first_change(OrderChoice::filtered, attempt_with(2, 0.1), memory).to_order, 3);
}

}  // namespace
}  // namespace smoothdae::control::order_rules_test
