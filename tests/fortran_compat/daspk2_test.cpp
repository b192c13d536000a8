// What is particular to DASPK 2.0.
#include <gmock/gmock.h>

#include <algorithm>

#include "fortran_compat/input_errors.hpp"

namespace smoothdae::test {

bool is_daspk31() {
  return false;
}

namespace {

TEST(Daspk2, ChecksInfoUpTo18AndNeverReadsOrWritesTheRest) {
  for (std::size_t i = 2; i <= 18; ++i) {
    const bool has_three_values = i == 11 || i == 18;
    const int highest = i == 10 ? 3 : 1 + static_cast<int>(has_three_values);
    for (const int illegal : {-1, highest + 1}) {
      const Line line = error_after([=](Caller& c) { c.info(i) = illegal; });
      EXPECT_EQ(line.number, 1);
      EXPECT_THAT(line.integers, testing::ElementsAre(i));
    }
  }
  Caller caller = Caller::decay();
  caller.info(19) = -5;
  caller.info(20) = 3;
  auto expected = caller.info_entries;
  expected[0] = 1;
  EXPECT_EQ(caller.call(1), 3);
  EXPECT_EQ(caller.info_entries, expected);
  EXPECT_THAT((std::array{caller.iwork(36), caller.iwork(37), caller.iwork(38)}),
              testing::Each(-777));
}

TEST(Daspk2, Info18TracesTheSearchForInitialValues) {
  for (const int level : {0, 1, 2}) {
    Caller caller = Caller::decay();
    caller.yp = {0};
    caller.info(11) = caller.info(14) = caller.iwork(41) = 1;
    caller.info(18) = level;
    take_messages();
    EXPECT_EQ(caller.call(1), 4);
    const std::vector<Line> lines = take_messages();
    EXPECT_EQ(std::ranges::count(lines, 906, &Line::number) > 0, level > 0);
    EXPECT_EQ(std::ranges::count(lines, 904, &Line::number) > 0, level > 1);
  }
}

TEST(Daspk2, TstopAtTIsError9AndTypeFlagsAreOneOrMinusOne) {
  EXPECT_EQ(error_after([](Caller& c) { c.set_stop_time(0); }).number, 9);
  EXPECT_EQ(error_after([](Caller& c) { c.mask({1, 2, 1, -1}); }).number, 24);
}

// With its defaults the Krylov method needs 91 + 18 N + LENWP words.
TEST(Daspk2, ReportsTheLengthsOfTheKrylovMethod) {
  Caller caller = Caller::chain(10);
  caller.info(12) = caller.info(10) = caller.info(11) = 1;
  caller.iwork(27) = 33;
  caller.iwork(28) = 5;
  caller.lrw = 1;
  refusal(caller);
  EXPECT_EQ(caller.iwork(18), 91 + 180 + 33);
  EXPECT_EQ(caller.iwork(17), 40 + 10 + 10 + 5);
}

}  // namespace
}  // namespace smoothdae::test
