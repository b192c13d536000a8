// Gradients through the C interface, of y' = -p y from y(0) = 3 with p = 2.
#include <gmock/gmock.h>

#include <array>
#include <cmath>
#include <memory>

#include "smoothdae/smoothdae.h"

namespace smoothdae::test::c_gradient_test {
namespace {

using testing::DoubleNear;
using testing::HasSubstr;
using testing::Pointwise;
using Handle = std::unique_ptr<smoothdae_solver, decltype(&smoothdae_destroy)>;

int residual(double /*t*/, const double* y, const double* yp, const double* p, double* r,
             void* /*data*/) {
  r[0] = yp[0] + p[0] * y[0];
  return 0;
}

int pullback(double /*t*/, const double* y, const double* /*yp*/, const double* p, const double* w,
             double* wy, double* wyp, double* wp, void* calls) {
  wy[0] += w[0] * p[0];
  wyp[0] += w[0];
  wp[0] += w[0] * y[0];
  ++*static_cast<int*>(calls);
  return 0;
}

int slope(double /*t*/, const double* y, const double* p, double* f, void* /*data*/) {
  f[0] = -p[0] * y[0];
  return 0;
}

int slope_pullback(double /*t*/, const double* y, const double* p, const double* w, double* wy,
                   double* wp, void* calls) {
  wy[0] -= w[0] * p[0];
  wp[0] -= w[0] * y[0];
  ++*static_cast<int*>(calls);
  return 0;
}

int divide(double /*t*/, const double* /*y*/, const double* /*yp*/, const double* p, double cj,
           double* b, void* /*data*/) {
  b[0] /= cj + p[0];
  return 0;
}

int value(double /*t*/, const double* y, const double* /*yp*/, const double* /*p*/, double* f,
          void* /*data*/) {
  f[0] = y[0];
  return 0;
}

int multiple(double /*t*/, const double* y, const double* /*yp*/, const double* /*p*/, double* f,
             void* factor) {
  f[0] = *static_cast<double*>(factor) * y[0];
  return 0;
}

int multiple_derivative(double /*t*/, const double* /*y*/, const double* /*yp*/,
                        const double* /*p*/, const double* dy, const double* /*dyp*/,
                        const double* /*dp*/, double* df, void* factor) {
  df[0] = *static_cast<double*>(factor) * dy[0];
  return 0;
}

void start(smoothdae_solver* solver) {
  const double p = 2;
  const double y0 = 3;
  const double yp0 = -6;
  smoothdae_set_parameters(solver, 1, &p);
  smoothdae_set_tolerances(solver, 1e-8, 1e-8);
  ASSERT_EQ(smoothdae_start(solver, 0, &y0, &yp0), SMOOTHDAE_OK) << smoothdae_message(solver);
}

smoothdae_adjoint_statistics expect_the_gradients(smoothdae_solver* solver) {
  start(solver);
  double five = 5;
  const smoothdae_term plain{1, value, nullptr, nullptr, nullptr};
  const smoothdae_observation observation{0.5, {1, multiple, multiple_derivative, nullptr, &five}};
  const smoothdae_measurement measurement{0.5, 0, 0, 0.5};
  std::array<smoothdae_objective, 4> objectives{};
  objectives[0].at_the_end = objectives[1].integrand = plain;
  objectives[2].observation_count = objectives[3].measurement_count = 1;
  objectives[2].observations = &observation;
  objectives[3].measurements = &measurement;

  std::array<double, 4> values{};
  std::array<double, 4> by_p{};
  std::array<double, 4> by_y0{};
  smoothdae_adjoint_statistics work{};
  const smoothdae_gradients arrays{values.data(), by_p.data(), by_y0.data(),
                                   nullptr,       nullptr,     &work};
  EXPECT_EQ(smoothdae_gradient(solver, 1, 4, objectives.data(), &arrays), SMOOTHDAE_OK)
      << smoothdae_message(solver);
  const double half = std::exp(-1);
  const double e = half * half;
  EXPECT_THAT(values, Pointwise(DoubleNear(1e-6), {3 * e, 1.5 * (1 - e), 15 * half, 4.5 * e}));
  EXPECT_THAT(by_p, Pointwise(DoubleNear(1e-6), {-3 * e, 2.25 * e - 0.75, -7.5 * half, -4.5 * e}));
  EXPECT_THAT(by_y0, Pointwise(DoubleNear(1e-6), {e, (1 - e) / 2, 5 * half, 3 * e}));
  EXPECT_EQ(smoothdae_statistics(solver, SMOOTHDAE_COUNT_STEPS), 0);
  return work;
}

TEST(CGradient, OfEveryKindOfObjectiveWithAndWithoutAPullback) {
  int calls = 0;
  const Handle solver(smoothdae_create(1, residual, &calls), smoothdae_destroy);
  EXPECT_EQ(expect_the_gradients(solver.get()).checkpoints, 0);
  smoothdae_set_pullback(solver.get(), pullback);
  smoothdae_set_adjoint_memory(solver.get(), 10'000, nullptr);
  EXPECT_GT(expect_the_gradients(solver.get()).checkpoints, 0);
  EXPECT_GT(calls, 100);
}

TEST(CGradient, OfAnExplicitFormWithTheUsersOwnSolver) {
  int calls = 0;
  const Handle solver(smoothdae_create_explicit(1, slope, &calls), smoothdae_destroy);
  EXPECT_EQ(smoothdae_set_pullback(solver.get(), pullback), SMOOTHDAE_INVALID_INPUT);
  smoothdae_set_explicit_pullback(solver.get(), slope_pullback);
  smoothdae_set_krylov(solver.get(), nullptr, divide, nullptr);
  smoothdae_set_gmres(solver.get(), 0, 0, 0, 0.1);
  smoothdae_set_precondition_transposed(solver.get(), divide);
  expect_the_gradients(solver.get());
  EXPECT_GT(calls, 100);

  calls = 0;
  smoothdae_set_explicit_pullback(solver.get(), nullptr);
  expect_the_gradients(solver.get());
  EXPECT_EQ(calls, 0);
}

TEST(CGradient, BadInputAndFailuresHaveTheirMessages) {
  const Handle solver(smoothdae_create(1, residual, nullptr), smoothdae_destroy);
  smoothdae_objective objective{};
  const smoothdae_gradients none{};
  const auto message = [&](smoothdae_status expected) {
    EXPECT_EQ(smoothdae_gradient(solver.get(), 100, 1, &objective, &none), expected);
    return smoothdae_message(solver.get());
  };
  EXPECT_THAT(message(SMOOTHDAE_INVALID_INPUT), HasSubstr("has not been started"));
  start(solver.get());
  objective.at_the_end.count = 1;
  EXPECT_THAT(message(SMOOTHDAE_INVALID_INPUT), HasSubstr("at_the_end needs both"));
  objective.at_the_end.values = value;
  objective.measurement_count = 1;
  EXPECT_THAT(message(SMOOTHDAE_INVALID_INPUT), HasSubstr("measurements is NULL"));
  objective.measurement_count = 0;
  EXPECT_EQ(smoothdae_set_adjoint_memory(solver.get(), 1, nullptr), SMOOTHDAE_INVALID_INPUT);
  smoothdae_set_adjoint_memory(solver.get(), 10'000, "no such directory");
  EXPECT_THAT(message(SMOOTHDAE_STORAGE_FAILED), HasSubstr("no such directory"));
}

TEST(CGradient, GoesOnThroughAnEventUnlessThatIsTerminalAndWantsAWeight) {
  const auto below_two = [](double, const double* y, const double*, const double*, double* g,
                            void*) {
    g[0] = y[0] - 2;
    return 0;
  };
  const Handle solver(smoothdae_create(1, residual, nullptr), smoothdae_destroy);
  EXPECT_EQ(smoothdae_set_terminal(solver.get(), 1), SMOOTHDAE_INVALID_INPUT);
  smoothdae_set_events(solver.get(), 1, below_two, nullptr);
  expect_the_gradients(solver.get());

  smoothdae_set_terminal(solver.get(), 1);
  start(solver.get());
  smoothdae_objective objective{};
  objective.at_the_end = {1, value, nullptr, nullptr, nullptr};
  double found = 0;
  smoothdae_gradients arrays{};
  arrays.value = &found;
  EXPECT_EQ(smoothdae_gradient(solver.get(), 1, 1, &objective, &arrays), SMOOTHDAE_EVENT);
  EXPECT_NEAR(found, 2, 1e-6);

  smoothdae_set_terminal(solver.get(), 0);
  EXPECT_EQ(smoothdae_set_terminal_function(solver.get(), 1, 1), SMOOTHDAE_INVALID_INPUT);
  for (const int terminal : {1, 0}) {
    smoothdae_set_terminal_function(solver.get(), 0, terminal);
    start(solver.get());
    EXPECT_EQ(smoothdae_gradient(solver.get(), 1, 1, &objective, &arrays),
              terminal != 0 ? SMOOTHDAE_EVENT : SMOOTHDAE_OK);
  }

  const smoothdae_measurement unweighted{0.1, 0, 1, 0};
  objective.measurement_count = 1;
  objective.measurements = &unweighted;
  EXPECT_EQ(smoothdae_gradient(solver.get(), 1, 1, &objective, &arrays), SMOOTHDAE_INVALID_INPUT);
  EXPECT_THAT(smoothdae_message(solver.get()), testing::HasSubstr("measurements[0].weight is 0"));
}

}  // namespace
}  // namespace smoothdae::test::c_gradient_test
