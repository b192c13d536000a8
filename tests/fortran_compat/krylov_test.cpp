// The Krylov method, as both versions of DDASPK have it.
#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <span>
#include <thread>

#include "fortran_compat/caller.hpp"

namespace smoothdae::test::krylov_test {
namespace {

constexpr int size = 10;

Caller preconditioned_chain() {
  Caller caller = Caller::chain(size);
  caller.use_chain_preconditioner();
  return caller;
}

TEST(LegacyKrylov, SolvesInMinimalArraysWithItsDefaultsWrittenBack) {
  Caller caller = preconditioned_chain();
  caller.lrw = 91 + 18 * size + 1;
  caller.liw = 40;
  ASSERT_EQ(caller.call(3), 3);
  EXPECT_NEAR(caller.y[2], 4.5 * std::exp(-3), 1e-5);
  EXPECT_THAT((std::array{caller.iwork(24), caller.iwork(25), caller.iwork(26)}), testing::Each(5));
  EXPECT_EQ(caller.rwork(10), 0.05);
  EXPECT_EQ(caller.iwork(18), caller.lrw);
  EXPECT_TRUE(std::isnan(caller.reals[static_cast<std::size_t>(caller.lrw)]));
  EXPECT_EQ(caller.iwork(41), -777);
}

TEST(LegacyKrylov, JacAndPsolGetWhatTheContractPromises) {
  Caller caller = preconditioned_chain();
  caller.mask(std::vector<int>(size, 1));
  caller.rtol = {0};
  caller.atol = {1e-6};
  caller.info(13) = 1;
  caller.iwork(24) = 4;
  caller.iwork(25) = caller.iwork(26) = caller.iwork(28) = 2;
  caller.rwork(10) = 0.1;
  std::array<int, 3> calls{};  // RES, JAC and PSOL.
  const Caller plain = caller;
  const auto expect_common = [&](const KrylovPoint& at) {
    std::array<double, size> residual{};
    plain.res(at, residual.data());
    EXPECT_TRUE(std::ranges::equal(residual, std::span(at.savr, size)));
    EXPECT_EQ(at.wp, &caller.rwork(static_cast<std::size_t>(caller.iwork(18))));
    EXPECT_EQ(at.iwp, &caller.iwork(41 + size));
  };
  caller.res = [&](const Point& at, double* delta) { return ++calls[0], plain.res(at, delta); };
  caller.krylov_jac = [&](const KrylovPoint& at, int& ires) {
    expect_common(at);
    EXPECT_DOUBLE_EQ(at.weights[3], 1e6);
    // The leading coefficient: 1 to 2.28 on an even grid, and at most 2.73 where steps grow.
    EXPECT_THAT(at.h_or_eplin * at.cj, testing::AllOf(testing::Gt(0.99), testing::Lt(2.73)));
    return ++calls[1], plain.krylov_jac(at, ires);
  };
  caller.psol = [&](const KrylovPoint& at, double* b) {
    expect_common(at);
    EXPECT_DOUBLE_EQ(at.weights[3], 1e6 / std::sqrt(size));
    EXPECT_DOUBLE_EQ(at.h_or_eplin, 0.033);
    return ++calls[2], plain.psol(at, b);
  };
  caller.call(1);
  EXPECT_EQ(caller.call(3), 3);
  EXPECT_THAT(calls, testing::ElementsAre(caller.iwork(12), caller.iwork(13), caller.iwork(21)));
  EXPECT_EQ(caller.iwork(21), caller.iwork(19) + caller.iwork(20));
}

TEST(LegacyKrylov, AnEmptyPsolWithoutAJacMeansNoPreconditioner) {
  Caller caller = preconditioned_chain();
  caller.info(15) = 0;
  caller.krylov_jac = nullptr;
  caller.psol = [](const KrylovPoint&, double*) { return 0; };
  ASSERT_EQ(caller.call(3), 3);
  EXPECT_NEAR(caller.y[2], 4.5 * std::exp(-3), 1e-5);
  EXPECT_EQ(caller.iwork(13), 0);
}

TEST(LegacyKrylov, CopiedArraysContinueBitForBit) {
  Caller caller = preconditioned_chain();
  caller.call(1);
  Caller copy = caller;
  caller.call(3);
  std::thread([&] { copy.call(3); }).join();
  EXPECT_TRUE(copy.holds_the_same_as(caller));
}

// IDID and the first message's number, if JAC and PSOL answer so.
std::pair<int, int> outcome_of(int jac_ier, int jac_ires, int psol_ier) {
  Caller caller = preconditioned_chain();
  caller.krylov_jac = [=, inner = caller.krylov_jac](const KrylovPoint& at, int& ires) {
    ires = jac_ires;
    return inner(at, ires) + jac_ier;
  };
  caller.psol = [=, inner = caller.psol](const KrylovPoint& at, double* b) {
    return inner(at, b) + psol_ier;
  };
  take_messages();
  const int idid = caller.call(3);
  return {idid, take_messages().at(0).number};
}

TEST(LegacyKrylov, EachFailureHasItsIdid) {
  EXPECT_EQ(outcome_of(1, 0, 0), std::pair(-5, 655));
  EXPECT_EQ(outcome_of(-1, 0, 0), std::pair(-5, 655));
  EXPECT_EQ(outcome_of(0, -1, 0), std::pair(-10, 675));
  EXPECT_EQ(outcome_of(0, -2, 0), std::pair(-11, 680));
  EXPECT_EQ(outcome_of(0, 0, -1), std::pair(-13, 690));
  EXPECT_EQ(outcome_of(0, 0, 1), std::pair(-14, 695));
}

TEST(LegacyKrylov, APsolThatRefusesOldDataGetsNewDataAndNotAShorterStep) {
  Caller caller = preconditioned_chain();
  caller.psol = [inner = caller.psol](const KrylovPoint& at, double* b) {
    return at.wp[0] == at.cj + 1 ? inner(at, b) : 1;
  };
  EXPECT_EQ(caller.call(1), 3);
  EXPECT_GT(caller.iwork(16), 0);
  EXPECT_EQ(caller.iwork(15), 0);
}

TEST(LegacyKrylov, WarnsOfPoorPerformanceBeforeAtMostTenSteps) {
  Caller caller = preconditioned_chain();
  caller.psol = [](const KrylovPoint&, double*) { return 0; };
  caller.info(13) = 1;
  caller.iwork(24) = caller.iwork(25) = 1;
  caller.iwork(26) = 50;
  caller.rwork(10) = 1e-9;
  take_messages();
  EXPECT_EQ(caller.call(3), 3);
  const auto is_a_warning = [](const Line& line) {
    return line.number == 501 && !line.reals.empty();
  };
  EXPECT_EQ(std::ranges::count_if(take_messages(), is_a_warning), 10);
}

// PSOL refuses twice for each time that it answers.
TEST(LegacyKrylov, WarnsOfManyFailuresToo) {
  Caller caller = preconditioned_chain();
  caller.info(8) = 1;
  caller.rwork(3) = 1e-6;
  caller.psol = [calls = 0](const KrylovPoint&, double* b) mutable {
    std::fill_n(b, size, 0.0);
    return ++calls % 3 != 0 ? 1 : 0;
  };
  take_messages();
  EXPECT_LT(caller.call(1), 0);
  const std::vector<Line> lines = take_messages();
  EXPECT_NE(std::ranges::find(lines, 502, &Line::number), lines.end());
}

}  // namespace
}  // namespace smoothdae::test::krylov_test
