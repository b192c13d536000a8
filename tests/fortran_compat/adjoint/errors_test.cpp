// Illegal input, and failures on the way back.
#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "allocator.hpp"
#include "fortran_compat/adjoint/program.hpp"
#include "fortran_compat/adjoint/setting.hpp"
#include "fortran_compat/caller.hpp"

namespace smoothdae::test::errors_test {
namespace {

using testing::HasSubstr;
using Change = void (*)(Program&);

void expect_message(Program& c, int number) {
  take_messages();
  const auto info = c.info_entries;
  EXPECT_EQ(c.call(), -33);
  const std::vector<Line> lines = take_messages();
  ASSERT_FALSE(lines.empty());
  EXPECT_EQ(lines.back().number, number) << text_of(lines);
  EXPECT_EQ(c.info_entries, info);
}

void expect_one_line(Program& c, const std::string& words) {
  testing::internal::CaptureStdout();
  EXPECT_EQ(c.call(), -33);
  const std::string output = testing::internal::GetCapturedStdout();
  EXPECT_THAT(output, HasSubstr(words));
  EXPECT_EQ(std::ranges::count(output, '\n'), 1);
}

void give_tolerances(Program& c, double rtol, double atol) {
  c.infob(1) = 1;
  c.rtolb[0] = rtol;
  c.atolb[0] = atol;
}

TEST(AdjointInput, NumberedErrors) {
  const std::vector<std::pair<int, Change>> errors = {
      {1, [](Program& c) { c.info(1) = -1; }},
      {1, [](Program& c) { c.info(3) = 3; }},
      {1, [](Program& c) { c.info(6) = 2; }},
      {1, [](Program& c) { c.info(19) = -1; }},
      {1, [](Program& c) { c.info(22) = -1; }},
      {4, [](Program& c) { c.lrw = 60; }},
      {4, [](Program& c) { c.example.ieopt[0] = 2; }},
      {4, [](Program& c) { c.example.ieopt[5] = 0; }},
      {5, [](Program& c) { c.liw = 100; }},
      {6, [](Program& c) { give_tolerances(c, std::nan(""), 1); }},
      {7, [](Program& c) { give_tolerances(c, 1, -1); }},
      {8, [](Program& c) { give_tolerances(c, 0, 0); }},
      {19, [](Program& c) { c.tfinal = 0; }},
      {104, [](Program& c) { c.info(1) = 1; }}};
  for (const auto& [number, change] : errors) {
    Program c(varying_mass());
    change(c);
    expect_message(c, number);
    EXPECT_TRUE(c.calls.empty());
  }
  const Setting memory("SMOOTHDAE_ADJOINT_MEMORY", "1 GB");
  Program c(decay());
  expect_message(c, 110);
}

TEST(AdjointInput, ErrorsOfOneLine) {
  const std::vector<std::pair<std::string, Change>> errors = {
      {"NQ is 0", [](Program& c) { c.nq = 0; }},
      {"INFO(22) = 0", [](Program& c) { c.infob(3) = 4; }},
      {"NEQAD is 9, but must be 8", [](Program& c) { c.neqad_error = 1; }},
      {"buffer", [](Program& c) { c.lrw = 200; }},
      {"INFOB(7) = 5", [](Program& c) { c.infob(7) = 5; }},
      {"beyond TFINAL", [](Program& c) { c.tout = 2; }}};
  for (const auto& [words, change] : errors) {
    Program c(decay());
    change(c);
    expect_one_line(c, words);
  }
}

TEST(AdjointInput, RefusedLaterCallsLeaveTheProblem) {
  Program c(decay());
  c.info(3) = 2;
  c.tout = 0.5;
  ASSERT_EQ(c.call(), 1);
  expect_one_line(c, "does not come before");
  c.tout = 2;
  expect_one_line(c, "beyond TFINAL");
  c.tout = 0;
  c.neqad_error = 1;
  expect_message(c, 104);
  c.neqad_error = 0;
  c.info(3) = 3;
  expect_message(c, 1);
  c.info(3) = 2;
  ASSERT_EQ(c.call(), 2);
  expect_one_line(c, "reached its end");
  c.info(3) = 1;
  expect_one_line(c, "reached its end");
  c.info(3) = 0;
  ASSERT_EQ(c.call(), 2);
  EXPECT_LT(c.error(), 1e-6);
  expect_message(c, 104);
}

TEST(AdjointInput, NewProblemFreesTheOneInItsArrays) {
  Program c(decay());
  c.info(3) = 1;
  ASSERT_EQ(c.call(), 1);
  Program copy = c;
  c.info(1) = 0;
  c.t = 0;
  ASSERT_EQ(c.call(), 1);
  expect_message(copy, 104);
}

// The routine gives that answer before the time `until`.
int idid_when(Program& c, const std::string& routine, double until, int answer) {
  c.watch = [=](const std::string& name, double t, double /*cj*/) {
    return name == routine && t < until ? answer : 0;
  };
  take_messages();
  return c.call();
}

TEST(AdjointFailure, EachProductRoutineMayStopOrRefuse) {
  for (const char* routine : {"RES_ADY", "RES_ADYP", "RES_ADP", "ADRES"}) {
    for (const auto& [answer, idid] : {std::pair(-1, -10), std::pair(-2, -11)}) {
      Program c(varying_mass());
      c.infob(3) = routine == std::string("ADRES") ? 3 : 2;
      EXPECT_EQ(idid_when(c, routine, 0.5, answer), idid) << routine;
      EXPECT_THAT(text_of(take_messages()), HasSubstr("backward run failed"));
      EXPECT_NEAR(c.t, 0.55, 0.0501);
      EXPECT_EQ(c.info(1), 0);
    }
  }
}

TEST(AdjointFailure, KrylovRoutinesMayFail) {
  Program c(decay());
  c.use_krylov();
  Program other = c;
  Program third = c;
  EXPECT_EQ(idid_when(c, "backward PSOL", 0.5, -1), -13);
  EXPECT_EQ(idid_when(other, "ADJAC", 2, 1), -5);
  EXPECT_EQ(idid_when(third, "RES_ADY", 2, -2), -11);
  EXPECT_THAT(text_of(take_messages()), HasSubstr("final conditions"));
}

// IPAR(30) counts the residuals that the preconditioner has asked for.
TEST(AdjointFailure, DdresadPassesOnWhatTheProductsAnswer) {
  for (const auto& outcome : {std::pair(-1, -10), std::pair(-2, -11)}) {
    Program c(decay());
    c.use_krylov();
    int forward = 0;
    c.watch = [&](const std::string& routine, double /*t*/, double /*cj*/) {
      forward = routine == "QRES" ? c.ipar[29] : forward;
      return routine == "RES_ADY" && c.ipar[29] > forward ? outcome.first : 0;
    };
    EXPECT_EQ(c.call(), outcome.second);
    EXPECT_EQ(c.ipar[29], forward + 1);
  }
}

TEST(AdjointFailure, FinalConditionsMayNotBeFound) {
  Program c(varying_mass());
  c.infob(2) = 3;
  c.final_adjoint.assign(10, std::nan(""));
  EXPECT_EQ(c.call(), -7);
  EXPECT_EQ(c.t, 1);
  Program given(varying_mass());
  given.infob(2) = 3;
  given.final_adjoint.assign(10, 1);
  EXPECT_EQ(idid_when(given, "RES_ADYP", 2, -2), -11);
}

TEST(AdjointFailure, FinalConditionsNeedAFittingMatrix) {
  Program c(decay());
  c.info(5) = 1;
  c.infob(3) = 1;
  // ADJAC sees another residual than the products do.
  c.watch = [&c, right = c.example.residual](const std::string& routine, double, double) {
    c.example.residual = right;
    if (routine == "ADJAC") {
      c.example.residual = [](const Numbers& y, const Numbers& yp, const Numbers& /*p*/) {
        return Numbers{y[0] - yp[0], y[1] - yp[1], yp[2]};
      };
    }
    return 0;
  };
  EXPECT_EQ(c.call(), -12);
}

TEST(AdjointFailure, ForwardRunMustRepeatItself) {
  const Setting memory = least_memory();
  Program c(decay());
  c.info(3) = 1;
  ASSERT_GT(c.call(), 0);
  c.example.p[0] = 2.1;
  c.info(3) = 0;
  take_messages();
  EXPECT_EQ(c.call(), -67);
  EXPECT_THAT(text_of(take_messages()), HasSubstr("differently"));
  expect_message(c, 104);
}

TEST(AdjointFailure, CheckpointFileMayFail) {
  const Setting memory = least_memory();
  const Setting directory("TMPDIR", "no such folder");
  Program c(circle(), 1e-10);
  EXPECT_EQ(c.call(), -67);
}

TEST(AdjointFailure, LackOfMemoryIsReported) {
  Program c(decay());
  failing_allocation = allocations + 2;
  const int idid = c.call();
  failing_allocation = 0;
  EXPECT_EQ(idid, -33);
  EXPECT_EQ(take_messages().back().number, 106);
}

TEST(AdjointFailure, ExceptionPassesAndEndsTheProblem) {
  Program c(decay());
  c.info(3) = 1;
  ASSERT_EQ(c.call(), 1);
  c.watch = [](const std::string&, double, double) -> int { throw std::runtime_error("stop"); };
  EXPECT_THROW(c.call(), std::runtime_error);
  expect_message(c, 104);
}

}  // namespace
}  // namespace smoothdae::test::errors_test
