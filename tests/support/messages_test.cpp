// The message routines, on standard output. The drivers test other units.
#include <gmock/gmock.h>

#include <cmath>
#include <cstdio>
#include <functional>
#include <string>
#include <thread>
#include <vector>

#include "no_threads.hpp"
#include "support/support.h"

namespace messages_test {
namespace {

using testing::ElementsAre;
using testing::ExitedWithCode;

const int zero = 0;
const int one = 1;
const int two = 2;

std::string output_of(const std::function<void()>& action) {
  testing::internal::CaptureStdout();
  action();
  return testing::internal::GetCapturedStdout();
}

void call_xerrwd(const std::string& text, int level = 0) {
  xerrwd_(text.data(), &one, &one, &level, &one, &two, nullptr, &zero, nullptr, nullptr,
          text.size());
}

void call_xermsg(const std::string& text, int number, int level) {
  xermsg_("SLATEC  ", "DDASSL", text.data(), &number, &level, 8, 6, text.size());
}

TEST(Xerrwd, WritesEvenIfNoThreadCanBeStarted) {
  const smoothdae::test::NoThreads famine;
  EXPECT_THAT(output_of([] { call_xerrwd("text"); }), testing::StartsWith(" text\n"));
}

TEST(Xerrwd, KeepsItsPlaceAmongTheLinesOfACProgram) {
  const auto talk = [] {
    std::puts("before");
    call_xerrwd("text  ");
    std::puts("after");
  };
  EXPECT_EQ(output_of(talk), "before\n text  \n      In above message,  I1 =         2\nafter\n");
}

TEST(Xerrwd, SpellsOutWhatIsNotFinite) {
  const auto talk = [] {
    const double infinite = -HUGE_VAL;
    const double unknown = std::nan("");
    xerrwd_("x", &one, &one, &zero, &zero, nullptr, nullptr, &two, &infinite, &unknown, 1);
  };
  EXPECT_THAT(output_of(talk), testing::ContainsRegex("R1 = +-Infinity +R2 = +NaN"));
}

TEST(Xerrwd, KeepsTheLinesOfEachMessageTogetherAmongThreads) {
  constexpr int count = 100;
  const auto talk = [] {
    for (int i = 0; i < count; ++i) {
      call_xerrwd("text");
    }
  };
  std::string expected;
  for (int i = 0; i < 2 * count; ++i) {
    expected += " text\n      In above message,  I1 =         2\n";
  }
  const auto both_talk = [&talk] {
    std::thread other(talk);
    talk();
    other.join();
  };
  EXPECT_EQ(output_of(both_talk), expected);
}

TEST(Xerrwv, PrintsNmesCharactersAndEFormatsWhateverXsetfSays) {
  const auto talk = [] {
    const int nmes = 4;
    const double r1 = 11.72279049254;
    const double r2 = -2.5e-120;
    xsetf_(&zero);
    xerrwv_("text and more", &nmes, &one, &one, &zero, nullptr, nullptr, &two, &r1, &r2, 13);
    xsetf_(&one);
  };
  EXPECT_EQ(output_of(talk),
            " text\n      In above,  R1 =  0.1172279049254E+02   R2 = -0.2500000000000-119\n");
}

TEST(Xermsg, WrapsAt72ColumnsAndAtDollars) {
  const std::string full = std::string(35, 'a') + " " + std::string(36, 'b');
  const std::string word(72, 'c');
  EXPECT_EQ(output_of([&] { call_xermsg(full + " one$$$$" + word + "dd    ", -8, 1); }),
            " ***Message from routine DDASSL in library SLATEC.\n"
            " ***Recoverable error; the program goes on.\n *  " +
                full + "\n *  one\n *  \n *  " + word +
                "\n *  dd\n *  Error number = -8\n ***End of message\n\n");
}

TEST(Xsetua, StoresTheUnitsThatXgetuaReturns) {
  std::vector<int> units(2, -1);
  int count = 0;
  xgetua_(units.data(), &count);
  EXPECT_EQ(count, 1);
  EXPECT_THAT(units, ElementsAre(0, -1));

  const std::vector<int> chosen = {6, 9};
  xsetua_(chosen.data(), &two);
  xgetua_(units.data(), &count);
  EXPECT_EQ(count, 2);
  EXPECT_EQ(units, chosen);
  xsetua_(&zero, &one);
}

TEST(MessagesDeathTest, FatalOnesEndTheProcessAsStopDoes) {
  GTEST_FLAG_SET(death_test_style, "threadsafe");
  EXPECT_EXIT((xsetf_(&zero), call_xerrwd("text", 2)), ExitedWithCode(0), "");
  EXPECT_EXIT(xerrwv_("a", &one, &one, &two, &zero, nullptr, nullptr, &zero, nullptr, nullptr, 1),
              ExitedWithCode(0), "");
  EXPECT_EXIT(call_xermsg("text", 1, 2), ExitedWithCode(0), "");
  EXPECT_EXIT(call_xermsg("text", 0, 1), ExitedWithCode(0), "");
  EXPECT_EXIT(call_xermsg("text", 1, -2), ExitedWithCode(0), "");
  EXPECT_EXIT(xsetua_(&one, &zero), ExitedWithCode(0), "");
}

}  // namespace
}  // namespace messages_test
