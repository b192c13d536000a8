// Every form of the routines and of the calls gives the known gradients.
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <tuple>

#include "fortran_compat/adjoint/program.hpp"
#include "fortran_compat/adjoint/setting.hpp"

namespace smoothdae::test::forms_test {
namespace {

int tapes_opened = 0;
int tapes_closed = 0;

extern "C" void ad3initialize_() {
  ++tapes_opened;
}

extern "C" void ad3finalize_() {
  ++tapes_closed;
}

void expect_gradients(Program& c, double bound = 1e-6) {
  ASSERT_EQ(c.call(), 2);
  EXPECT_LT(c.error(), bound);
}

class EachExample : public testing::TestWithParam<Example (*)()> {};
INSTANTIATE_TEST_SUITE_P(Adjoint, EachExample,
                         testing::Values(decay, varying_mass, circle, linear_index_two));

TEST_P(EachExample, EveryRankGetsTheWholeGradient) {
  for (const int rank : {0, 1}) {
    Program c(GetParam()());
    c.info(26) = rank;
    c.info(27) = 2;
    expect_gradients(c);
  }
}

// Under the classic controller, the circle's z itself can be 100 tolerances off.
TEST_P(EachExample, ErrorFallsWithTheTolerance) {
  for (const auto& [controller, factor, most_steps] :
       {std::tuple("h211b", 50, 150), std::tuple("classic", 300, 500)}) {
    const Setting choice("SMOOTHDAE_CONTROLLER", controller);
    for (const int form : {GetParam()().form, 3}) {
      for (const double tolerance : {1e-4, 1e-6, 1e-8, 1e-10}) {
        SCOPED_TRACE(testing::Message() << controller << ' ' << form << ' ' << tolerance);
        Program c(GetParam()(), tolerance);
        c.infob(3) = form;
        expect_gradients(c, factor * tolerance);
        EXPECT_LT(c.backward(11), most_steps);
      }
    }
  }
}

TEST_P(EachExample, EveryResidualAndWayToIntegrate) {
  for (int form = GetParam()().form; form <= 3; ++form) {
    for (const int trapezoidal : {0, 1}) {
      for (const Style style : {Style::adds, Style::assigns_all_rows, Style::consumes_its_seed}) {
        SCOPED_TRACE(testing::Message() << form << ' ' << trapezoidal);
        Program c(GetParam()());
        c.infob(3) = form;
        c.infob(4) = trapezoidal;
        c.style = style;
        expect_gradients(c);
      }
    }
  }
}

TEST_P(EachExample, EveryJacobian) {
  for (int form = 0; form <= 3; ++form) {
    for (const bool banded : {false, true}) {
      SCOPED_TRACE(testing::Message() << form << ' ' << banded);
      Program c(GetParam()());
      c.info(5) = form;
      const int widest = static_cast<int>(c.neq) - c.example.quadratures - 1;
      if (banded) {
        c.use_band(widest, c.example.index == 0 ? 0 : widest);
      }
      expect_gradients(c);
      EXPECT_EQ(c.calls["ADJAC"], form == 0 ? 0 : c.backward(13));
      EXPECT_EQ(c.backward(15), 0);
    }
  }
}

TEST_P(EachExample, KrylovMethodAndItsResidual) {
  for (const int form : {GetParam()().form, 3}) {
    Program c(GetParam()());
    c.infob(3) = form;
    c.use_krylov();
    c.checks_ddresad = true;
    expect_gradients(c);
    EXPECT_EQ(c.calls["ADJAC"], c.backward(13));
    EXPECT_EQ(c.calls["backward PSOL"], c.backward(21));
    EXPECT_GT(c.backward(20), 0);
  }
}

TEST_P(EachExample, EveryFormOfTheObjectives) {
  for (int form = 0; form <= 5; ++form) {
    Program c(GetParam()());
    c.info(20) = form;
    c.info(25) = 1;
    expect_gradients(c, form <= 1 ? 1e-4 : 1e-6);
    EXPECT_EQ(c.example.p, GetParam()().p);
  }
}

TEST_P(EachExample, CheckpointsGiveTheSameGradients) {
  const Setting memory = least_memory();
  for (const int solver : {0, 1, 2}) {
    Program c(GetParam()());
    c.info(5) = solver % 2;
    if (solver == 2) {
      c.use_krylov();
    }
    expect_gradients(c);
    EXPECT_GT(c.calls["RES"], c.iwork(12) + c.iwork(11));
    EXPECT_EQ(c.rwork(4), 1);
  }
}

TEST_P(EachExample, CallerCanAddTheInitialValueTerm) {
  Program c(GetParam()());
  c.infob(6) = 0;
  ASSERT_EQ(c.call(), 2);
  const auto rows = static_cast<std::size_t>(c.nq);
  for (std::size_t j = 1; j <= c.example.p.size(); ++j) {
    for (std::size_t entry = 0; entry < rows * c.neq; ++entry) {
      const std::size_t k = entry % rows;
      const std::size_t i = entry / rows;
      c.results[k + (c.neq + j) * rows] += c.qsen(k, 1 + i) * c.y[j * c.neq + i];
    }
  }
  EXPECT_LT(c.error(), 1e-6);
}

TEST_P(EachExample, AdinitMayGiveTheFinalConditions) {
  Program first(GetParam()());
  first.info(3) = 2;
  first.tout = 1;
  ASSERT_EQ(first.call(), 1);
  Program c(GetParam()());
  c.infob(2) = 3;
  c.final_adjoint = first.ady;
  ASSERT_EQ(c.call(), 2);
  EXPECT_EQ(c.calls["ADINIT"], 1);
  // The last parameter is in the initial values only, so it needs no end term.
  for (std::size_t k = 0; k < c.example.truth.size(); ++k) {
    EXPECT_NEAR(c.qsen(k, c.neq + c.example.p.size()), c.example.truth[k].back(), 1e-5);
  }
}

TEST_P(EachExample, BackwardRunStaysWithinTheInterval) {
  Program c(GetParam()());
  c.watch = [](const std::string& /*routine*/, double t, double /*cj*/) {
    return 0 <= t && t <= 1 ? 0 : -2;
  };
  expect_gradients(c);
}

TEST(Adjoint, OneCallLeavesTheFinalStateAndInfoAsItWas) {
  Program c(varying_mass());
  const auto info = c.info_entries;
  expect_gradients(c);
  EXPECT_EQ(c.t, 1);
  EXPECT_NEAR(c.y[0], 0.6, 1e-7);
  EXPECT_NEAR(c.yp[0], -0.36, 1e-6);
  EXPECT_EQ(c.info_entries, info);
  // With INFOB(6) = 1 the columns hold lambda: z lambda = dg/dc.
  EXPECT_NEAR(c.qsen(0, 1) * 2.125, 0.256, 1e-6);
}

TEST(Adjoint, InitialValuesAreFoundFirstAndAgainFromTheFirstCheckpoint) {
  const Setting memory = least_memory();
  Program c(varying_mass());
  c.info(11) = 1;
  c.info(14) = 1;
  c.y[1] = 2;
  std::ranges::fill(c.yp, 0.0);
  expect_gradients(c);
}

TEST(Adjoint, AdinitLeavesTheEndTermInQsen) {
  Program c(decay());
  c.infob(2) = 3;
  c.final_adjoint = {1, 0, 0, 99, 0, 0, 1, 99};
  expect_gradients(c);
}

TEST(Adjoint, KrylovMethodNeedsNoPreconditioner) {
  for (const auto example : {decay, varying_mass}) {
    Program c(example());
    c.use_krylov();
    c.info(15) = 0;
    expect_gradients(c);
    EXPECT_EQ(c.calls["ADJAC"], 0);
  }
}

Program robertson(std::size_t moved, double share, double tolerance) {
  Example example{
      .residual =
          [](const Numbers& y, const Numbers& yp, const Numbers& p) {
            const auto gain = 0.04 * p[0] * y[0] - 1e4 * p[1] * y[1] * y[2];
            return Numbers{yp[0] + gain, yp[1] - gain + 3e7 * p[2] * y[1] * y[1],
                           y[0] + y[1] + y[2] - 1.0};
          },
      .objectives = [](const Numbers& y, const Numbers& /*p*/) { return Numbers{y[2]}; },
      .start = [](const Numbers& p) { return Numbers{1, 0, 0, -0.04 * p[0], 0.04 * p[0], 0}; },
      .p = {1, 1, 1},
      .stored = 3,
      .index = 1,
      .form = 1,
      .ieopt = {1, 1, -1, 1, 1, -1},
      .truth = {{}}};
  example.p[moved] += share;
  Program c(example, tolerance);
  c.atol[0] = 1e-4 * tolerance;
  c.tfinal = 4e5;
  EXPECT_EQ(c.call(), 2);
  return c;
}

TEST(Adjoint, StiffGradientAgreesWithDifferencesOfForwardRuns) {
  const Program c = robertson(0, 0, 1e-6);
  for (std::size_t j = 0; j < 3; ++j) {
    const double rise = robertson(j, 1e-3, 1e-9).qsen(0, 0) - robertson(j, -1e-3, 1e-9).qsen(0, 0);
    EXPECT_NEAR(c.qsen(0, 4 + j) / (rise / 2e-3), 1, 1e-4);
  }
}

TEST(Adjoint, ConstraintsNeedNotBeScaled) {
  Program c(circle());
  c.infob(5) = 0;
  c.info(5) = 1;
  expect_gradients(c);
}

// For the first objective of decay(), lambda = exp(-2 tau), and lambda dF/da = 3 / e^2 throughout.
void expect_the_adjoint_of_decay(const Program& c) {
  const double tau = 1 - c.t;
  EXPECT_NEAR(c.y[0], 3 * std::exp(-2 * c.t), 1e-6);
  EXPECT_NEAR(c.yp[0], -2 * c.y[0], 1e-3);
  EXPECT_NEAR(c.ady[0], std::exp(-2 * tau), 1e-6);
  EXPECT_NEAR(c.adyp[0], -2 * c.ady[0], 1e-3);
  EXPECT_NEAR(c.ady[3], 3 * std::exp(-2.0) * tau, 1e-6);
  EXPECT_NEAR(c.adyp[3], 3 * std::exp(-2.0), 1e-4);
  EXPECT_EQ(c.ady[4 + 2], 1);
  EXPECT_EQ(c.qsen(0, 1), 1);
}

TEST(Adjoint, ReturnsAfterEachStep) {
  const Setting memory = least_memory();
  Program c(decay());
  c.info(3) = 1;
  int steps = 0;
  int ends_of_segments = 0;
  double before = 1;
  while (before > 0) {
    ASSERT_GT(c.call(), 0);
    ASSERT_LT(c.t, before);
    before = c.t;
    EXPECT_EQ(c.backward(11), ++steps);
    ends_of_segments += c.idid - 1;
    expect_the_adjoint_of_decay(c);
  }
  EXPECT_EQ(c.idid, 2);
  EXPECT_GT(ends_of_segments, 2);
  c.info(3) = 0;
  expect_gradients(c);
  EXPECT_EQ(c.t, 0);
  EXPECT_NEAR(c.y[0], 3 * std::exp(-2.0), 1e-7);
}

TEST(Adjoint, ReturnsAtEachToutEvenIfTheArraysMove) {
  const Setting memory = least_memory();
  Program c(decay());
  c.info(3) = 2;
  for (const double tout : {1.0, 0.5, 0.4999, 0.1, -1.0}) {
    c.tout = tout;
    ASSERT_EQ(c.call(), tout > 0 ? 1 : 2);
    EXPECT_EQ(c.t, std::max(tout, 0.0));
    EXPECT_EQ(c.info(1), 1);
    expect_the_adjoint_of_decay(c);
    c = Program(c);
  }
  c.info(3) = 0;
  expect_gradients(c);
}

TEST(Adjoint, ModeMayChangeBetweenCalls) {
  Program c(circle());
  for (const int mode : {1, 2, 1, 1}) {
    c.info(3) = mode;
    c.tout = 0.5;
    ASSERT_EQ(c.call(), 1);
  }
  const double t = c.t;
  EXPECT_LT(t, 0.5);
  c.info(3) = 0;
  expect_gradients(c);
  EXPECT_EQ(c.t, t);
}

TEST(Adjoint, BackwardTolerancesMayBeGiven) {
  Program loose(decay());
  loose.infob(1) = 1;
  loose.rtolb[0] = loose.atolb[0] = 1e-4;
  Program tight = loose;
  tight.info(2) = 1;
  tight.rtol = tight.atol = {1e-8, 1e-8, 1e-8};
  std::fill_n(tight.rtolb.begin(), 8, 1e-4);
  std::fill_n(tight.atolb.begin(), 8, 1e-4);
  tight.rtolb[7] = tight.atolb[7] = 1e-10;  // The second objective's integral.
  Program masked = tight;
  masked.info(18) = 1;
  for (Program* c : {&loose, &tight, &masked}) {
    expect_gradients(*c, 1e-3);
  }
  EXPECT_GT(tight.backward(11), 2 * loose.backward(11));
  EXPECT_GT(tight.backward(11), 2 * masked.backward(11));
}

TEST(Adjoint, PurelyRelativeToleranceServesAnAdjointWithZeros) {
  Program c(decay());
  c.infob(1) = 1;
  c.rtolb[0] = 1e-8;
  c.atolb[0] = 0;
  expect_gradients(c);
}

TEST(Adjoint, HighestOrderHoldsBothWays) {
  Program c(decay(), 1e-6);
  c.info(9) = 1;
  c.iwork(3) = 1;
  expect_gradients(c, 1e-2);
  EXPECT_EQ(c.backward(8), 1);
  EXPECT_GT(std::min(c.iwork(11), c.backward(11)), 500);
}

TEST(Adjoint, EveryVariableMayBeAQuadrature) {
  Program c({.residual = [](const Numbers& /*y*/, const Numbers& yp,
                            const Numbers& p) { return Numbers{yp[0] - p[0] * p[0]}; },
             .objectives = [](const Numbers& y, const Numbers& /*p*/) { return y; },
             .start =
                 [](const Numbers& p) {
                   return Numbers{0, p[0] * p[0]};
                 },
             .p = {3},
             .stored = 1,
             .quadratures = 1,
             .ieopt = {1, 1},
             .truth = {{9, 6}}});
  expect_gradients(c);
}

// NEQ = 3, NB = 4 and NEQAD = 8 give LRWF = 86, LRWB = 162, X = 29, LIWF = 43 and LIWB = 46.
TEST(Adjoint, LeastLengthsOfTheOriginalServe) {
  Program c(decay());
  c.lrw = 86 + 162 + 29 + 6 + (15 * 3 + 45);
  c.liw = 43 + 46 + 91 + 4;
  expect_gradients(c);
  EXPECT_EQ(std::tuple(c.iwork(18), c.iwork(17)), std::tuple(86, 43));
  EXPECT_EQ(std::tuple(c.backward(18), c.backward(17)), std::tuple(162, 46));
  EXPECT_EQ(c.iwork(c.iwork(39) + 1), c.iwork(39) + 90);
  EXPECT_EQ(c.iwork(c.iwork(39) + 18), 86 + 162 + 29 + 6);
  EXPECT_EQ(c.iwork(40), 87);
  EXPECT_EQ(c.rwork(87 + 4), 1);
  EXPECT_TRUE(std::all_of(&c.iwork(c.liw + 1), &c.iwork(1000), [](int i) { return i == -77; }));
  EXPECT_TRUE(
      std::all_of(&c.rwork(c.lrw + 1), &c.rwork(3000), [](double x) { return std::isnan(x); }));
}

TEST(Adjoint, SinglePassIntegratesOnceAndShowsTheBackwardHeader) {
  Program whole(decay());
  expect_gradients(whole);
  const Setting memory = least_memory();
  Program c(decay());
  c.infob(7) = whole.iwork(11);
  c.liw = 46 + 4 + 3 + 92;
  expect_gradients(c);
  EXPECT_EQ(c.calls["RES"], whole.calls["RES"]);
  EXPECT_EQ(c.iwork(c.iwork(39) + 1), 0);
  EXPECT_EQ(c.iwork(40), 1);
  EXPECT_EQ(c.iwork(11), whole.backward(11));
}

TEST(Adjoint, TapeIsOpenFromTheFirstCallToTheLast) {
  tapes_opened = tapes_closed = 0;
  Program without(decay());
  expect_gradients(without);
  Program c(decay());
  c.infob(8) = 1;
  c.info(3) = 1;
  c.call();
  c.call();
  EXPECT_EQ(std::tuple(tapes_opened, tapes_closed), std::tuple(1, 0));
  c.info(3) = 0;
  expect_gradients(c);
  EXPECT_EQ(std::tuple(tapes_opened, tapes_closed), std::tuple(1, 1));
}

}  // namespace
}  // namespace smoothdae::test::forms_test
