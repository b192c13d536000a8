// The input errors that both versions of DDASPK have, by their numbers.
#include <gmock/gmock.h>

#include <cmath>
#include <limits>

#include "fortran_compat/input_errors.hpp"

namespace smoothdae::test::input_checks_test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

void krylov(Caller& c, int maxl = 3, int kmp = 3, int nrmax = 0, double epli = 0.1) {
  c.info(12) = c.info(13) = 1;
  c.iwork(24) = maxl;
  c.iwork(25) = kmp;
  c.iwork(26) = nrmax;
  c.iwork(27) = c.iwork(28) = 0;
  c.rwork(10) = epli;
}

void initial_value_controls(Caller& c) {
  c.info(11) = 2;
  c.info(17) = 1;
  c.iwork(32) = c.iwork(33) = c.iwork(34) = c.iwork(35) = 1;
  c.rwork(14) = c.rwork(15) = 0.01;
}

void constrain(Caller& c, int code_of_the_second) {
  c.info(10) = 1;
  c.iwork(41) = c.iwork(43) = c.iwork(44) = 0;
  c.iwork(42) = code_of_the_second;
}

void give(Caller& c, std::size_t option, std::size_t slot, double value) {
  c.info(option) = 1;
  c.rwork(slot) = value;
}

struct Case {
  int number;
  void (*spoil)(Caller&);
};

// In the order in which a first call tests them. Any two can be applied together.
constexpr std::array<Case, 12> in_order = {{
    {1, [](Caller& c) { c.info(3) = 2; }},
    {3, [](Caller& c) { c.info(9) = 1; }},
    {17, [](Caller& c) { c.set_band(4, 0); }},
    {4, [](Caller& c) { c.lrw = 60; }},
    {5, [](Caller& c) { c.liw = 43; }},
    {26, [](Caller& c) { constrain(c, 3); }},
    {24, [](Caller& c) { c.info(16) = 1; }},
    {10, [](Caller& c) { give(c, 7, 2, 0); }},
    {6, [](Caller& c) { c.rtol = {-1}; }},
    {13, [](Caller& c) { c.atol = {0}; }},
    {12, [](Caller& c) { give(c, 8, 3, 0); }},
    {15, [](Caller& c) { c.set_stop_time(-1); }},
}};

TEST(InputErrors, TheFirstCheckThatFailsIsTheOneReported) {
  for (std::size_t first = 0; first < in_order.size(); ++first) {
    for (std::size_t second = first; second < in_order.size(); ++second) {
      const Line line = error_after([&](Caller& c) {
        in_order[first].spoil(c);
        in_order[second].spoil(c);
      });
      EXPECT_EQ(line.number, in_order[first].number) << "with " << in_order[second].number;
      EXPECT_EQ(line.level, 0);
    }
  }
}

TEST(InputErrors, EachOfTheOthersHasItsNumber) {
  const std::vector<Case> cases = {
      {1, [](Caller& c) { c.info(1) = 2; }},
      {2, [](Caller& c) { c.neq = 0; }},
      {20, [](Caller& c) { krylov(c, 5); }},
      {21, [](Caller& c) { krylov(c, 3, 4); }},
      {22, [](Caller& c) { krylov(c, 3, 3, -1); }},
      {23, [](Caller& c) { krylov(c, 3, 3, 0, 1); }},
      {25, [](Caller& c) { initial_value_controls(c), c.iwork(33) = 0; }},
      {25, [](Caller& c) { initial_value_controls(c), c.iwork(35) = 2; }},
      {25, [](Caller& c) { initial_value_controls(c), c.rwork(14) = 0; }},
      {25, [](Caller& c) { initial_value_controls(c), c.rwork(15) = 0; }},
      {17, [](Caller& c) { c.set_band(-1, 0); }},
      {18, [](Caller& c) { c.set_band(0, 4); }},
      {27, [](Caller& c) { constrain(c, 2); }},
      {6, [](Caller& c) { c.rtol = {std::nan("")}; }},
      {7, [](Caller& c) { c.atol = {-1}; }},
      {7,
       [](Caller& c) {
         c.info(2) = 1, c.rtol = {1, 1, 1, 1}, c.atol = {1, 1, 1, -1};
       }},
      {8, [](Caller& c) { c.rtol = c.atol = {0}; }},
      {19, [](Caller& c) { c.t = 1; }},
      {14, [](Caller& c) { c.t = std::nextafter(1.0, 0.0); }},
      {11, [](Caller& c) { give(c, 8, 3, -0.1); }},
      {9, [](Caller& c) { c.set_stop_time(0.5); }},
      {103, [](Caller& c) { c.yp[2] = std::nan(""); }},
      {103, [](Caller& c) { c.t = std::numeric_limits<double>::infinity(); }},
      {105, [](Caller& c) { krylov(c), c.iwork(27) = -1; }},
  };
  for (const Case& bad : cases) {
    EXPECT_EQ(error_after(bad.spoil).number, bad.number);
  }
}

TEST(InputErrors, MessagesShowTheOffendingValues) {
  EXPECT_THAT(error_after([](Caller& c) { c.info(14) = -1; }).integers, ElementsAre(14));
  EXPECT_THAT(error_after([](Caller& c) { c.lrw = 60; }).integers, ElementsAre(102, 60));
  EXPECT_THAT(error_after([](Caller& c) { constrain(c, -2); }).integers, ElementsAre(2));
  EXPECT_THAT(error_after([](Caller& c) { c.set_stop_time(0.5); }).reals, ElementsAre(0.5, 1));
}

TEST(InputErrors, OptionsThatDoNotApplyAreIgnored) {
  Caller caller = Caller::decay();
  caller.info(13) = caller.info(14) = caller.info(15) = caller.info(17) = 1;
  caller.info(18) = 2;
  EXPECT_EQ(caller.call(1), 3);
}

TEST(InputErrors, ALengthBeyondAnyIntegerIsRefusedAndNotWrappedAround) {
  const Line line = error_after([](Caller& c) {
    c.neq = 65536;  // Its square is 0 in 32 bits.
    c.lrw = c.liw = std::numeric_limits<int>::max();
  });
  EXPECT_EQ(line.number, 4);
}

TEST(InputErrors, ARefusedContinuationCanBeMendedAndLosesNothing) {
  Caller good = Caller::decay();
  good.call(1);
  Caller expected = good;
  expected.call(2);

  const std::vector<Case> cases = {
      {6, [](Caller& c) { c.rtol = {-1}; }},
      {8, [](Caller& c) { c.rtol = c.atol = {0}; }},
      {19, [](Caller& c) { c.t = 2; }},
      {11, [](Caller& c) { c.t = 3; }},
      {15, [](Caller& c) { c.set_stop_time(1); }},
      {9, [](Caller& c) { c.set_stop_time(1.9); }},
      {10, [](Caller& c) { give(c, 7, 2, -1); }},
      {104, [](Caller& c) { c.neq = 2; }},
      {104, [](Caller& c) { c.info(12) = 1; }},
  };
  for (const Case& bad : cases) {
    Caller caller = good;
    bad.spoil(caller);
    EXPECT_EQ(refusal(caller, 2).back().number, bad.number);
    Caller mended = good;
    mended.reals = caller.reals;
    mended.integers = caller.integers;
    mended.call(2);
    EXPECT_EQ(mended.y, expected.y);
  }
}

TEST(InputErrors, DamageToThePrivateRealsIsRefused) {
  Caller started = Caller::decay();
  started.call(1);
  for (std::size_t slot = 21; slot <= 50; ++slot) {
    Caller caller = started;
    caller.rwork(slot) = std::nan("");
    EXPECT_EQ(caller.call(2), -33) << slot;
  }
  for (const double step_back : {0.0, -1.0, 1e300}) {
    Caller caller = started;
    caller.rwork(40) = step_back;
    EXPECT_EQ(caller.call(2), -33) << step_back;
  }
}

TEST(InputErrors, ArraysThatHoldNoProblemCannotBeContinued) {
  Caller never_started = Caller::decay();
  never_started.info(1) = 1;
  EXPECT_THAT(text_of(refusal(never_started)), HasSubstr("never started"));

  Caller started = Caller::decay();
  started.call(1);
  Caller newer = started;
  ++newer.iwork(4);
  EXPECT_THAT(refusal(newer, 2).back().integers, ElementsAre(3, 2));
  Caller damaged = started;
  damaged.iwork(7) = 9;
  EXPECT_THAT(text_of(refusal(damaged, 2)), HasSubstr("overwritten"));
  Caller stepless = started;
  stepless.rwork(3) = 0;
  EXPECT_EQ(refusal(stepless, 2).back().number, 12);
}

}  // namespace
}  // namespace smoothdae::test::input_checks_test
