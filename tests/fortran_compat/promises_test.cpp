// What real clients rely on. drivers/resume.c continues a problem in another process.
#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <csetjmp>
#include <sstream>
#include <stdexcept>
#include <string>
#include <thread>

#include "fortran_compat/caller.hpp"

namespace smoothdae::test::promises_test {
namespace {

constexpr int size = 7;

// One way to set up the chain problem.
struct Variant {
  bool banded;
  bool analytic;
  bool masked;
  int max_order;

  [[nodiscard]] Caller caller() const {
    Caller chain = Caller::chain(size);
    chain.rtol = chain.atol = {1e-5};
    if (banded) {
      chain.set_band(2, 1);
    }
    if (analytic) {
      chain.use_chain_jacobian();
    }
    if (masked) {
      chain.mask({1, 1, 1, 1, 1, 1, -1});
    }
    chain.info(9) = 1;
    chain.iwork(3) = max_order;
    return chain;
  }

  [[nodiscard]] int minimum_lrw() const {
    const int vectors = is_daspk31() ? max_order + 4 : std::max(max_order + 4, 7);
    const int band = 6 * size + (analytic ? 0 : 2 * (size / 4 + 1));
    return 50 + vectors * size + (banded ? band : size * size) + (masked ? size : 0);
  }

  [[nodiscard]] int minimum_liw() const { return 40 + size + (masked ? size : 0); }
};

std::vector<Variant> all_variants() {
  std::vector<Variant> variants;
  for (int max_order = 1; max_order <= 5; ++max_order) {
    for (unsigned bits = 0; bits < 8; ++bits) {
      variants.push_back({(bits & 1U) != 0, (bits & 2U) != 0, (bits & 4U) != 0, max_order});
    }
  }
  return variants;
}

Caller finished(Caller caller, double t_out) {
  EXPECT_EQ(caller.call_until(t_out), 3);
  return caller;
}

TEST(Promises, MinimalArraysSufficeAndTheWordsAfterThemStayIntact) {
  for (const Variant& variant : all_variants()) {
    Caller caller = variant.caller();
    caller.lrw = variant.minimum_lrw();
    caller.liw = variant.minimum_liw();
    ASSERT_EQ(caller.call_until(2), 3);
    EXPECT_NEAR(caller.y[2], 2 * std::exp(-2), 2e-3);
    EXPECT_EQ(caller.iwork(18), caller.lrw);
    EXPECT_EQ(caller.iwork(17), caller.liw);
    EXPECT_TRUE(std::all_of(caller.reals.begin() + caller.lrw, caller.reals.end(),
                            [](double guard) { return std::isnan(guard); }));
    EXPECT_TRUE(std::all_of(caller.integers.begin() + caller.liw, caller.integers.end(),
                            [](int guard) { return guard == -777; }));
    EXPECT_TRUE(finished(variant.caller(), 2).holds_the_same_as(caller)) << "spare room counted";
  }
}

TEST(Promises, OneWordLessIsRefusedAndTellsTheLengths) {
  for (const Variant& variant : all_variants()) {
    for (const bool short_of_reals : {true, false}) {
      Caller caller = variant.caller();
      caller.lrw = variant.minimum_lrw() - (short_of_reals ? 1 : 0);
      caller.liw = variant.minimum_liw() - (short_of_reals ? 0 : 1);
      EXPECT_EQ(caller.call(1), -33);
      EXPECT_EQ(caller.iwork(18), variant.minimum_lrw());
      EXPECT_EQ(caller.iwork(17), variant.minimum_liw());
    }
  }
}

TEST(Promises, WhatTheArraysHeldBeforeDoesNotMatterAndInputsKeepTheirValues) {
  Caller zeroed = Caller::chain(size);
  std::ranges::fill(zeroed.reals, 0.0);
  std::ranges::fill(zeroed.integers, 0);
  Caller junk = Caller::chain(size);
  for (Caller* caller : {&zeroed, &junk}) {
    caller->set_band(2, 1);
    caller->set_stop_time(5);
    caller->call(2);
  }
  EXPECT_EQ(junk.y, zeroed.y);
  EXPECT_EQ(junk.rwork(1), 5);
  EXPECT_THAT((std::array{junk.iwork(1), junk.iwork(2)}), testing::ElementsAre(2, 1));
  for (const std::size_t unused : {2U, 10U, 14U, 15U, 17U, 18U, 19U, 20U}) {
    EXPECT_TRUE(std::isnan(junk.rwork(unused))) << unused;
  }
  for (const std::size_t unused : {24U, 25U, 26U, 27U, 32U, 33U, 34U, 35U, 39U, 40U}) {
    EXPECT_EQ(junk.iwork(unused), -777) << unused;
  }
}

TEST(Promises, ArraysCopiedAfterAnyStepContinueBitForBitWithoutTheCache) {
  Caller caller = Caller::robertson();
  caller.info(3) = 1;
  const Caller expected = finished(caller, 40);
  while (caller.call(40) == 1) {
    Caller copy = caller;
    std::thread([&] { copy.call_until(40); }).join();  // A new thread has an empty cache.
    ASSERT_TRUE(copy.holds_the_same_as(expected)) << caller.iwork(11);
  }
}

TEST(Promises, ArraysPutBackInPlaceDoNotMeetTheFactorsOfTheirFuture) {
  Caller caller = Caller::robertson();
  caller.call(1);
  const Caller saved = caller;
  caller.call(1e3);
  const Caller expected = caller;
  caller = saved;  // Same addresses, earlier contents.
  caller.call(1e3);
  EXPECT_TRUE(caller.holds_the_same_as(expected));
}

// All that a step depends on, apart from RWORK(3), which is the caller's to set.
TEST(Promises, AHeaderThatIsDamagedWithPlausibleValuesIsRefused) {
  Caller good = Caller::robertson();
  good.call(1);
  const auto expect_refused = [&](const auto& damage, std::size_t slot) {
    Caller caller = good;
    damage(caller);
    EXPECT_EQ(caller.call(2), -33) << slot;
    EXPECT_EQ(take_messages().back().number, 104) << slot;
    EXPECT_EQ(caller.y, good.y);
  };
  for (std::size_t slot = 4; slot <= 50; slot += slot == 4 ? 2 : 1) {
    if (slot < 10 || slot > 20) {
      expect_refused([=](Caller& c) { c.rwork(slot) = 1.0001 * c.rwork(slot) + 1e-30; }, slot);
    }
  }
  for (const std::size_t slot : {6U, 7U, 8U, 9U, 10U}) {
    expect_refused([=](Caller& c) { --c.iwork(slot); }, slot);
  }
  expect_refused([](Caller& c) { c.iwork(30) ^= 64; }, 30);
}

TEST(Promises, ArraysThatWereSavedWithTwelveDigitsGoOn) {
  Caller caller = Caller::chain(size);
  for (int output = 1; output <= 200; ++output) {
    ASSERT_EQ(caller.call(output / 100.0), 3);
    for (double& value : caller.reals) {
      std::ostringstream text;
      text.precision(12);
      text << value;
      value = std::stod(text.str());
    }
  }
  EXPECT_NEAR(caller.y[1], 2 * std::exp(-2), 1e-5);
}

TEST(Promises, ExtraOutputTimesChangeNothing) {
  Caller sparse = Caller::robertson();
  sparse.call(0.5);
  Caller dense = sparse;
  sparse.call(100);
  for (int i = 3; i <= 400; ++i) {
    dense.info(3) = i % 7 == 0 ? 1 : 0;
    ASSERT_EQ(dense.call_until(i * 0.25), 3);
  }
  EXPECT_TRUE(dense.holds_the_same_as(sparse));
}

TEST(Promises, CallbacksMayIgnoreTheirArgumentsAndReadTheCallersArrays) {
  for (const Variant& variant : all_variants()) {
    const Caller plain = variant.caller();
    Caller caller = plain;
    caller.res = [&](const Point& at, double* delta) {
      EXPECT_EQ(caller.t, 0) << "T was written before the return";
      return plain.res({at.t, caller.y.data(), caller.yp.data(), at.cj}, delta);
    };
    caller.call(0.2);
    EXPECT_TRUE(caller.holds_the_same_as(finished(plain, 0.2)));
  }
}

// A problem whose RES calls `leave` at its call number `fatal`.
Caller leaving(int fatal, const std::function<void()>& leave) {
  Caller caller = Caller::robertson();
  caller.res = [=, inner = caller.res](const Point& at, double* delta) mutable {
    if (--fatal == 0) {
      leave();
    }
    return inner(at, delta);
  };
  return caller;
}

void expect_a_restart_to_work(Caller& caller) {
  const Caller fresh = Caller::robertson();
  caller.info(1) = 0;
  caller.t = 0;
  caller.y = fresh.y;
  caller.yp = fresh.yp;
  caller.call(1);
  EXPECT_TRUE(caller.holds_the_same_as(finished(fresh, 1)));
}

TEST(Promises, AnExceptionPassesThroughAndARestartWorks) {
  for (int fatal = 1; fatal < 60; ++fatal) {
    Caller caller = leaving(fatal, [] { throw std::domain_error("model"); });
    EXPECT_THROW(caller.call(1), std::domain_error);
    expect_a_restart_to_work(caller);
  }
}

TEST(Promises, AnInterruptedCallCannotBeContinuedByMistake) {
  Caller caller = leaving(150, [] { throw std::domain_error("model"); });
  caller.call(1e-4);
  EXPECT_THROW(caller.call(1e3), std::domain_error);
  EXPECT_EQ(caller.call(1e3), -33);
}

// NOLINTBEGIN(cert-err52-cpp,*-longjmp): R, OpenModelica and Julia leave callbacks this way.
bool jumps_out(Caller& caller, std::jmp_buf& target) {
  if (setjmp(target) != 0) {
    return true;
  }
  caller.call(1);
  return false;
}

TEST(Promises, ALongjmpPassesThroughAndARestartWorks) {
  for (int fatal = 1; fatal < 60; ++fatal) {
    std::jmp_buf target;
    Caller caller = leaving(fatal, [&] { std::longjmp(target, 1); });
    EXPECT_TRUE(jumps_out(caller, target));
    expect_a_restart_to_work(caller);
  }
}
// NOLINTEND(cert-err52-cpp,*-longjmp)

TEST(Promises, ProblemsInterleaveHoweverManyThereAre) {
  for (const std::size_t count : {2U, 11U}) {
    std::vector<Caller> callers = {Caller::robertson()};
    for (std::size_t i = 1; i < count; ++i) {
      callers.push_back(all_variants()[3 * i + 8].caller());
    }
    const std::vector<Caller> starts = callers;
    for (int output = 1; output <= 20; ++output) {
      for (Caller& caller : callers) {
        caller.call_until(0.25 * output);
      }
    }
    for (std::size_t i = 0; i < count; ++i) {
      EXPECT_TRUE(callers[i].holds_the_same_as(finished(finished(starts[i], 0.25), 5))) << i;
    }
  }
}

TEST(Promises, ACallbackMaySolveAnotherProblem) {
  const Caller inner_alone = finished(Caller::chain(3), 0.1);
  Caller outer = Caller::robertson();
  outer.res = [&, res = outer.res](const Point& at, double* delta) {
    EXPECT_TRUE(finished(Caller::chain(3), 0.1).holds_the_same_as(inner_alone));
    return res(at, delta);
  };
  outer.call(1);
  EXPECT_TRUE(outer.holds_the_same_as(finished(Caller::robertson(), 1)));
}

TEST(Promises, ProblemsRunOnThreads) {
  std::vector<Caller> callers;
  for (const Variant& variant : all_variants()) {
    callers.push_back(variant.caller());
  }
  const std::vector<Caller> starts = callers;
  std::vector<std::thread> threads;
  threads.reserve(callers.size());
  for (Caller& caller : callers) {
    threads.emplace_back([&caller] {
      caller.info(3) = 1;
      caller.call_until(20);
    });
  }
  for (std::size_t i = 0; i < callers.size(); ++i) {
    threads[i].join();
    EXPECT_TRUE(callers[i].holds_the_same_as(finished(starts[i], 20))) << i;
  }
}

}  // namespace
}  // namespace smoothdae::test::promises_test
