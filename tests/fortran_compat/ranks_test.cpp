// DASPK 3.1's parallel mode. The ranks do not communicate, so one process can play each in turn.
#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <tuple>
#include <utility>

#include "fortran_compat/dsensd.hpp"
#include "fortran_compat/input_errors.hpp"
#include "fortran_compat/rank_program.hpp"

namespace smoothdae::test::ranks_test {
namespace {

using testing::DoubleNear;
using testing::Each;
using testing::ElementsAre;
using testing::Pointwise;

constexpr std::size_t ny = RankProgram::ny;
constexpr double nan = std::numeric_limits<double>::quiet_NaN();

// A hundred tolerances, and what differences add to that.
double allowed_error(int form) {
  return std::map<int, double>{{0, 5e-6}, {1, 5e-3}}[form] + 1e-6;
}

template <class T>
std::vector<T> from(const std::vector<T>& values, std::size_t first) {
  return {values.begin() + static_cast<std::ptrdiff_t>(first), values.end()};
}

// INFO(20), INFO(12) and the number of ranks. Seven are more than there are parameters.
class EveryRank : public testing::TestWithParam<std::tuple<int, int, int>> {
 protected:
  template <class Play>
  void for_each_rank(Play play) {
    const auto [form, krylov, ranks] = GetParam();
    for (int rank = 0; rank < ranks; ++rank) {
      SCOPED_TRACE(testing::Message() << "rank " << rank);
      RankProgram program(form, rank, ranks);
      program.info(12) = krylov;
      play(program);
    }
  }

  const double allowed = allowed_error(std::get<0>(GetParam()));
};

INSTANTIATE_TEST_SUITE_P(Ranks, EveryRank,
                         testing::Combine(testing::Values(0, 1, 2, 4, 5), testing::Values(0, 1),
                                          testing::Values(2, 3, 7)));

TEST_P(EveryRank, MeetsTheClosedFormAndLeavesLaterBlocksAlone) {
  for_each_rank([&](RankProgram& program) {
    const RankProgram given = program;
    for (const double t_out : {0.1, 0.5, 1.0}) {
      ASSERT_EQ(program.call_until(t_out), 3);
      EXPECT_LT(program.error(), allowed);
    }
    const std::size_t own = program.blocks.size() * ny;
    EXPECT_EQ(from(program.y, own), from(given.y, own));
    EXPECT_EQ(from(program.yp, own), from(given.yp, own));
    EXPECT_EQ(program.senpar, given.senpar);
    EXPECT_EQ(program.info(19), 5);
    EXPECT_EQ(program.iwork(37), 4);
    EXPECT_EQ(program.iwork(22) > 0, own > ny);
  });
}

TEST_P(EveryRank, FindsInitialValuesWithinItsOwnLeastLengths) {
  for_each_rank([&](RankProgram& program) {
    program.ask_for_initial_values();
    program.lrw = 0;
    ASSERT_EQ(refusal(program).back().number, 4);
    program.info(1) = 0;
    program.lrw = program.iwork(18);
    program.liw = program.iwork(17);
    ASSERT_EQ(program.call_until(1), 3);
    EXPECT_LT(program.error(), allowed);
    EXPECT_THAT(from(program.reals, static_cast<std::size_t>(program.lrw)), Each(testing::IsNan()));
    EXPECT_THAT(from(program.integers, static_cast<std::size_t>(program.liw)), Each(-777));
  });
}

TEST_P(EveryRank, TheCallAfterIdid4DoesNotMoveTheBlocksAgain) {
  for_each_rank([&](RankProgram& program) {
    program.ask_for_initial_values();
    program.info(14) = 1;
    ASSERT_EQ(program.call(1), 4);
    EXPECT_LT(program.error(), allowed);
    RankProgram moved = program;
    moved.info(11) = 0;
    ASSERT_EQ(moved.call_until(1), 3);
    EXPECT_LT(moved.error(), allowed);
  });
}

TEST(Ranks, RanksThatTakeTurnsDoNotDisturbEachOther) {
  std::vector<RankProgram> ranks;
  for (int rank = 0; rank < 5; ++rank) {
    ranks.emplace_back(4, rank, 5).info(3) = 1;
  }
  std::vector<RankProgram> alone = ranks;
  while (std::ranges::any_of(ranks, [](const RankProgram& p) { return p.t < 1; })) {
    for (RankProgram& program : ranks) {
      ASSERT_GT(program.t < 1 ? program.call(1) : 3, 0);
    }
  }
  for (std::size_t rank = 0; rank < ranks.size(); ++rank) {
    ASSERT_EQ(alone[rank].call_until(1), 3);
    EXPECT_TRUE(ranks[rank].holds_the_same_as(alone[rank]));
  }
}

TEST(Ranks, TheOtherCorrectorsAndABandServeToo) {
  for (const int corrector : {0, 2}) {
    RankProgram program(4, 1, 2);
    program.info(25) = corrector;
    program.set_band(2, 0);
    ASSERT_EQ(program.call_until(1), 3);
    EXPECT_LT(program.error(), allowed_error(4));
  }
}

// Rank 1 of 2 has blocks 2 and 4. Moving them twice would put the second in the place of the first.
RankProgram paused() {
  RankProgram program(4, 1, 2);
  program.ask_for_initial_values();
  program.info(14) = 1;
  EXPECT_EQ(program.call(1), 4);
  return program;
}

TEST(Ranks, APauseOutlastsASecondSearchAndARefusedCall) {
  RankProgram program = paused();
  ASSERT_EQ(program.call(1), 4);
  EXPECT_EQ(refusal(program, 0).back().number, 19);
  program.info(1) = program.info(14) = 0;
  ASSERT_EQ(program.call(1), 3);
  EXPECT_LT(program.error(), allowed_error(4));
}

TEST(Ranks, TheProgramMayChangeItsOwnBlocksDuringAPause) {
  RankProgram program = paused();
  program.y[ny + 3] += 10;
  program.info(11) = 0;
  ASSERT_EQ(program.call(1), 3);
  program.y[ny + 3] -= 10;
  EXPECT_LT(program.error(), allowed_error(4));
}

TEST(Ranks, ASearchFromNewValuesAfterAPauseIsANewProblem) {
  RankProgram program = paused();
  program.fill_all_blocks();
  program.ask_for_initial_values();
  ASSERT_EQ(program.call(1), 4);
  EXPECT_LT(program.error(), allowed_error(4));
}

TEST(Ranks, ARestartTakesAllTheBlocksAgain) {
  for (const int continuation : {0, 1}) {
    RankProgram program = paused();
    program.info(1) = continuation;
    program.info(11) = 0;
    ASSERT_EQ(program.call(0.5), 3);
    program.fill_all_blocks();
    program.info(1) = 0;
    ASSERT_EQ(program.call(1), 3);
    EXPECT_LT(program.error(), allowed_error(4));
  }
}

TEST(Ranks, VectorTolerancesAreNotMoved) {
  const auto steps_with_a_strict = [](std::size_t block) {
    RankProgram program(4, 3, 5);
    program.info(2) = 1;
    program.rtol.assign(program.y.size(), 1e-4);
    program.rtol[block * ny] = 1e-10;
    program.rtol.back() = nan;
    program.atol = program.rtol;
    EXPECT_EQ(program.call_until(1), 3);
    return program.iwork(11);
  };
  EXPECT_GT(steps_with_a_strict(1), 2 * steps_with_a_strict(4));
  EXPECT_EQ(steps_with_a_strict(2), steps_with_a_strict(4));
}

TEST(Ranks, OnlyItsOwnBlocksAreChecked) {
  RankProgram program(4, 3, 5);
  RankProgram infinite = program;
  infinite.yp[4 * ny] = std::numeric_limits<double>::infinity();
  EXPECT_EQ(refusal(infinite).back().number, 103);

  RankProgram weightless = program;
  weightless.info(2) = 1;
  weightless.rtol = weightless.atol = std::vector(program.y.size(), 1e-8);
  weightless.atol[ny] = 0;  // du/dc starts at 1, though the du/da in its place is 0.
  RankProgram other = weightless;
  EXPECT_EQ(weightless.call(1), 3);
  other.y[ny] = 1;
  other.y[4 * ny] = 0;
  EXPECT_EQ(refusal(other).back().number, 13);

  program.y[ny] = program.yp[2 * ny] = nan;
  ASSERT_EQ(program.call(1), 3);
  EXPECT_LT(program.error(), allowed_error(4));
}

TEST(Ranks, AContinuationRefusesAnotherShare) {
  for (const int ranks : {1, 3}) {
    RankProgram started(4, 0, ranks);
    ASSERT_EQ(started.call(0.1), 3);
    const auto error_with = [&](std::size_t index, int value) {
      RankProgram program = started;
      program.info(index) = value;
      return refusal(program).back().number;
    };
    EXPECT_EQ(error_with(19, 4), 104);
    EXPECT_EQ(error_with(19, -6), 104);
    EXPECT_EQ(error_with(27, 4), 104);
    EXPECT_EQ(ranks == 1 ? error_with(27, 2) : error_with(27, 1), 104);
    EXPECT_EQ(error_with(26, -1), ranks == 1 ? 1 : 104);
  }
  RankProgram program(4, 0, 3);
  ASSERT_EQ(program.call(0.1), 3);
  program.info(26) = 1;
  EXPECT_EQ(refusal(program).back().number, 104);
}

TEST(Ranks, ANegativeRankOrCountIsOutOfRange) {
  for (const int index : {26, 27}) {
    RankProgram program(4, 1, 2);
    program.info(static_cast<std::size_t>(index)) = -1;
    const Line line = refusal(program).back();
    EXPECT_EQ(line.number, 1);
    EXPECT_THAT(line.integers, ElementsAre(index));
  }
}

TEST(Ranks, ARankBeyondTheLastRunsWithAWarning) {
  for (const int rank : {1, 2, std::numeric_limits<int>::max() - 1}) {
    RankProgram program(4, rank, 2);
    take_messages();
    ASSERT_EQ(program.call(0.5), 3);
    ASSERT_EQ(program.call(1), 3);
    EXPECT_LT(program.error(), allowed_error(4));
    const auto is_the_warning = [=](const Line& line) {
      return line.number == 101 && line.integers == std::vector{rank, 2};
    };
    EXPECT_EQ(std::ranges::count_if(take_messages(), is_the_warning), rank >= 2 ? 1 : 0);
  }
}

TEST(Ranks, ASerialRunIgnoresTheRank) {
  RankProgram program(4, 0, 1);
  program.info(26) = 3;
  take_messages();
  ASSERT_EQ(program.call(1), 3);
  EXPECT_LT(program.error(), allowed_error(4));
  EXPECT_THAT(take_messages(), testing::IsEmpty());
}

// The derived quantity a u + b v' + k.
void qres(const double*, const double* y, const double* yp, double* q, int*, void*, int*,
          const double* p) {
  *q = p[0] * y[0] + p[1] * yp[1] + p[2];
}

void matrix_qres(const int* np, const double* t, const double* y, const double* gy,
                 const double* yp, const double* gyp, double* q, double* gq, int* ires, void* rpar,
                 int* ipar, const double* p, const double* gp) {
  qres(t, y, yp, q, ires, rpar, ipar, p);
  for (int k = 0; k < *np; ++k) {
    gq[k] =
        p[0] * gy[k] + gp[k] * y[0] + p[1] * gyp[k + *np] + gp[k + *np] * yp[1] + gp[k + 2 * *np];
  }
}

void vector_qres(const double* t, const double* y, const double* gy, const double* yp,
                 const double* gyp, double* q, double* gq, int* ires, void* rpar, int* ipar,
                 const double* p, const double* gp) {
  const int one = 1;
  matrix_qres(&one, t, y, gy, yp, gyp, q, gq, ires, rpar, ipar, p, gp);
}

std::vector<double> exact_qsen(const RankProgram& program) {
  const auto [a, b, k] = program.senpar;
  const double u = RankProgram::exact(0, program.t)[0];
  const double vp = RankProgram::exact(0, program.t, true)[1];
  const std::array<double, 6> explicit_parts = {k, u, vp, 1, 0, 0};
  std::vector<double> qsen;
  qsen.reserve(program.blocks.size());
  for (const std::size_t block : program.blocks) {
    qsen.push_back(a * RankProgram::exact(block, program.t)[0] +
                   b * RankProgram::exact(block, program.t, true)[1] + explicit_parts.at(block));
  }
  return qsen;
}

TEST_P(EveryRank, DsensdGivesItsOwnColumns) {
  const std::map<int, External*> routines = {{0, external(qres)},
                                             {1, external(qres)},
                                             {3, external(matrix_qres)},
                                             {4, external(vector_qres)}};
  for_each_rank([&](RankProgram& program) {
    program.info(24) = 1;
    ASSERT_EQ(program.call_until(0.5), 3);
    for (const auto& [form, routine] : routines) {
      constexpr double junk = -5;
      std::vector<double> qsen(RankProgram::np + 1, junk);
      std::vector<double> expected = exact_qsen(program);
      expected.resize(qsen.size(), junk);
      int ires = 0;
      program.info(20) = form;
      const RankProgram before = program;
      dsensd_(routine, &program.neq, &program.t, program.y.data(), program.yp.data(), qsen.data(),
              program.info_entries.data(), program.reals.data(), program.integers.data(), &ires,
              nullptr, nullptr, program.senpar.data());
      EXPECT_THAT(qsen, Pointwise(DoubleNear(4 * (allowed + allowed_error(form))), expected));
      EXPECT_TRUE(program.holds_the_same_as(before));
    }
  });
}

// x' = z, 0 = CJ (x - p sin t - r cos t), with p = r = 1.
void index_two_res(const double* t, const double* y, const double* yp, const double* cj,
                   double* delta, int*, Caller*, int*, const double* p) {
  delta[0] = yp[0] - y[1];
  delta[1] = *cj * (y[0] - p[0] * std::sin(*t) - p[1] * std::cos(*t));
}

void index_two_g_res(const double* t, const double*, const double* gy, const double*,
                     const double* gyp, const double* cj, double*, double* gdelta, int*, Caller*,
                     int*, const double*, const double* gp) {
  gdelta[0] = gyp[0] - gy[1];
  gdelta[1] = *cj * (gy[0] - gp[0] * std::sin(*t) - gp[1] * std::cos(*t));
}

void state_t_res(const double* t, const double*, const double*, const double* ty, const double*,
                 const double* cj, double*, double* tdelta, int*, Caller*, int*, const double* p) {
  tdelta[1] = *cj * (ty[0] - p[0] * std::cos(*t) + p[1] * std::sin(*t));
}

void sensitivity_t_res(const double* t, const double*, const double*, const double* ty,
                       const double*, const double* ts, const double*, const double*,
                       const double* cj, double*, double* tdelta, double*, double* tsdelta, int*,
                       Caller*, int*, const double* p, const double* gp) {
  tdelta[1] = *cj * (ty[0] - p[0] * std::cos(*t) + p[1] * std::sin(*t));
  tsdelta[1] = *cj * (ts[0] - gp[0] * std::cos(*t) + gp[1] * std::sin(*t));
}

// The last of three ranks has no parameter, and so calls the T_RES of a problem that has none.
Caller index_two(int form, int rank) {
  Caller caller = Caller::chain(6);
  caller.entry = [](Caller& c, double t_out) {
    std::array p = {1.0, 1.0};
    enter(ddaspk_, c, t_out, external(index_two_res), nullptr, nullptr, p.data(),
          external(index_two_g_res), nullptr,
          c.info(26) < 2 ? external(sensitivity_t_res) : external(state_t_res));
  };
  caller.t = 1;
  caller.y.assign(6, 0.3);
  caller.yp.assign(6, 0);
  caller.mask({1, -2, 0, 1});
  caller.info(11) = 4;
  caller.info(14) = 1;
  caller.info(19) = caller.info(22) = 2;
  caller.info(20) = form;
  caller.info(26) = rank;
  caller.info(27) = 3;
  return caller;
}

TEST(Ranks, FindTheHiddenConstraintsOfTheirOwnParameters) {
  const double s = std::sin(1);
  const double c = std::cos(1);
  for (const int form : {0, 4}) {
    int rank = 0;
    for (const auto& [x, z] : {std::pair(s, c), std::pair(c, -s), std::pair(0.3, 0.3)}) {
      Caller caller = index_two(form, rank++);
      ASSERT_EQ(caller.call(2), 4);
      EXPECT_THAT(caller.y, Pointwise(DoubleNear(1e-6), std::vector{s + c, c - s, x, z, 0.3, 0.3}));
    }
  }
}

}  // namespace
}  // namespace smoothdae::test::ranks_test
