// DSENSD, for the derived quantities p y' and z + q.
#include <gmock/gmock.h>

#include <cmath>

#include "fortran_compat/decay_program.hpp"
#include "fortran_compat/dsensd.hpp"

namespace smoothdae::test::dsensd_test {
namespace {

using testing::DoubleNear;
using testing::Pointwise;

constexpr int junk = -5;

void qres(const double*, const double* y, const double* yp, double* q, const int* ires, void*, int*,
          const double* p) {
  EXPECT_EQ(*ires, junk);
  q[0] = *p * yp[0];
  q[1] = y[1] + y[2];
}

void matrix_qres(const int* np, const double* t, const double* y, const double* gy,
                 const double* yp, const double* gyp, double* q, double* gq, const int* ires,
                 void* rpar, int* ipar, const double* p, const double* gp) {
  qres(t, y, yp, q, ires, rpar, ipar, p);
  for (int k = 0; k < *np; ++k) {
    gq[k] = *p * gyp[k] + gp[k] * yp[0];
    gq[k + *np] = gy[k + *np] + gy[k + 2 * *np];
  }
}

void vector_qres(const double* t, const double* y, const double* gy, const double* yp,
                 const double* gyp, double* q, double* gq, const int* ires, void* rpar, int* ipar,
                 const double* p, const double* gp) {
  const int one = 1;
  matrix_qres(&one, t, y, gy, yp, gyp, q, gq, ires, rpar, ipar, p, gp);
}

struct Derived {
  std::vector<double> qsen = std::vector<double>(6, junk);
  int ires = junk;
};

Derived derive(DecayProgram& program) {
  External* routine = program.info(20) == 3 ? external(matrix_qres) : external(qres);
  routine = program.info(20) == 4 ? external(vector_qres) : routine;
  Derived derived;
  dsensd_(routine, nullptr, &program.t, program.y.data(), program.yp.data(), derived.qsen.data(),
          program.info_entries.data(), program.reals.data(), program.integers.data(), &derived.ires,
          nullptr, nullptr, &program.p);
  return derived;
}

std::vector<double> exact_at(double t) {
  const auto y = DecayProgram::exact(t);
  const auto yp = DecayProgram::exact(t, true);
  return {2 * yp[0], y[1] + y[2], 2 * yp[4] + yp[0], y[5] + y[6], 2 * yp[8], y[9] + y[10]};
}

DecayProgram with_derived_quantities(int form) {
  DecayProgram program(form);
  program.info(24) = 2;
  return program;
}

TEST(Dsensd, GivesTheSensitivitiesInEveryFormAndDisturbsNothing) {
  for (const int form : {0, 1, 3, 4}) {
    for (const int krylov : {0, 1}) {
      DecayProgram program = with_derived_quantities(form);
      program.info(12) = krylov;
      program.info(18) = 1;
      ASSERT_EQ(program.call(0.5), 3);
      const DecayProgram before = program;
      Caller::robertson().call(1);
      const Derived derived = derive(program);
      EXPECT_THAT(derived.qsen, Pointwise(DoubleNear(form == 1 ? 2e-2 : 2e-5), exact_at(0.5)));
      EXPECT_EQ(derived.ires, junk);
      EXPECT_TRUE(program.holds_the_same_as(before));
      EXPECT_EQ(program.p, 2);
    }
  }
}

TEST(Dsensd, ServesAtTheInitialValues) {
  DecayProgram program = with_derived_quantities(0);
  program.ask_for_initial_values();
  program.info(14) = 1;
  ASSERT_EQ(program.call(1), 4);
  program.info(27) = 0;
  EXPECT_THAT(derive(program).qsen, Pointwise(DoubleNear(1e-6), exact_at(0)));
  EXPECT_EQ(program.info(27), 1);
}

TEST(Dsensd, WithoutParametersItGivesTheValuesAlone) {
  for (const int form : {0, 1, 3, 4}) {
    DecayProgram program = with_derived_quantities(form);
    program.neq = DecayProgram::ny;
    program.info(19) = 0;
    ASSERT_EQ(program.call(0.5), 3);
    std::vector<double> expected = exact_at(0.5);
    std::fill(expected.begin() + 2, expected.end(), junk);
    EXPECT_THAT(derive(program).qsen, Pointwise(DoubleNear(2e-5), expected));
  }
}

TEST(Dsensd, WithoutParametersItNeedsNoCountOfTheQuantities) {
  DecayProgram program(0);
  program.neq = DecayProgram::ny;
  program.info(19) = 0;
  ASSERT_EQ(program.call(0.5), 3);
  const Derived derived = derive(program);
  EXPECT_EQ(derived.ires, junk);
  EXPECT_NEAR(derived.qsen[0], exact_at(0.5)[0], 2e-5);
  EXPECT_NEAR(derived.qsen[1], exact_at(0.5)[1], 2e-5);
}

std::vector<Line> refusal_of(DecayProgram& program) {
  take_messages();
  const Derived derived = derive(program);
  EXPECT_EQ(derived.ires, -1);
  EXPECT_THAT(derived.qsen, testing::Each(junk));
  return take_messages();
}

TEST(Dsensd, SaysWhyItCannotServe) {
  for (const int form : {2, 5}) {
    DecayProgram program = with_derived_quantities(form);
    EXPECT_THAT(text_of(refusal_of(program)), testing::HasSubstr("as a call of DDASPK has left"));
    ASSERT_EQ(program.call(0.5), 3);
    EXPECT_EQ(refusal_of(program).size(), 2);
    program.info(20) = program.info(24) = 0;
    EXPECT_THAT(text_of(refusal_of(program)), testing::HasSubstr("INFO(24)"));
  }
}

TEST(Dsensd, GivesNoNumberForADifferenceThatOverflowsOrHasNoWeights) {
  DecayProgram program(0);
  program.info(24) = 2;
  ASSERT_EQ(program.call(0.5), 3);
  program.yp[0] = 1e308;
  EXPECT_TRUE(std::isnan(derive(program).qsen[2]));

  std::fill(program.reals.begin() + 50, program.reals.end(), 0.0);
  EXPECT_EQ(derive(program).ires, -1);
  EXPECT_EQ(take_messages().back().number, 108);
}

}  // namespace
}  // namespace smoothdae::test::dsensd_test
