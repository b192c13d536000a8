// DASPK 3.1's sensitivities and quadratures. sensitivities/combinations.f90 tests their accuracy.
#include <gmock/gmock.h>

#include <cmath>
#include <limits>
#include <map>
#include <string>
#include <utility>

#include "allocator.hpp"
#include "fortran_compat/decay_program.hpp"
#include "fortran_compat/input_errors.hpp"
#include "fortran_compat/sparse_run_time/vectors.h"

namespace smoothdae::test::sensitivities_test {
namespace {

using Routine = DecayProgram::Routine;
using testing::ElementsAre;
using testing::HasSubstr;

constexpr std::size_t ny = DecayProgram::ny;
constexpr double nan = std::numeric_limits<double>::quiet_NaN();

// A hundred tolerances, and what differences add to that.
double allowed_error(int form) {
  return std::map<int, double>{{0, 5e-6}, {1, 5e-3}}[form] + 1e-6;
}

class EveryForm : public testing::TestWithParam<int> {
 protected:
  DecayProgram program{GetParam()};
};

INSTANTIATE_TEST_SUITE_P(Sensitivities, EveryForm, testing::Range(0, 6));

TEST_P(EveryForm, MeetsTheClosedFormThoughRoutinesFillOnlyWhatIsAsked) {
  for (const int krylov : {0, 1}) {
    DecayProgram copy = program;
    copy.info(12) = krylov;
    ASSERT_EQ(copy.call_until(1), 3);
    EXPECT_LT(copy.error(), allowed_error(GetParam()));
    EXPECT_EQ(copy.p, 2);
    EXPECT_EQ(copy.iwork(37), 4);
    EXPECT_EQ(copy.iwork(38) > 0, krylov == 1);
  }
}

// Differences move p by a share of its size, which is far too much for the term that is added here.
TEST(DifferenceFactor, IsAdaptedUnlessTheProgramSetsIt) {
  for (const int is_set : {0, 1}) {
    DecayProgram program(0);
    program.curvature = 1e4;
    program.info(21) = is_set;
    program.rwork(16) = 1e-3;
    ASSERT_EQ(program.call_until(1), 3);
    EXPECT_EQ(program.error() < 1e-4, is_set == 0) << program.error();
    EXPECT_EQ(program.rwork(16) < 1e-3, is_set == 0);
  }
}

TEST_P(EveryForm, CountsAsTheOriginalDoes) {
  std::map<std::pair<Routine, int>, int> calls;
  program.watch = [&](Routine routine, int ires) { return ++calls[{routine, ires}], 0; };
  program.ask_for_initial_values();
  ASSERT_EQ(program.call(0.5), 3);
  ASSERT_EQ(program.call(1), 3);
  const int evaluations = program.iwork(22);
  const int state_calls = calls[{Routine::res, 0}];
  const int g_res_calls = calls[{Routine::g_res, 0}];
  EXPECT_GE(evaluations, program.iwork(11));
  EXPECT_EQ(program.iwork(21), 0);
  EXPECT_EQ((calls[{Routine::res, 1}]), GetParam() == 2 ? evaluations : 0);
  if (GetParam() == 0) {
    EXPECT_EQ(program.iwork(12), state_calls - 4 * evaluations);
  } else if (GetParam() == 1) {
    EXPECT_EQ(program.iwork(12), state_calls - 2 * evaluations);
  } else if (GetParam() == 5) {
    EXPECT_EQ(program.iwork(12), state_calls);
    EXPECT_LE(g_res_calls, 1 + program.iwork(11) + program.iwork(14) + program.iwork(15));
  } else {
    EXPECT_EQ(program.iwork(12), state_calls + evaluations);
    EXPECT_EQ(g_res_calls, (GetParam() - 2) * evaluations);
  }
}

TEST_P(EveryForm, UntestedItLeavesTheStatesStepsAndIterationsAlone) {
  program.info(23) = 1;
  DecayProgram alone(0);
  alone.neq = ny;
  alone.info(19) = 0;
  ASSERT_EQ(program.call(1), 3);
  ASSERT_EQ(alone.call(1), 3);
  EXPECT_EQ(program.iwork(11), alone.iwork(11));
  EXPECT_EQ(program.iwork(19), alone.iwork(19));
  EXPECT_EQ(program.y[2], alone.y[2]);
}

TEST_P(EveryForm, FindsInitialValuesInEveryBlock) {
  program.ask_for_initial_values();
  program.info(14) = 1;
  ASSERT_EQ(program.call(1), 4);
  EXPECT_LT(program.error(), allowed_error(GetParam()));
  const auto slopes = DecayProgram::exact(0, true);
  for (std::size_t i = 0; i < slopes.size(); i += ny) {
    EXPECT_NEAR(program.yp[i], slopes[i], allowed_error(GetParam()));
    EXPECT_EQ(program.yp[i + 1], 0);
    EXPECT_NEAR(program.yp[i + 2], slopes[i + 2], allowed_error(GetParam()));
    EXPECT_EQ(program.y[i + 2], 0);
  }
}

TEST_P(EveryForm, ANegativeIresFromAnyCallIsHonoured) {
  program.info(5) = GetParam() % 2 == 0 ? 2 : 3;
  program.ask_for_initial_values();
  for (int last = 1; last < 90; ++last) {
    DecayProgram copy = program;
    int calls = 0;
    copy.watch = [&](Routine, int) { return ++calls == last ? -2 : 0; };
    EXPECT_THAT(copy.call(1), testing::AnyOf(-11, -12)) << last;
    EXPECT_EQ(calls, last);
    EXPECT_EQ(copy.p, 2);
  }
}

TEST_P(EveryForm, ARefusalOnlyShortensTheStep) {
  int calls = 0;
  program.watch = [&](Routine, int) { return ++calls % 101 == 0 ? -1 : 7; };
  ASSERT_EQ(program.call_until(1), 3);
  EXPECT_GT(program.iwork(15), 0);
  EXPECT_LT(program.error(), 10 * allowed_error(GetParam()));
}

TEST_P(EveryForm, AContinuationAllocatesNothing) {
  program.info(5) = GetParam() % 4 == 1 ? 0 : GetParam() % 4;
  ASSERT_EQ(program.call(0.1), 3);
  const std::size_t before = allocations;
  const int vectors = sparse_vectors_made;
  EXPECT_EQ(program.call(1), 3);
  EXPECT_EQ(allocations, before);
  EXPECT_EQ(sparse_vectors_made, vectors);
  EXPECT_LE(sparse_starts, 1);
}

TEST_P(EveryForm, TheArraysHoldTheWholeProblem) {
  program.info(3) = 1;
  DecayProgram moving = program;
  ASSERT_EQ(program.call_until(1), 3);
  std::vector<Caller> others(5, Caller::robertson());
  double t_out = 0;
  while (moving.call(1) == 1) {
    moving = DecayProgram(moving);
    t_out += 1e-3;
    for (Caller& other : others) {
      other.call(t_out);
    }
  }
  EXPECT_TRUE(moving.holds_the_same_as(program));
}

// More parameters in SENPAR than are wanted, too small a RWORK(17), and the least MAXORD.
TEST_P(EveryForm, StaysWithinTheLeastLengthsWhenInfo11IsClearedOnTheWay) {
  program.info(22) = GetParam() < 2 ? 1 : 9;
  program.info(9) = program.iwork(3) = 1;
  program.rtol = program.atol = {1e-5};
  program.ask_for_initial_values();
  DecayProgram roomy = program;
  ASSERT_EQ(roomy.call_until(0.01), 3);
  program.lrw = roomy.iwork(18);
  program.liw = roomy.iwork(17);
  ASSERT_EQ(program.call_until(0.01), 3);
  program.info(11) = 0;
  ASSERT_EQ(program.call_until(0.1), 3);
  ASSERT_EQ(roomy.call_until(0.1), 3);
  EXPECT_EQ(program.y, roomy.y);
  EXPECT_THAT(std::vector(program.reals.begin() + program.lrw, program.reals.end()),
              testing::Each(testing::IsNan()));
  EXPECT_THAT(std::vector(program.integers.begin() + program.liw, program.integers.end()),
              testing::Each(-777));
}

TEST_P(EveryForm, ARemainderOfNeqIsLeftAlone) {
  DecayProgram longer(GetParam(), 2);
  longer.info(2) = 1;
  longer.rtol.assign(14, 1e-8);
  longer.rtol[12] = longer.rtol[13] = longer.y[12] = longer.y[13] = longer.yp[13] = nan;
  longer.atol = longer.rtol;
  ASSERT_EQ(longer.call(1), 3);
  ASSERT_EQ(program.call(1), 3);
  EXPECT_EQ(longer.y[11], program.y[11]);
  EXPECT_TRUE(std::isnan(longer.y[12]) && std::isnan(longer.yp[13]));
}

TEST(Sensitivities, AStepAsksForItsRowsInTheOriginalsOrder) {
  DecayProgram program(2);
  std::string requests;
  program.info(3) = 1;
  program.watch = [&](Routine, int ires) { return requests += std::to_string(ires), 0; };
  ASSERT_EQ(program.call(1), 1);
  EXPECT_THAT(requests, testing::MatchesRegex("(0+3(1+3)?)*0+31+3"));
}

TEST(Sensitivities, DifferencesTakeThePublishedIncrement) {
  for (const double factor : {1e-3, 1e-5}) {
    DecayProgram program(0);
    program.info(3) = 1;
    program.info(21) = factor != 1e-3 ? 1 : 0;
    program.rwork(16) = 1e-5;
    std::vector<double> moves;
    program.watch = [&](Routine, int ires) {
      if (program.p != 2 && ires == 0) {
        moves.push_back(program.p - 2);
      }
      return 0;
    };
    ASSERT_EQ(program.call(1), 1);
    const auto ratio_of_weights = [&](std::size_t j) {
      return (1 + std::abs(program.y[ny + j])) / (1 + std::abs(program.y[j]));
    };
    const double d = factor / std::hypot(ratio_of_weights(0), ratio_of_weights(1));
    ASSERT_GT(d, factor * program.p);
    EXPECT_NEAR(moves.at(0), d, 1e-6 * d);
    EXPECT_NEAR(moves.at(1), -d, 1e-6 * d);
  }
}

// The steps to t = 1 with a far tighter tolerance for one entry.
int steps_with_a_strict(std::size_t entry, DecayProgram program) {
  program.info(2) = 1;
  program.rtol.assign(program.y.size(), 1e-4);
  program.rtol.at(entry) = 1e-9;
  program.atol = program.rtol;
  EXPECT_EQ(program.call_until(1), 3);
  return program.iwork(11);
}

TEST(Sensitivities, EachMaskTakesItsEntriesOfEveryBlockOutOfTheErrorTest) {
  const DecayProgram plain(4);
  DecayProgram algebraic = plain;
  algebraic.mask({1, -1, -1, 1});
  DecayProgram quadratures = plain;
  quadratures.info(18) = 1;
  DecayProgram two_acts_as_zero = plain;
  two_acts_as_zero.info(18) = 2;
  DecayProgram sensitivities = plain;
  sensitivities.info(23) = 1;
  for (std::size_t entry = 0; entry < plain.y.size(); ++entry) {
    const int strict = steps_with_a_strict(entry, plain);
    const auto is_spared = [&](const DecayProgram& program) {
      return steps_with_a_strict(entry, program) < 0.6 * strict;
    };
    EXPECT_EQ(is_spared(algebraic), entry % ny == 1 || entry % ny == 2) << entry;
    EXPECT_EQ(is_spared(quadratures), entry % ny >= 2) << entry;
    EXPECT_EQ(is_spared(sensitivities), entry >= ny) << entry;
    EXPECT_EQ(steps_with_a_strict(entry, two_acts_as_zero), strict);
  }
}

TEST(Sensitivities, TooMuchAccuracyInAnUntestedBlockIsStillTooMuch) {
  DecayProgram program(2);
  program.info(2) = program.info(23) = 1;
  program.rtol.assign(program.y.size(), 1e-6);
  program.rtol[2 * ny] = 1e-18;
  program.atol = program.rtol;
  EXPECT_EQ(program.call(1), -2);
}

TEST(Sensitivities, OnlyTheStateIsKeptNonNegative) {
  DecayProgram program(2);
  program.info(10) = 2;
  ASSERT_EQ(program.call(1), 3);
  EXPECT_LT(program.error(), 1e-6);
}

TEST(Sensitivities, TheSeedsOfWhatIsFixedAreZero) {
  DecayProgram program(2);
  program.info(5) = 3;
  program.info(14) = 1;
  program.ask_for_initial_values();
  ASSERT_EQ(program.call(1), 4);
  EXPECT_THAT(program.seeds, ElementsAre(0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0));
  program.info(11) = 0;
  ASSERT_EQ(program.call(1), 3);
  const double cj = program.seeds.at(8);
  EXPECT_THAT(program.seeds, ElementsAre(1, 0, 0, 1, 0, 0, 0, 0, cj, 0, 0, cj, 0, 0, 0, 0));
}

TEST(Sensitivities, ABandMayReachIntoTheQuadratures) {
  for (const int jacobian : {0, 2, 3}) {
    DecayProgram program(2);
    program.info(5) = jacobian;
    program.set_band(3, 3);
    ASSERT_EQ(program.call(0.5), 3);
    ASSERT_EQ(program.call(1), 3);
    EXPECT_LT(program.error(), 1e-6);
  }
}

TEST(Sensitivities, ASparseRowThatDoesNotFitTheBandIsMessage40) {
  DecayProgram program(2);
  program.info(5) = 2;
  program.set_band(0, 0);
  take_messages();
  EXPECT_EQ(program.call(1), -10);
  const Line line = take_messages().at(0);
  EXPECT_EQ(line.number, 40);
  EXPECT_THAT(line.integers, ElementsAre(2, 1));
}

TEST(Sensitivities, PsolGetsTheStateAndTheWeightsOfTheBlockBeingSolved) {
  DecayProgram program(5);
  program.info(3) = program.info(12) = 1;
  std::map<long, int> weights;
  program.psol = [&](const KrylovPoint& at, double* b) {
    EXPECT_EQ(at.y, program.y.data());
    EXPECT_EQ(at.iwp, &program.iwork(41));
    ++weights[std::lround(1e8 / (at.weights[0] * std::sqrt(ny)))];
    b[0] /= at.cj;
    return 0;
  };
  ASSERT_EQ(program.call(1), 1);
  EXPECT_THAT(weights, ElementsAre(testing::Key(1), testing::Key(2), testing::Key(4)));
  EXPECT_EQ(program.iwork(24), 5);
}

TEST(Sensitivities, AContinuationChecksWhatHasChanged) {
  DecayProgram started(0);
  ASSERT_EQ(started.call(0.1), 3);
  const auto error_with = [&](std::size_t index, int value) {
    DecayProgram program = started;
    program.info(index) = value;
    program.rwork(16) = 0;
    return refusal(program).back().number;
  };
  EXPECT_EQ(error_with(19, 1), 104);
  EXPECT_EQ(error_with(28, 1), 104);
  EXPECT_EQ(error_with(20, 6), 1);
  EXPECT_EQ(error_with(21, 1), 103);
  started.info(20) = 5;
  EXPECT_EQ(started.call(1), 3);
  EXPECT_LT(started.error(), allowed_error(0));
}

// q' = cos(p t), and nothing else.
void quadrature_res(const double* t, const double*, const double* yp, const double*, double* delta,
                    int* ires, Caller*, int*, const double* p) {
  *ires = *ires == 3 ? 0 : -2;
  delta[0] = yp[0] - std::cos(*p * *t);
}

TEST(Sensitivities, EveryVariableMayBeAQuadrature) {
  for (const int method : {0, 1, 2, 3}) {
    Caller caller = Caller::chain(2);
    caller.y = caller.yp = {0, 0};
    caller.rtol = caller.atol = {1e-8};
    caller.info(11) = caller.info(19) = caller.info(22) = caller.info(28) = caller.iwork(41) = 1;
    caller.info(6) = method % 3;
    caller.info(12) = method / 3;
    caller.iwork(1) = caller.iwork(2) = caller.iwork(27) = caller.iwork(28) = 0;
    caller.entry = [](Caller& c, double t_out) {
      double p = 2;
      enter(ddaspk_, c, t_out, external(quadrature_res), nullptr, nullptr, &p);
    };
    ASSERT_EQ(caller.call(0.5), 3) << method;
    ASSERT_EQ(caller.call(1), 3) << method;
    EXPECT_NEAR(caller.y[0], std::sin(2) / 2, 1e-6);
    EXPECT_NEAR(caller.y[1], std::cos(2) / 2 - std::sin(2) / 4, 2e-6);
  }
}

// x' = z, 0 = CJ (x - p sin t), with p = 1. JROOT(1) is the IRES to leave after a time derivative.
void index_two_res(const double* t, const double* y, const double* yp, const double* cj,
                   double* delta, int* ires, Caller* caller, int*, const double* p) {
  const std::size_t first = *ires == 1 ? 2 : 0;
  if (*ires == 2) {
    delta[1] = yp[0] - std::cos(*t);
    delta[3] = yp[2] - std::cos(*t);
    *ires = caller->jroot[0];
    return;
  }
  delta[first] = yp[first] - y[first + 1];
  delta[first + 1] = *cj * (y[first] - *p * std::sin(*t));
}

void index_two_g_res(const double* t, const double*, const double* gy, const double*,
                     const double* gyp, const double* cj, double*, double* gdelta, int*, Caller*,
                     int*, const double*, const double* gp) {
  gdelta[0] = gyp[0] - gy[1];
  gdelta[1] = *cj * (gy[0] - *gp * std::sin(*t));
}

void index_two_t_res(const double* t, const double* gt, const double*, const double* ty,
                     const double*, const double* ts, const double*, const double*,
                     const double* cj, double*, double* tdelta, double*, double* tsdelta, int* ires,
                     Caller* caller, int*, const double* p, const double* gp) {
  tdelta[1] = *cj * (ty[0] - *p * *gt * std::cos(*t));
  tsdelta[1] = *cj * (ts[0] - *gp * *gt * std::cos(*t));
  *ires = caller->jroot[0];
}

Caller index_two(int option, int form) {
  Caller caller = Caller::chain(4);
  caller.entry = [](Caller& c, double t_out) {
    double p = 1;
    enter(ddaspk_, c, t_out, external(index_two_res), nullptr, nullptr, &p,
          external(index_two_g_res), nullptr, external(index_two_t_res));
  };
  caller.t = 1;
  caller.y = option == 5 ? std::vector{std::sin(1), 0.0, std::sin(1), 0.0} : std::vector(4, 0.3);
  caller.yp.assign(4, 0);
  caller.jroot = {0};
  caller.mask({1, -2, 0, 1});
  caller.info(11) = option;
  caller.info(14) = caller.info(19) = caller.info(22) = 1;
  caller.info(20) = form;
  return caller;
}

TEST(Sensitivities, Options4And5FindTheirHiddenConstraints) {
  for (const int option : {4, 5}) {
    for (const int form : {0, 1, 2, 4}) {
      Caller caller = index_two(option, form);
      ASSERT_EQ(caller.call(2), 4) << option << form;
      EXPECT_NEAR(caller.y[2], std::sin(1), 1e-8);
      EXPECT_NEAR(caller.y[3], std::cos(1), 1e-6);
      EXPECT_NEAR(caller.yp[2], std::cos(1), 1e-6);
    }
  }
}

TEST(Sensitivities, ANegativeIresFromATimeDerivativeIsHonoured) {
  for (const int form : {2, 4}) {
    Caller caller = index_two(5, form);
    caller.jroot = {-2};
    take_messages();
    EXPECT_EQ(caller.call(2), -11);
    EXPECT_THAT(text_of(take_messages()), HasSubstr("IRES = -2"));
  }
}

}  // namespace
}  // namespace smoothdae::test::sensitivities_test
