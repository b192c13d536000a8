// What is particular to DASPK 3.1.
#include <gmock/gmock.h>

#include <cmath>
#include <map>
#include <string>
#include <utility>

#include "fortran_compat/input_errors.hpp"

namespace smoothdae::test {

bool is_daspk31() {
  return true;
}

namespace {

using Settings = std::map<std::size_t, int>;

void apply(const Settings& info, Caller& caller) {
  for (const auto& [index, value] : info) {
    caller.info(index) = value;
  }
}

Line error_with(const Settings& info) {
  return error_after([&](Caller& caller) { apply(info, caller), caller.rwork(17) = 1; });
}

TEST(Daspk31, ChecksTheRangesOfInfo) {
  const Settings illegal = {{5, 4},   {6, 3},  {10, 4},  {11, 7}, {18, 3}, {19, -1},
                            {20, 6},  {21, 2}, {22, -1}, {23, 2}, {25, 3}, {26, -1},
                            {27, -1}, {28, 5}, {29, 6},  {30, 8}};
  for (const auto& [index, value] : illegal) {
    const Line line = error_with({{index, value}});
    EXPECT_EQ(line.number, 1);
    EXPECT_THAT(line.integers, testing::ElementsAre(index));
  }
  EXPECT_THAT(error_after([](Caller& c) { c.neq = -1; }).integers, testing::ElementsAre(28));
}

TEST(Daspk31, HasItsOwnInputErrors) {
  EXPECT_EQ(error_with({{19, 4}}).number, 28);
  EXPECT_EQ(error_with({{20, 5}}).number, 30);
  EXPECT_EQ(error_with({{20, 3}, {27, 2}}).number, 31);
  EXPECT_EQ(error_after([](Caller& c) { c.mask({1, 4, 1, -1}); }).number, 24);
  EXPECT_EQ(error_after([](Caller& c) {
              c.mask({1, 1, 1, -1, 0, 0, 2, 0}), c.info(11) = 4;
            }).number,
            24);
  EXPECT_EQ(error_after([](Caller& c) { c.set_stop_time(0); }).number, 15);
}

TEST(Daspk31, AContinuationFromTstopItselfIsError15) {
  Caller caller = Caller::decay();
  caller.set_stop_time(1);
  EXPECT_EQ(caller.call(1), 2);
  EXPECT_EQ(refusal(caller, 2).back().number, 15);
}

TEST(Daspk31, AStepEndingOnToutHasNotPassedItWhileTstopIsSet) {
  Caller caller = Caller::decay();
  caller.rtol = {1};
  apply({{7, 1}, {8, 1}}, caller);
  caller.rwork(2) = caller.rwork(3) = 0.25;
  caller.set_stop_time(9);
  Caller stepwise = caller;
  EXPECT_EQ(caller.call(0.25), 3);
  EXPECT_EQ(caller.iwork(11), 2);
  stepwise.info(3) = 1;
  EXPECT_EQ(stepwise.call(0.25), 1);
  EXPECT_EQ(stepwise.t, 0.25);
}

TEST(Daspk31, WritesItsOwnSlotsAndTakesItsOwnTypeCodes) {
  Caller caller = Caller::chain(5);
  caller.mask({1, 2, 3, -1, -2});
  apply({{18, 1}, {20, 2}, {22, 3}, {23, 1}, {24, 2}, {25, 1}}, caller);
  EXPECT_EQ(caller.call(1), 3);
  EXPECT_EQ(caller.info(27), 1);
  EXPECT_EQ(caller.iwork(37), 5);
  EXPECT_EQ(caller.iwork(22), 0);
  EXPECT_EQ(caller.iwork(38), 0);
  EXPECT_EQ(caller.rwork(16), 1e-3);
}

TEST(Daspk31, TheStaggeredDirectCorrectorEvaluatesTheMatrixAtEveryAttempt) {
  Caller caller = Caller::robertson();
  caller.info(25) = 2;
  EXPECT_EQ(caller.call(1), 3);
  EXPECT_EQ(caller.iwork(13), caller.iwork(11) + caller.iwork(14) + caller.iwork(15));
}

TEST(Daspk31, ARankWithoutAParameterNeedsNoSparseRunTime) {
  Caller caller = Caller::chain(4);
  apply({{19, 1}, {20, 5}, {25, 1}, {26, 1}, {27, 2}}, caller);
  caller.rwork(17) = 1;
  EXPECT_EQ(caller.call(1), 3);
  EXPECT_NEAR(caller.y[1], std::exp(-1), 1e-5);
}

TEST(Daspk31, TheSparseFormsSaySoIfTheirRunTimeIsNotLinked) {
  EXPECT_EQ(error_with({{5, 2}}).number, 107);
  EXPECT_EQ(error_with({{19, 1}, {20, 5}, {25, 1}}).number, 107);
}

// LRW and LIW for NEQ = 12, ML = 1, MU = 2, LENWP = 7, LENIWP = 3 and RWORK(17) = 0.25.
std::pair<int, int> lengths_with(const Settings& info) {
  Caller caller = Caller::chain(12);
  apply(info, caller);
  caller.iwork(1) = 1;
  caller.iwork(2) = 2;
  caller.iwork(27) = 7;
  caller.iwork(28) = 3;
  caller.rwork(17) = 0.25;
  caller.lrw = 0;
  EXPECT_EQ(refusal(caller).back().number, 4);
  return {caller.iwork(18), caller.iwork(17)};
}

// Each sum is 50 + a NE + M + V + max(T1, T2, T3), and 40 + C + D + P + S.
TEST(Daspk31, ReportsTheLengthsOfEveryOption) {
  using std::pair;
  EXPECT_EQ(lengths_with({{5, 3}}), pair(50 + 108 + 144 + 432, 40 + 12));
  EXPECT_EQ(lengths_with({{5, 3}, {6, 1}}), pair(50 + 108 + 60 + 144, 40 + 12));
  EXPECT_EQ(lengths_with({{5, 2}, {10, 3}}), pair(50 + 108 + 144, 40 + 12 + 24 + 36));
  EXPECT_EQ(lengths_with({{6, 2}, {11, 4}}), pair(50 + 108 + 7 + 24, 40 + 24 + 3));
  EXPECT_EQ(lengths_with({{5, 2}, {12, 1}}), pair(50 + 120 + 96 + 41 + 7 + 12, 40 + 3));
  EXPECT_EQ(lengths_with({{19, 2}, {24, 3}}), pair(50 + 108 + 16 + 22, 40 + 4));
  EXPECT_EQ(lengths_with({{19, 2}, {11, 5}}), pair(50 + 108 + 16 + 40, 40 + 8 + 4));
  EXPECT_EQ(lengths_with({{19, 2}, {20, 3}, {22, 1}}), pair(50 + 108 + 16 + 26, 40 + 4));
  EXPECT_EQ(lengths_with({{19, 2}, {20, 4}, {18, 1}, {28, 1}}), pair(50 + 108 + 16 + 12 + 2, 44));
  EXPECT_EQ(lengths_with({{19, 2}, {20, 5}, {22, 2}, {25, 1}}),
            pair(50 + 108 + 16 + 18, 40 + 4 + 16 + 12 + 2));
  EXPECT_EQ(lengths_with({{19, 3}, {20, 2}, {26, 1}, {27, 2}}), pair(50 + 54 + 9, 40 + 3));
}

}  // namespace
}  // namespace smoothdae::test
