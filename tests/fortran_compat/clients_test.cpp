// Callers that behave as real users of DASPK 3.1 do. drivers/kinetics.c is another.
//
// The model is y1' = -k1 y1, y2' = k1 y1 - k2 y2 from (1, 0), with k = (2, 1).
#include <gmock/gmock.h>

#include <array>
#include <cmath>
#include <cstdint>

#include "fortran_compat/caller.hpp"

namespace smoothdae::test::clients_test {
namespace {

using testing::DoubleNear;
using testing::Pointwise;

std::vector<double> exact(double t) {
  const double a = std::exp(-2 * t);
  const double b = std::exp(-t);
  return {a, 2 * (b - a), -t * a, a - b + 2 * t * a, 0, 2 * (b - a) - 2 * t * b};
}

void fill_block(std::size_t k, const double* y, const double* yp, double* delta) {
  const std::size_t i = 2 * k;
  const double first = 2 * y[i] + (k == 1 ? y[0] : 0);
  const double second = y[i + 1] + (k == 2 ? y[1] : 0);
  delta[i] = yp[i] + first;
  delta[i + 1] = yp[i + 1] - first + second;
}

void fill_matrix(double cj, double* pd) {
  pd[0] = cj + 2;
  pd[1] = -2;
  pd[3] = cj + 1;
}

Caller two_reactions() {
  Caller caller = Caller::chain(6);
  caller.y = {1, 0, 0, 0, 0, 0};
  caller.yp = {-2, 2, -1, 1, 0, 0};
  caller.rtol = caller.atol = {1e-9};
  caller.info(19) = caller.info(20) = 2;
  return caller;
}

double t_of_the_call = 0;

// It reads the arrays that DDASPK was given, fills every block, and always leaves IRES = 1.
void pydas_res(const void*, const void*, const void*, const void*, double* delta, int* ires,
               Caller* caller) {
  EXPECT_EQ(caller->t, t_of_the_call) << "T changed before the return";
  for (std::size_t k = 0; k < 3; ++k) {
    fill_block(k, caller->y.data(), caller->yp.data(), delta);
  }
  *ires = 1;
}

void pydas_jac(const void*, const void*, const void*, double* pd, const double* cj) {
  fill_matrix(*cj, pd);
}

Caller pydas(int corrector, int jacobian) {
  Caller caller = two_reactions();
  caller.entry = [](Caller& c, double t_out) {
    t_of_the_call = c.t;
    // NOLINTNEXTLINE(performance-no-int-to-ptr): it is meant to be wild.
    auto* const wild = reinterpret_cast<double*>(std::uintptr_t{8});
    enter(ddaspk_, c, t_out, external(pydas_res), c.info(5) == 1 ? external(pydas_jac) : nullptr,
          nullptr, wild, nullptr);
  };
  caller.info(5) = jacobian;
  caller.info(25) = corrector;
  caller.info(22) = 2;
  caller.info(10) = 1;
  caller.iwork(41) = caller.iwork(42) = 0;
  caller.lrw = 50 + 9 * 6 + 4;
  caller.liw = 40 + 2 + 2;
  // Steps of 1/512 from t = 0 make one call use up its 500.
  caller.info(7) = 1;
  caller.rwork(2) = 1.0 / 512;
  return caller;
}

TEST(Clients, PyDas) {
  for (const int corrector : {0, 1, 2}) {
    for (const int jacobian : {0, 1}) {
      Caller caller = pydas(corrector, jacobian);
      ASSERT_EQ(caller.call(1), -1);
      caller.info(1) = 1;
      ASSERT_EQ(caller.call(1), 3);
      EXPECT_THAT(caller.y, Pointwise(DoubleNear(1e-7), exact(1)));
      EXPECT_EQ(caller.iwork(18), caller.lrw);
      EXPECT_EQ(caller.iwork(17), caller.liw);
      EXPECT_TRUE(std::isnan(caller.reals.at(static_cast<std::size_t>(caller.lrw))));
      EXPECT_EQ(caller.integers.at(static_cast<std::size_t>(caller.liw)), -777);
    }
  }
}

void hqp_res(const double*, const double* y, const double* yp, const double*, double* delta,
             const int* ires) {
  for (std::size_t k = *ires == 0 ? 0 : 1; k < (*ires == 0 ? 1 : 3); ++k) {
    fill_block(k, y, yp, delta);
  }
}

void hqp_jac(const double*, const double*, const double*, double* pd, const double* cj, void*,
             void*, void*, const int* ijac) {
  EXPECT_EQ(*ijac, 0);
  fill_matrix(*cj, pd);
}

Caller hqp() {
  Caller caller = two_reactions();
  caller.entry = [](Caller& c, double t_out) {
    double unrelated = 0;
    enter(ddaspk_, c, t_out, external(hqp_res), external(hqp_jac), nullptr, &unrelated, nullptr);
  };
  caller.info(22) = 7;
  caller.info(25) = 2;
  caller.iwork(41) = caller.iwork(42) = 2;
  return caller;
}

TEST(Clients, HqpRestartsAtEveryStageWithoutSettingItsInputsAgain) {
  for (const int parameters : {0, 2}) {
    Caller caller = hqp();
    caller.neq = 2 * (parameters + 1);
    caller.info(19) = parameters;
    caller.info(11) = 1;
    caller.set_band(1, 0);
    caller.iwork(27) = caller.iwork(28) = 3;
    for (const double t_out : {0.25, 0.5, 1.0}) {
      caller.info(1) = 0;
      caller.yp.assign(6, 0);
      ASSERT_EQ(caller.call_until(t_out), 3);
      EXPECT_EQ(caller.t, t_out);
      std::vector<double> expected = exact(t_out);
      std::fill(expected.begin() + caller.neq, expected.end(), 0);
      EXPECT_THAT(caller.y, Pointwise(DoubleNear(1e-7), expected));
    }
    EXPECT_THAT((std::array{caller.iwork(1), caller.iwork(2), caller.iwork(27), caller.iwork(28)}),
                testing::ElementsAre(1, 0, 3, 3));
  }
}

// With the first order, its results are those of Euler's implicit method and their derivatives.
TEST(Clients, HqpGetsFixedStepsFromHugeTolerances) {
  for (const int highest_order : {1, 5}) {
    Caller caller = hqp();
    const double h = 1.0 / 32;
    caller.rtol = caller.atol = {1e37};
    caller.info(5) = caller.info(7) = caller.info(8) = caller.info(9) = 1;
    caller.rwork(2) = caller.rwork(3) = h;
    caller.iwork(3) = highest_order;
    ASSERT_EQ(caller.call(1), 3);
    EXPECT_EQ(caller.t, 1);
    EXPECT_EQ(caller.iwork(11), 32);
    EXPECT_EQ(caller.iwork(13), 32);
    EXPECT_THAT(caller.y, Pointwise(DoubleNear(0.02), exact(1)));
    if (highest_order == 1) {
      EXPECT_NEAR(caller.y[0], std::pow(1 + 2 * h, -32), 1e-14);
      EXPECT_NEAR(caller.y[2], -std::pow(1 + 2 * h, -33), 1e-14);
    }
  }
}

}  // namespace
}  // namespace smoothdae::test::clients_test
