// DDASSL, DDASRT and DDASKR, as far as they differ from DASPK 2.0.
#include <gmock/gmock.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <string>

#include "fortran_compat/input_errors.hpp"

namespace smoothdae::test {

extern "C" External ddassl_, ddasrt_, ddaskr_;
extern "C" void ddatrp_(const double* x, const double* xout, double* yout, double* ypout,
                        const int* neq, const int* kold, double* phi, const double* psi);
extern "C" double ddwnrm_(const int* neq, const double* v, const double* rwt, double* rpar,
                          int* ipar);

namespace {

using testing::ElementsAre;

// The numbers that DDASSL's XERMSG and DDASRT's XERRWV have been given.
std::vector<int> xermsg_numbers;
std::vector<int> xerrwv_numbers;

void short_res(const double* t, const double* y, const double* yp, double* delta, int* ires,
               Caller* caller) {
  *ires = caller->res({*t, y, yp, 0}, delta);
}

void call_g(const int*, const double* t, const double* y, const int*, double* g, Caller* caller) {
  caller->roots({*t, y, nullptr, 0}, g);
}

void call_rt(const int*, const double* t, const double* y, const double* yp, const int*, double* g,
             Caller* caller) {
  caller->roots({*t, y, yp, 0}, g);
}

// The last entry of INFO, which none of them reads, holds the number of root functions.
void dassl(Caller& c, double t_out) {
  enter(ddassl_, c, t_out, external(short_res), jac_of(c));
}

void dasrt(Caller& c, double t_out) {
  enter(ddasrt_, c, t_out, external(short_res), jac_of(c), external(call_g), &c.info(30),
        c.jroot.data());
}

void daskr(Caller& c, double t_out) {
  enter(ddaskr_, c, t_out, external(call_res), jac_of(c), external(call_psol), external(call_rt),
        &c.info(30), c.jroot.data());
}

using Entry = void (*)(Caller&, double);

Caller through(Entry entry, Caller caller) {
  caller.entry = entry;
  return caller;
}

Caller with_roots(Entry entry, int count, const std::function<void(const Point&, double*)>& roots,
                  Caller caller = Caller::decay()) {
  caller.entry = entry;
  caller.info(30) = count;
  caller.jroot.assign(static_cast<std::size_t>(count), 9);
  caller.roots = roots;
  return caller;
}

int root_idid(Entry entry) {
  return entry == dasrt ? 4 : 5;
}

void half_and_third(const Point& at, double* g) {
  g[0] = at.y[0] - 0.5;
  g[1] = 1 - 3 * at.y[0];
}

// y' = -z and z = y, from y = 1. The program only guesses z and y'.
TEST(Relatives, RepairAStartThatIsOnlyGuessed) {
  for (const Entry entry : {dassl, dasrt, daskr, call_ddaspk}) {
    Caller caller = through(entry, Caller::chain(2));
    caller.y = {1, 7};
    caller.yp = {0, 0};
    caller.res = [](const Point& at, double* delta) {
      delta[0] = at.yp[0] + at.y[1];
      delta[1] = at.y[1] - at.y[0];
      return 0;
    };
    ASSERT_EQ(caller.call_until(1), 3);
    EXPECT_NEAR(caller.y[0], std::exp(-1), 1e-5);
    EXPECT_NEAR(caller.y[1], std::exp(-1), 1e-5);
  }
}

// x' = z and x = 2 + t, from x = 1.
TEST(Relatives, RepairNoStartByMovingWhatIsFlaggedAsDifferential) {
  Caller caller = Caller::chain(2);
  caller.y = {1, 0};
  caller.yp = {0, 0};
  caller.mask({1, -1});
  caller.res = [](const Point& at, double* delta) {
    delta[0] = at.yp[0] - at.y[1];
    delta[1] = at.y[0] - 2 - at.t;
    return 0;
  };
  EXPECT_EQ(caller.call(1), -6);
  EXPECT_THAT(caller.y, ElementsAre(1, 0));
}

// y'^3 = (5 - y) / 1000 from y = 4 arrives at 5 when t = 15, and stays there.
TEST(Relatives, PassAPointWhereTheSlopeDropsOutOfTheEquation) {
  for (const double tol : {1e-3, 1e-4, 1e-5, 1e-6}) {
    Caller caller = through(dassl, Caller::decay());
    caller.y = {4};
    caller.yp = {0.1};
    caller.rtol = caller.atol = {tol};
    caller.res = [](const Point& at, double* delta) {
      delta[0] = std::pow(at.yp[0], 3) + 1e-3 * (at.y[0] - 5);
      return 0;
    };
    ASSERT_EQ(caller.call_until(100), 3) << tol;
    EXPECT_NEAR(caller.y[0], 5, 20 * tol);
  }
}

TEST(Relatives, DdasslCountsEveryCallOfResButThoseForColumns) {
  Caller caller = through(dassl, Caller::robertson());
  int calls = 0;
  caller.res = [&calls, res = caller.res](const Point& at, double* delta) {
    ++calls;
    return res(at, delta);
  };
  for (const double t_out : {0.4, 40.0, 4e5}) {
    ASSERT_EQ(caller.call_until(t_out), 3);
    EXPECT_EQ(caller.iwork(12) + caller.neq * caller.iwork(13), calls);
  }
}

// Drivers find PHI and PSI by the originals' offsets.
TEST(Relatives, DdatrpInterpolatesFromTheWorkArrays) {
  for (const auto& [entry, phi, psi] :
       {std::tuple<Entry, std::size_t, std::size_t>{dassl, 41 + 3 * 2, 29},
        {call_ddaspk, 51 + 3 * 2, 39}}) {
    Caller caller = through(entry, Caller::chain(2));
    ASSERT_EQ(caller.call_until(1), 3);
    const double t = caller.rwork(4) - caller.rwork(7) / 3;
    std::array<double, 2> y{};
    std::array<double, 2> yp{};
    ddatrp_(&caller.rwork(4), &t, y.data(), yp.data(), &caller.neq, &caller.iwork(8),
            &caller.rwork(phi), &caller.rwork(psi));
    EXPECT_NEAR(y[1], t * std::exp(-t), 1e-5);
    EXPECT_NEAR(yp[0], -std::exp(-t), 1e-4);
  }
}

TEST(Relatives, DdwnrmMultipliesByItsWeights) {
  const int size = 2;
  const std::array<double, 2> v = {1, -14};
  const std::array<double, 2> weights = {1, 0.5};
  EXPECT_DOUBLE_EQ(ddwnrm_(&size, v.data(), weights.data(), nullptr, nullptr), 5);
}

TEST(Relatives, RunInTheirMinimalArraysAndLeaveUnusedSlotsAlone) {
  for (const auto& [entry, lrw, liw] : {std::tuple<Entry, int, int>{dassl, 40 + 15 + 9, 23},
                                        {dasrt, 50 + 15 + 9, 23},
                                        {daskr, 60 + 21 + 9 + 6, 43}}) {
    Caller caller = with_roots(entry, 2, half_and_third, Caller::chain(3));
    caller.rtol = caller.atol = {1e-4};
    caller.info(9) = caller.iwork(3) = 1;
    caller.lrw = lrw - 1;
    caller.liw = liw;
    EXPECT_EQ(Caller(caller).call(0.5), -33);
    caller.lrw = lrw;
    ASSERT_EQ(caller.call(0.5), 3);
    EXPECT_NEAR(caller.y[0], std::exp(-0.5), 1e-2);
    EXPECT_TRUE(std::isnan(caller.reals[static_cast<std::size_t>(lrw)]));
    EXPECT_EQ(caller.integers[static_cast<std::size_t>(liw)], -777);
    EXPECT_TRUE(std::isnan(caller.rwork(entry == daskr ? 10 : 2)));
    EXPECT_EQ(caller.iwork(18), entry == daskr ? lrw : -777);
  }
}

TEST(Dassl, ReadsElevenEntriesOfInfoAndDoesNotCountDifferences) {
  Caller caller = through(dassl, Caller::chain(6));
  caller.info(12) = caller.info(13) = caller.info(15) = 77;
  int calls = 0;
  caller.res = [&, inner = caller.res](const Point& at, double* delta) {
    return ++calls, inner(at, delta);
  };
  caller.call(1);
  EXPECT_EQ(caller.call(2), 3);
  EXPECT_GE(calls - caller.iwork(12), 6 * caller.iwork(13));
  EXPECT_GE(caller.iwork(12), caller.iwork(11));

  caller.info(1) = 0;
  caller.info(10) = 2;
  EXPECT_EQ(caller.call(3), -33);
  EXPECT_EQ(xermsg_numbers.back(), 1);
}

TEST(Dassl, HonoursOctavesStepLimitOnlyIfIworkHasRoomForIt) {
  for (const Entry entry : {dassl, dasrt}) {
    Caller caller = through(entry, Caller::decay());
    caller.info(12) = 1;
    caller.iwork(21) = 7;
    caller.liw = 21;
    EXPECT_EQ(Caller(caller).call(1), 3);
    caller.liw = 22;
    Caller negative = caller;
    EXPECT_EQ(caller.call(1), -1);
    EXPECT_EQ(caller.iwork(11), 7);
    negative.iwork(21) = -1;
    EXPECT_EQ(negative.call(1), -33);
    EXPECT_EQ((entry == dassl ? xermsg_numbers : xerrwv_numbers).back(), entry == dassl ? 3 : 16);
  }
}

TEST(Dassl, GivesUpAfterThreeSingularMatricesWithOneMessage) {
  Caller caller = through(dassl, Caller::decay());
  caller.res = [](const Point&, double* delta) { return delta[0] = 1, 0; };
  xermsg_numbers.clear();
  EXPECT_EQ(caller.call(1), -8);
  EXPECT_EQ(caller.iwork(15), 3);
  EXPECT_THAT(xermsg_numbers, ElementsAre(-8));
}

TEST(Dassl, FindsYprimeFromAGuessOrLeavesAllAsItWas) {
  Caller caller = through(dassl, Caller::robertson());
  caller.yp = {0, 0, 0};
  caller.info(11) = caller.info(10) = 1;
  Caller inconsistent = caller;
  EXPECT_EQ(caller.call(40), 3);
  EXPECT_NEAR(caller.y[0], 0.7158271, 1e-5);  // Hairer and Wanner's value.

  inconsistent.y[2] = 0.5;
  EXPECT_EQ(inconsistent.call(40), -12);
  EXPECT_THAT(inconsistent.y, ElementsAre(1, 0, 0.5));
  EXPECT_THAT(inconsistent.yp, ElementsAre(0, 0, 0));
}

TEST(Relatives, BreakTiesAsTheOriginalsDo) {
  for (const Entry entry : {dassl, dasrt, daskr}) {
    Caller caller = through(entry, Caller::decay());
    caller.set_stop_time(1);
    Caller earlier = caller;
    EXPECT_EQ(caller.call(1), entry == daskr ? 2 : 3);
    EXPECT_EQ(earlier.call(1 - 1e-9), 3);
    earlier.info(3) = 1;
    EXPECT_EQ(earlier.call(1), entry == daskr ? 3 : 1);
  }
}

class Roots : public testing::TestWithParam<Entry> {};

TEST_P(Roots, ComeOnceInOrderWithTheSolutionJustPastThem) {
  Caller caller = with_roots(GetParam(), 2, half_and_third);
  int calls = 0;
  caller.roots = [&](const Point& at, double* g) {
    EXPECT_EQ(at.y, caller.y.data());
    ++calls;
    half_and_third(at, g);
  };
  ASSERT_EQ(caller.call(2), root_idid(GetParam()));
  EXPECT_NEAR(caller.t, std::log(2), 1e-5);
  EXPECT_THAT(caller.y[0], testing::AllOf(testing::Le(0.5), testing::Gt(0.5 - 1e-13)));
  EXPECT_NEAR(caller.yp[0], -0.5, 1e-4);
  EXPECT_THAT(caller.jroot, ElementsAre(GetParam() == daskr ? -1 : 1, 0));
  EXPECT_EQ(caller.info(1), 1);
  ASSERT_EQ(caller.call(2), root_idid(GetParam()));
  EXPECT_THAT(caller.jroot, ElementsAre(0, 1));
  EXPECT_EQ(caller.call(2), 3);
  EXPECT_THAT(caller.jroot, ElementsAre(0, 0));
  EXPECT_EQ(caller.iwork(GetParam() == daskr ? 36 : 16), calls);
}

TEST_P(Roots, APairWithinOneStepIsFoundInEitherMode) {
  for (int i = 0; i < 40; ++i) {
    const double centre = 1 + 0.173 * i;
    Caller caller = with_roots(
        GetParam(), 1, [=](const Point& at, double* g) { g[0] = std::abs(at.t - centre) - 0.005; });
    caller.info(3) = i % 2;
    for (const double root : {centre - 0.005, centre + 0.005}) {
      ASSERT_EQ(caller.call_until(10), root_idid(GetParam())) << i;
      EXPECT_NEAR(caller.t, root, 1e-12);
    }
    EXPECT_EQ(caller.call_until(10), 3);
  }
}

TEST_P(Roots, ARootPastToutWaitsEvenInStepModeAndOneAtToutWins) {
  Caller caller = with_roots(GetParam(), 1, [](const Point& at, double* g) { g[0] = at.t - 1; });
  caller.info(3) = 1;
  EXPECT_EQ(caller.call_until(1 - 1e-9), 3);
  EXPECT_EQ(caller.call_until(1), root_idid(GetParam()));
  EXPECT_EQ(caller.t, 1);
  EXPECT_EQ(caller.call_until(2), 3);
}

TEST_P(Roots, AZeroAtTheStartIsNoRootButMustNotLast) {
  Caller leaving =
      with_roots(GetParam(), 1, [](const Point& at, double* g) { g[0] = at.t * (at.t - 1e-8); });
  EXPECT_EQ(leaving.call(1), root_idid(GetParam()));
  EXPECT_NEAR(leaving.t, 1e-8, 1e-16);

  Caller staying = with_roots(GetParam(), 1, [](const Point&, double* g) { g[0] = 0; });
  const std::vector<Line> lines = refusal(staying);
  EXPECT_EQ(GetParam() == daskr ? lines.back().number : xerrwv_numbers.back(),
            GetParam() == daskr ? 31 : 32);
  staying.info(1) = 0;
  staying.info(30) = -1;
  const int number = refusal(staying).back().number;
  EXPECT_EQ(GetParam() == daskr ? number : xerrwv_numbers.back(), 30);
}

TEST_P(Roots, AFunctionThatStaysZeroAfterItsRootIsReportedOnce) {
  Caller caller =
      with_roots(GetParam(), 1, [](const Point& at, double* g) { g[0] = std::max(0.0, 1 - at.t); });
  EXPECT_EQ(caller.call(2), root_idid(GetParam()));
  EXPECT_NEAR(caller.t, 1, 1e-13);
  EXPECT_EQ(caller.call(2), GetParam() == daskr ? -33 : 3);
}

TEST_P(Roots, TheFunctionsMayBeRedefinedAtARootAndTheArraysCopied) {
  Caller caller = with_roots(GetParam(), 2, half_and_third);
  caller.call(2);
  Caller copy = caller;
  copy.roots = [](const Point& at, double* g) { g[0] = g[1] = at.y[0] - 0.25; };
  EXPECT_EQ(copy.call(2), root_idid(GetParam()));
  EXPECT_NEAR(copy.t, std::log(4), 1e-5);
  EXPECT_THAT(copy.jroot, testing::Each(testing::Ne(0)));
}

INSTANTIATE_TEST_SUITE_P(Of, Roots, testing::Values(dasrt, daskr),
                         [](const auto& test) { return test.param == dasrt ? "Dasrt" : "Daskr"; });

TEST(Dasrt, SearchesTheStepThatFindsYprimeToo) {
  Caller caller = with_roots(dasrt, 1, [](const Point& at, double* g) { g[0] = at.t - 1e-9; });
  caller.yp = {0};
  caller.info(11) = 1;
  EXPECT_EQ(caller.call(1), 4);
  EXPECT_NEAR(caller.t, 1e-9, 1e-18);
}

TEST(Daskr, MovesAComponentByAtLeastItsWeightForADifference) {
  for (const Entry entry : {daskr, call_ddaspk}) {
    Caller caller = through(entry, Caller::decay());
    caller.rtol = caller.atol = {1e-3};
    std::vector<double> seen;
    caller.res = [&, inner = caller.res](const Point& at, double* delta) {
      seen.push_back(at.y[0]);
      return inner(at, delta);
    };
    caller.call(1);
    EXPECT_NEAR((seen.at(0) - seen.at(1)) / (entry == daskr ? 2e-3 : 0x1p-26 * seen.at(0)), 1,
                1e-3);
  }
}

TEST(Daskr, AFunctionThatRoundingHoldsAtZeroAfterItsRootIsNoError) {
  Caller caller = with_roots(
      daskr, 1, [](const Point& at, double* g) { g[0] = (1e6 + at.y[0]) - (1e6 + 0.5); });
  EXPECT_EQ(caller.call(2), 5);
  EXPECT_EQ(caller.call(2), 3);
}

TEST(Daskr, HasTheKrylovMethodAndInitialValuesWithTheirTrace) {
  Caller caller = with_roots(daskr, 1, nullptr, Caller::chain(10));
  caller.use_chain_preconditioner();
  caller.lrw = 101 + 180 + 3 + 1;
  caller.yp[0] = 0;
  caller.info(11) = caller.info(14) = 1;
  caller.info(18) = 2;
  std::fill_n(&caller.iwork(41), 10, 1);
  take_messages();
  ASSERT_EQ(caller.call(1), 4);  // The root function, which is null, has not been called.
  EXPECT_NEAR(caller.yp[0], -1, 1e-6);
  const std::vector<Line> lines = take_messages();
  EXPECT_THAT(lines.at(0).text, testing::StartsWith("DASKR--"));
  EXPECT_THAT((std::array{lines.at(0).number, lines.at(1).number}), ElementsAre(924, 926));
  EXPECT_FALSE(std::isnan(caller.rwork(static_cast<std::size_t>(caller.lrw))));

  caller.info(11) = 0;
  caller.roots = [](const Point& at, double* g) { g[0] = at.yp[1]; };
  EXPECT_EQ(caller.call(2), 5);
  EXPECT_NEAR(caller.t, 1, 1e-4);
}

}  // namespace

extern "C" void xermsg_(const char*, const char*, const char*, const int* number) {
  xermsg_numbers.push_back(*number);
}

extern "C" void xerrwv_(const char*, const int*, const int* number) {
  xerrwv_numbers.push_back(*number);
}

}  // namespace smoothdae::test
