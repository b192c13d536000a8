// DASPK 3.1's further routines, and its initial values of index 2.
#include <gmock/gmock.h>

#include <cmath>
#include <set>

#include "fortran_compat/caller.hpp"

namespace smoothdae::test::daspk31_routines_test {
namespace {

constexpr int size = 6;

// av = (d I - the shift down) v, which for d = cj + 1 is the chain's matrix.
void multiply(double diagonal, const double* v, double* av) {
  for (int i = 0; i < size; ++i) {
    av[i] = diagonal * v[i] - (i > 0 ? v[i - 1] : 0);
  }
}

void product(const double*, const double*, const double*, const double* cj, int*, Caller*, int*,
             double*, const double* v, double* av) {
  multiply(*cj + 1, v, av);
}

void seeded_product(const double*, const double*, const double* gy, const double*,
                    const double* gyp, const double*, double*, double* gdelta) {
  multiply(1, gy, gdelta);
  for (int i = 0; i < size; ++i) {
    gdelta[i] += gyp[i];
  }
}

void stored_product(const int*, const double* wp, const int*, const double* v, double* av) {
  multiply(wp[0], v, av);
}

void direct_psol(const int* n, const double* wp, const int*, double* b, int* ier) {
  for (int i = 0; i < *n; ++i) {
    b[i] = (b[i] + (i > 0 ? b[i - 1] : 0)) / wp[0];
  }
  *ier = -9;  // To be ignored.
}

void call_with_k_res(Caller& caller, double t_out) {
  const std::array forms = {external(product), external(seeded_product), external(stored_product)};
  External* const none = nullptr;
  enter(ddaspk_, caller, t_out, external(call_res), jac_of(caller), external(call_psol), none, none,
        forms.at(static_cast<std::size_t>(caller.info(5) - 1)));
}

TEST(Daspk31, KResInEachFormTakesThePlaceOfDifferences) {
  for (int form = 1; form <= 3; ++form) {
    Caller caller = Caller::chain(size);
    caller.use_chain_preconditioner();
    caller.info(5) = form;
    caller.entry = call_with_k_res;
    ASSERT_EQ(caller.call(3), 3) << form;
    EXPECT_NEAR(caller.y[2], 4.5 * std::exp(-3), 1e-5);
    EXPECT_GT(caller.iwork(20), 0);
    EXPECT_EQ(caller.iwork(12), caller.iwork(19));
  }
}

TEST(Daspk31, TheUsersDirectSolverRunsInMinimalArrays) {
  Caller caller = Caller::chain(size);
  caller.use_chain_preconditioner();
  caller.info(12) = caller.info(15) = 0;
  caller.info(6) = 2;
  caller.lrw = 50 + 9 * size + 1;
  caller.liw = 40;
  caller.entry = [](Caller& c, double t_out) {
    enter(ddaspk_, c, t_out, external(call_res), jac_of(c), external(direct_psol));
  };
  Caller singular = caller;
  ASSERT_EQ(caller.call(3), 3);
  EXPECT_NEAR(caller.y[2], 4.5 * std::exp(-3), 1e-5);
  EXPECT_EQ(caller.iwork(21), 0);
  EXPECT_TRUE(std::isnan(caller.reals[static_cast<std::size_t>(caller.lrw)]));

  singular.krylov_jac = [](const KrylovPoint&, int&) { return 1; };
  EXPECT_EQ(singular.call(3), -8);
}

// x' = z, 0 = CJ (x - sin t), at t = 1. RES gives the constraint's derivative when IRES is 2.
void index_two_res(const double* t, const double* y, const double* yp, const double* cj,
                   double* delta, int* ires) {
  if (*ires == 2) {
    delta[1] = yp[0] - std::cos(*t);
    return;
  }
  delta[0] = yp[0] - y[1];
  delta[1] = *cj * (y[0] - std::sin(*t));
}

void index_two_t_res(const double* t, const double* gt, const double*, const double* gy,
                     const double*, const double* cj, double*, double* gdelta) {
  gdelta[1] = *cj * (gy[0] - *gt * std::cos(*t));
}

// It leaves each IJAC that it sees in the caller's JROOT, which 3.1 has no use for.
void index_two_jac(const double*, const double*, const double*, double* pd, const double* cj,
                   Caller* caller, int*, double*, const int* ijac) {
  caller->jroot.push_back(*ijac);
  pd[0] = pd[1] = *cj;
  pd[2] = -1;
}

Caller index_two(int option, double x, int code_of_x = 1) {
  Caller caller = Caller::chain(2);
  caller.entry = [](Caller& c, double t_out) {
    External* const none = nullptr;
    enter(ddaspk_, c, t_out, external(index_two_res), external(index_two_jac), none, none, none,
          none, external(index_two_t_res));
  };
  caller.t = 1;
  caller.y = {x, 0};
  caller.yp = {0, 0};
  caller.mask({code_of_x, -2, 0, 1});
  caller.info(11) = option;
  caller.info(14) = 1;
  return caller;
}

TEST(Daspk31, Options4And5FindTheHiddenConstraintByEveryMethod) {
  for (const int option : {4, 5}) {
    for (const int method : {0, 1, 2, 3, 4}) {
      for (const int jacobian : {0, 1}) {
        Caller caller = index_two(option, option == 4 ? 0.3 : std::sin(1));
        caller.info(20) = method;
        caller.info(5) = jacobian;
        ASSERT_EQ(caller.call(2), 4) << option << method << jacobian;
        EXPECT_NEAR(caller.y[0], std::sin(1), 1e-8);
        EXPECT_NEAR(caller.y[1], std::cos(1), 1e-7);
        EXPECT_NEAR(caller.yp[0], std::cos(1), 1e-7);
        const auto matrices = option == 4 ? std::set{1, 2} : std::set{2};
        EXPECT_EQ(std::set(caller.jroot.begin(), caller.jroot.end()),
                  jacobian == 1 ? matrices : std::set<int>());
        caller.info(11) = 0;
        EXPECT_EQ(caller.call(2), 3);
        EXPECT_NEAR(caller.y[1], std::cos(2), 1e-4);
      }
    }
  }
}

TEST(Daspk31, Options3And6PutYOnTheConstraint) {
  for (const int option : {3, 6}) {
    Caller caller = index_two(option, 0.3);
    ASSERT_EQ(caller.call(2), 4);
    EXPECT_NEAR(caller.y[0], std::sin(1), 1e-8);
    EXPECT_NEAR(caller.yp[0], caller.y[1], 1e-8);
    EXPECT_DOUBLE_EQ(caller.rwork(3), 1e-3);
  }
}

TEST(Daspk31, Option3KeepsWhatTheCodesFix) {
  Caller caller = Caller::chain(3);
  caller.y = {1, 5, 5};
  caller.yp = {0, 0.25, 0};
  caller.mask({2, 3, 1});
  caller.info(11) = 3;
  caller.info(14) = 1;
  ASSERT_EQ(caller.call(1), 4);
  EXPECT_EQ(caller.y[0], 1);
  EXPECT_EQ(caller.yp[1], 0.25);
  EXPECT_NEAR(caller.y[1], 0.75, 1e-8);
  EXPECT_NEAR(caller.y[2], 5 + 2 * caller.rwork(3) * caller.yp[2], 1e-7);
}

TEST(Daspk31, AFailedDerivativeStageIsOnlyAWarning) {
  Caller caller = Caller::decay();
  caller.res = [](const Point& at, double* delta) {
    delta[0] = at.yp[0] * at.yp[0] + 1;
    return 0;
  };
  caller.mask({1, 0});
  caller.info(11) = 5;
  caller.info(14) = 1;
  take_messages();
  EXPECT_EQ(caller.call(1), 5);
  EXPECT_EQ(caller.info(1), 0);
  EXPECT_EQ(take_messages().at(0).number, 501);
  caller.info(14) = 0;
  EXPECT_LT(caller.call(1), 0);
  EXPECT_GT(caller.iwork(15), 5 + 9) << "the integration was not tried";
}

// It leaves ICOPT, the first type code and CJ in the caller's JROOT.
void watching_jac(External*, int*, const int*, const double*, double*, double*, double*, double*,
                  double*, const double*, const double* cj, double* wp, int*, int*, Caller* caller,
                  int*, double*, const int* icopt, const int* id) {
  if (caller->jroot.empty()) {
    caller->jroot = {*icopt, id[0], static_cast<int>(std::lround(*cj))};
  }
  wp[0] = *cj + 1;
}

TEST(Daspk31, TheKrylovJacIsToldTheOptionTheCodesAndItsCj) {
  for (const int option : {1, 3}) {
    Caller caller = Caller::chain(size);
    caller.use_chain_preconditioner();
    caller.mask(std::vector<int>(size, 2));
    caller.info(11) = option;
    caller.info(14) = 1;
    caller.yp.assign(size, 0.0);
    caller.entry = [](Caller& c, double t_out) {
      enter(ddaspk_, c, t_out, external(call_res), external(watching_jac), external(call_psol));
    };
    EXPECT_EQ(caller.call(-1), 4);
    EXPECT_THAT(caller.jroot, testing::ElementsAre(option, 2, option == 1 ? -1 : -1000));
    EXPECT_NEAR(caller.yp[1], 1, 1e-5);
  }
}

TEST(Daspk31, ASingularSearchIsAnnouncedBeforeItsUsualMessage) {
  Caller caller = index_two(2, 0);
  caller.entry = call_ddaspk;
  caller.res = [](const Point&, double* delta) { return delta[0] = delta[1] = 1, 0; };
  take_messages();
  EXPECT_EQ(caller.call(2), -8);
  const std::vector<Line> lines = take_messages();
  EXPECT_THAT((std::array{lines.at(0).number, lines.at(1).number, lines.at(2).number}),
              testing::ElementsAre(685, 686, 660));
}

}  // namespace
}  // namespace smoothdae::test::daspk31_routines_test
