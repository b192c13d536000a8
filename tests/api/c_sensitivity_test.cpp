// Sensitivities, quadratures, derived quantities and jumps through the C interface.
#include <gmock/gmock.h>

#include <array>
#include <cmath>
#include <cstdint>
#include <limits>
#include <memory>
#include <stdexcept>
#include <vector>

#include "smoothdae/smoothdae.h"
#include "smoothdae/solver.hpp"

namespace smoothdae::test::c_sensitivity_test {
namespace {

using testing::DoubleNear;
using testing::HasSubstr;
using testing::Pointwise;
using Handle = std::unique_ptr<smoothdae_solver, decltype(&smoothdae_destroy)>;
using Numbers = std::vector<double>;
using In = const double*;

auto near(const Numbers& expected, double tolerance = 2e-6) {
  return Pointwise(DoubleNear(tolerance), expected);
}

// Room for some states of two unknowns, with one quadrature and one derived quantity.
struct Table {
  explicit Table(std::size_t directions, std::size_t states = 1)
      : t(states),
        y(2 * states),
        yp(y),
        q(t),
        derived(t),
        dt(directions * states),
        dy(2 * dt.size()),
        dyp(dy),
        dq(dt),
        dderived(dt) {}

  const smoothdae_state* arrays() {
    view = {t.data(),  y.data(),  yp.data(),  q.data(),  derived.data(),
            dt.data(), dy.data(), dyp.data(), dq.data(), dderived.data()};
    return &view;
  }

  Numbers t, y, yp, q, derived, dt, dy, dyp, dq, dderived;
  smoothdae_state view{};
};

// How often each derivative was called, and what that of the residual is to do from t = 0.5 on.
struct Calls {
  int equations = 0;
  int functions = 0;
  int events = 0;
  int jumps = 0;
  int answer = 0;
  bool throws = false;
};

Calls& calls_in(void* data) {
  return *static_cast<Calls*>(data);
}

// z y' + a z (z - 1) = 0 and z = 1 + b y^2 have the solution y = c / (1 + a b c t).
int residual(double /*t*/, In y, In yp, In p, double* r, void* /*data*/) {
  r[0] = y[1] * yp[0] + p[0] * y[1] * (y[1] - 1);
  r[1] = y[1] - 1 - p[1] * y[0] * y[0];
  return 0;
}

int residual_derivative(double t, In y, In yp, In p, In dy, In dyp, In dp, double* dr, void* data) {
  Calls& calls = calls_in(data);
  ++calls.equations;
  if (t > 0.5 && calls.throws) {
    throw std::runtime_error("from the derivative");
  }
  dr[0] = dy[1] * yp[0] + y[1] * dyp[0] + dp[0] * y[1] * (y[1] - 1) + p[0] * (2 * y[1] - 1) * dy[1];
  dr[1] = dy[1] - dp[1] * y[0] * y[0] - 2 * p[1] * y[0] * dy[0];
  return t > 0.5 ? calls.answer : 0;
}

int total(double /*t*/, In y, In /*yp*/, In /*p*/, double* f, void* /*data*/) {
  f[0] = y[0] + y[1];
  return 0;
}

int total_derivative(double /*t*/, In /*y*/, In /*yp*/, In /*p*/, In dy, In /*dyp*/, In /*dp*/,
                     double* df, void* data) {
  ++calls_in(data).functions;
  df[0] = dy[0] + dy[1];
  return 0;
}

class CSolver : public testing::Test {
 protected:
  explicit CSolver(smoothdae_residual_fn* function)
      : handle(smoothdae_create(2, function, &calls), smoothdae_destroy) {}
  explicit CSolver(smoothdae_explicit_fn* function)
      : handle(smoothdae_create_explicit(2, function, &calls), smoothdae_destroy) {}

  void ok(smoothdae_status status) const {
    EXPECT_EQ(status, SMOOTHDAE_OK) << smoothdae_message(s);
  }

  void refused(smoothdae_status status, const char* message) const {
    EXPECT_EQ(status, SMOOTHDAE_INVALID_INPUT) << message;
    EXPECT_THAT(smoothdae_message(s), HasSubstr(message));
  }

  Calls calls;
  Handle handle;
  smoothdae_solver* s = handle.get();
};

// The directions are a, b and c.
class CSensitivities : public CSolver {
 protected:
  CSensitivities() : CSolver(residual) {
    ok(smoothdae_set_parameters(s, 2, p.data()));
    ok(smoothdae_set_tolerances(s, 1e-8, 1e-8));
    ok(smoothdae_set_sensitivities(s, 2, nullptr, 1, nullptr));
    ok(smoothdae_set_quadratures(s, 1, total, nullptr));
    ok(smoothdae_set_derived(s, 1, total, nullptr));
  }

  smoothdae_status start() { return smoothdae_start(s, 0, y0.data(), yp0.data()); }

  Table run(std::size_t directions = 3) {
    Table table(directions);
    ok(start());
    ok(smoothdae_solve_all(s, 1, &end, table.arrays(), nullptr));
    return table;
  }

  void expect_the_closed_form(const Table& table) const {
    EXPECT_THAT(table.derived, near({1.78}));
    EXPECT_THAT(table.q, near({2.36629073187}));
    EXPECT_THAT(table.dderived, near(dg));
    EXPECT_THAT(table.dq, near(dq));
  }

  // The derivatives of y and z in a, b and c.
  [[nodiscard]] Numbers exact_dy(double t) const {
    const double y = y0[0] / (1 + p[0] * p[1] * y0[0] * t);
    const double by_a = -p[1] * t * y * y;
    const double by_b = -p[0] * t * y * y;
    const double by_c = y * y / (y0[0] * y0[0]);
    const double slope = 2 * p[1] * y;
    return {by_a, slope * by_a, by_b, slope * by_b + y * y, by_c, slope * by_c};
  }

  void expect_the_run_of(const Options& options) {
    const auto in_cpp = [](smoothdae_values_fn* function) -> Callback<Vector> {
      return [=](double t, ConstVector y, ConstVector yp, ConstVector parameters, Vector f) {
        function(t, y.data(), yp.data(), parameters.data(), f.data(), nullptr);
      };
    };
    const Problem problem{.residual = in_cpp(residual),
                          .y0 = y0,
                          .yp0 = yp0,
                          .parameters = p,
                          .sensitivities = {Direction::parameter(0), Direction::parameter(1),
                                            Direction::initial_value(0)},
                          .quadratures = {1, in_cpp(total)}};
    const Result result = solve(problem, {end}, options);
    const Table table = run();
    EXPECT_EQ(table.y, result.last.y);
    EXPECT_EQ(table.dq[1], result.last.sensitivities[1].quadratures[0]);
    EXPECT_EQ(table.dyp[2], result.last.sensitivities[1].yp[0]);
    const Statistics& counts = result.statistics;
    EXPECT_EQ(smoothdae_statistics(s, SMOOTHDAE_COUNT_JACOBIANS), counts.jacobians);
    EXPECT_EQ(smoothdae_statistics(s, SMOOTHDAE_COUNT_SENSITIVITY_EVALUATIONS),
              counts.sensitivity_evaluations);
    EXPECT_EQ(smoothdae_statistics(s, SMOOTHDAE_COUNT_SENSITIVITY_RESIDUALS),
              counts.sensitivity_residuals);
    EXPECT_EQ(smoothdae_statistics(s, SMOOTHDAE_COUNT_QUADRATURE_EVALUATIONS),
              counts.quadrature_evaluations);
  }

  Numbers p = {2, 0.5};
  Numbers y0 = {1.5, 2.125};
  Numbers yp0 = {-2.25, -3.375};
  double end = 1;
  Numbers dg = {-0.288, -0.792, 0.256};
  Numbers dq = {-0.293145365937, -0.272581463748, 0.82};
};

TEST_F(CSensitivities, MatchTheClosedFormWithEveryCorrector) {
  for (const int corrector :
       {SMOOTHDAE_STAGGERED, SMOOTHDAE_STAGGERED_DIRECT, SMOOTHDAE_SIMULTANEOUS}) {
    ok(smoothdae_set_sensitivity_corrector(s, corrector));
    expect_the_closed_form(run());
  }
}

TEST_F(CSensitivities, TakeTheUsersDerivativesUntilTheyAreRemoved) {
  ok(smoothdae_set_derivative(s, residual_derivative));
  ok(smoothdae_set_derived(s, 1, total, total_derivative));
  expect_the_closed_form(run());
  EXPECT_EQ(smoothdae_statistics(s, SMOOTHDAE_COUNT_SENSITIVITY_RESIDUALS), 0);
  EXPECT_EQ(calls.functions, 2 * 3);  // At the start and at the end.
  ok(smoothdae_set_quadratures(s, 1, total, total_derivative));
  expect_the_closed_form(run());
  EXPECT_GT(calls.functions, smoothdae_statistics(s, SMOOTHDAE_COUNT_STEPS));

  calls = {};
  ok(smoothdae_set_derivative(s, nullptr));
  expect_the_closed_form(run());
  EXPECT_EQ(calls.equations, 0);
}

TEST_F(CSensitivities, ADerivativeMayStopOrThrowAndTheNextRunIsSound) {
  ok(smoothdae_set_derivative(s, residual_derivative));
  for (const Calls& script : {Calls{.answer = SMOOTHDAE_STOP}, Calls{.throws = true}}) {
    calls = script;
    ok(start());
    EXPECT_EQ(smoothdae_advance_to(s, 1), SMOOTHDAE_STOPPED);
    Table table(3);
    ok(smoothdae_get_all(s, table.arrays()));
    EXPECT_STRNE(smoothdae_message(s), "");
    EXPECT_THAT(table.dy, near(exact_dy(table.t[0])));
    calls = {};
    expect_the_closed_form(run());
  }
}

TEST_F(CSensitivities, EveryOptionGivesTheRunOfItsCounterpart) {
  Options options{.rtol = 1e-8, .atol = 1e-8};
  expect_the_run_of(options);
  ok(smoothdae_set_sensitivity_corrector(s, SMOOTHDAE_STAGGERED_DIRECT));
  ok(smoothdae_set_sensitivity_differences(s, SMOOTHDAE_FORWARD_DIFFERENCES,
                                           SMOOTHDAE_BOUNDED_INCREMENT, 1e-6));
  ok(smoothdae_set_sensitivity_error_test(s, 0));
  options.sensitivities = {SensitivityCorrector::staggered_direct, false,
                           DifferenceFormula::forward, Increment::bounded, 1e-6};
  expect_the_run_of(options);
  ok(smoothdae_set_sensitivity_corrector(s, SMOOTHDAE_SIMULTANEOUS));
  ok(smoothdae_set_sensitivity_differences(s, SMOOTHDAE_CENTRAL_DIFFERENCES,
                                           SMOOTHDAE_PUBLISHED_INCREMENT, 1e-4));
  options.sensitivities = {SensitivityCorrector::simultaneous, false, DifferenceFormula::central,
                           Increment::published, 1e-4};
  ok(smoothdae_set_quadrature_tolerances(s, 1e-10, 1e-11));
  options.quadratures = {true, 1e-10, 1e-11};
  expect_the_run_of(options);
  const double rtol = 1e-11;
  ok(smoothdae_set_quadrature_vector_tolerances(s, &rtol, nullptr));
  options.quadratures = {true, rtol, std::nullopt};
  expect_the_run_of(options);
  ok(smoothdae_set_quadrature_error_test(s, 0));
  options.quadratures.in_error_test = false;
  expect_the_run_of(options);
}

TEST_F(CSensitivities, AreCheckedAgainstDifferencesOfRuns) {
  const double t = 1;
  const smoothdae_measurement measurement{.t = 0.5, .index = 0, .value = 0, .weight = 1};
  smoothdae_objective misfit{};
  misfit.measurements = &measurement;
  misfit.measurement_count = 1;
  const auto doubled = [](double time, In y, In yp, In k, In dy, In dyp, In dp, double* dr,
                          void* data) {
    const std::array twice = {2 * dp[0], dp[1]};
    return residual_derivative(time, y, yp, k, dy, dyp, twice.data(), dr, data);
  };
  for (const bool is_right : {true, false}) {
    ASSERT_EQ(smoothdae_set_derivative(s, is_right ? residual_derivative : +doubled), SMOOTHDAE_OK);
    ok(smoothdae_start(s, 0, y0.data(), yp0.data()));
    std::size_t wrong = 99;
    ASSERT_EQ(smoothdae_check_sensitivities(s, 1, &t, &wrong), SMOOTHDAE_OK);
    EXPECT_EQ(wrong == 0, is_right) << smoothdae_message(s);
    ASSERT_EQ(smoothdae_check_gradient(s, t, 1, &misfit, &wrong), SMOOTHDAE_OK);
    EXPECT_EQ(wrong, is_right ? 0U : 1U) << smoothdae_message(s);
  }
  EXPECT_EQ(smoothdae_check_sensitivities(s, 1, &t, nullptr), SMOOTHDAE_INVALID_INPUT);
}

TEST_F(CSensitivities, CountTheirOwnKrylovIterations) {
  ok(smoothdae_set_krylov(s, nullptr, nullptr, nullptr));
  EXPECT_THAT(run().dq, near(dq, 1e-5));
  EXPECT_GT(smoothdae_statistics(s, SMOOTHDAE_COUNT_SENSITIVITY_LINEAR_ITERATIONS), 0);
}

TEST_F(CSensitivities, FollowGivenDirections) {
  const Numbers rates = {2, -1};
  const std::array<std::size_t, 2> backwards = {1, 0};
  std::array<smoothdae_direction, 3> directions{};
  directions[0].parameters = {2, nullptr, rates.data()};
  directions[1].parameters = {2, backwards.data(), rates.data()};
  directions[1].y0 = {1, nullptr, rates.data()};
  directions[1].scale = 0.1;
  directions[2].t0 = 1;
  ok(smoothdae_set_directions(s, 3, directions.data()));
  ok(smoothdae_set_derivative(s, residual_derivative));
  // A later start cuts the integrand at the end, which is 1.78, off the integral.
  EXPECT_THAT(run().dq, near({2 * dq[0] - dq[1], 2 * dq[1] - dq[0] + 2 * dq[2], -1.78}));

  ok(smoothdae_set_sensitivities(s, 1, backwards.data(), 0, nullptr));
  EXPECT_THAT(run(1).dq, near({dq[1]}));
}

// With y' given, y = sqrt(-y' / (a b)) at the start, which moves by -1 / 3 with y'.
TEST_F(CSensitivities, FollowAGivenSlope) {
  const double one = 1;
  smoothdae_direction direction{};
  direction.yp0 = {1, nullptr, &one};
  const std::array<int, 2> unknowns = {SMOOTHDAE_FIND_VALUE, SMOOTHDAE_FIND_VALUE};
  ok(smoothdae_set_directions(s, 1, &direction));
  ok(smoothdae_set_initialization(s, unknowns.data(), nullptr, nullptr, 1));
  EXPECT_THAT(run(1).dq, near({-dq[2] / 3}));
}

TEST_F(CSensitivities, AreStoredForEachTimeAndInterpolated) {
  const Numbers times = {0.5, 1};
  Table table(3, 2);
  std::size_t reached = 0;
  ok(start());
  ok(smoothdae_solve_all(s, 2, times.data(), table.arrays(), &reached));
  EXPECT_EQ(reached, 2);
  EXPECT_EQ(table.t, times);
  EXPECT_THAT(Numbers(table.dy.begin(), table.dy.begin() + 6), near(exact_dy(0.5)));
  EXPECT_THAT(Numbers(table.dy.begin() + 6, table.dy.end()), near(exact_dy(1)));

  Table between(3);
  ok(smoothdae_step_towards(s, 2));
  ok(smoothdae_get_all(s, between.arrays()));
  const double t = between.t[0] - smoothdae_last_step(s) / 2;
  ok(smoothdae_interpolate_all(s, t, between.arrays()));
  EXPECT_THAT(between.dy, near(exact_dy(t)));
  refused(smoothdae_interpolate_all(s, 0.1, between.arrays()), "outside the last step");
}

TEST_F(CSensitivities, GoOnThroughARestartAlsoOfAChangedProblemAndInACopy) {
  Table half(3);
  Table table(3);
  ok(start());
  ok(smoothdae_advance_to(s, 0.5));
  ok(smoothdae_get_all(s, half.arrays()));
  for (smoothdae_derivative_fn* derivative : {&residual_derivative, {}}) {
    ok(smoothdae_restart_all(s, half.arrays()));
    const Handle copy(smoothdae_copy(s), smoothdae_destroy);
    ok(smoothdae_solve_all(copy.get(), 1, &end, table.arrays(), nullptr));
    expect_the_closed_form(table);
    ok(smoothdae_set_derivative(s, derivative));
  }
  expect_the_closed_form(run());  // A start carries nothing.
}

TEST_F(CSensitivities, StartAnewInARestartThatHasNone) {
  double t = 0;
  double q = 10;
  smoothdae_state state{};
  state.t = &t;
  state.y = y0.data();
  state.yp = yp0.data();
  state.quadratures = &q;
  Table table(3);
  ok(smoothdae_restart_all(s, &state));
  ok(smoothdae_solve_all(s, 1, &end, table.arrays(), nullptr));
  table.q[0] -= q;
  expect_the_closed_form(table);
  expect_the_closed_form(run());
}

TEST_F(CSensitivities, BadDirectionsAreRefusedAndTheOldOnesStay) {
  const std::array<std::size_t, 3> indices = {2, 0, 0};
  const Numbers values = {1, 1, std::nan("")};
  const auto set = [&](smoothdae_entries entries, double t0 = 0, double scale = 0) {
    const smoothdae_direction direction = {{}, entries, {}, t0, scale};
    return smoothdae_set_directions(s, 1, &direction);
  };
  refused(set({1, indices.data(), values.data()}), "directions[0].y0.indices[0] is 2");
  refused(set({2, &indices[1], values.data()}), "twice");
  refused(set({1, nullptr, nullptr}), "directions[0].y0.values is NULL");
  refused(set({SIZE_MAX, nullptr, values.data()}), "has 2 unknowns");
  refused(set({1, nullptr, &values[2]}), "finite");
  refused(set({}, values[2]), "t0");
  refused(set({}, 0, -1), "scale");
  refused(smoothdae_set_directions(s, 1, nullptr), "directions is NULL");
  refused(smoothdae_set_sensitivities(s, 3, nullptr, 0, nullptr), "has 2 parameters");
  refused(smoothdae_set_sensitivities(s, 0, nullptr, 1, indices.data()), "y0_indices[0] is 2");
  expect_the_closed_form(run());
  ok(smoothdae_set_parameters(s, 1, p.data()));
  refused(start(), "has 1 parameters");
}

TEST_F(CSensitivities, BadFunctionsAndOptionsAreRefusedAndTheOldOnesStay) {
  refused(smoothdae_set_quadratures(s, 1, nullptr, nullptr), "integrands is NULL");
  refused(smoothdae_set_derived(s, 1, nullptr, total_derivative), "values is NULL");
  refused(smoothdae_set_derived(s, SIZE_MAX, total, nullptr), "count");
  refused(smoothdae_set_explicit_derivative(s, nullptr), "no explicit form");
  refused(smoothdae_set_events_derivative(s, total_derivative), "no events");
  refused(smoothdae_set_jump(s, 0, total, nullptr), "no events");
  refused(smoothdae_set_sensitivity_corrector(s, 3), "corrector is 3");
  refused(smoothdae_set_sensitivity_differences(s, -1, 0, 1e-3), "formula is -1");
  refused(smoothdae_set_sensitivity_differences(s, 0, 2, 1e-3), "increment is 2");
  refused(smoothdae_set_sensitivity_differences(s, 0, 0, 0), "factor");
  refused(smoothdae_set_quadrature_tolerances(s, -1, 0), "rtol");
  expect_the_closed_form(run());
}

TEST_F(CSensitivities, VectorTolerancesGoWithTheirQuadratures) {
  const Numbers loose = {1, 1};
  ok(smoothdae_set_quadratures(s, 0, nullptr, total_derivative));
  refused(smoothdae_set_quadrature_vector_tolerances(s, loose.data(), nullptr), "no quadratures");
  ok(smoothdae_set_quadratures(s, 2, residual, nullptr));
  ok(smoothdae_set_quadrature_vector_tolerances(s, loose.data(), loose.data()));
  ok(smoothdae_set_quadratures(s, 1, total, nullptr));
  expect_the_closed_form(run());
}

TEST_F(CSensitivities, BadStatesAreRefused) {
  Table table(3);
  refused(smoothdae_get_all(s, table.arrays()), "not been started");
  table = run();
  const smoothdae_state empty{};
  const smoothdae_ensemble ensemble{};
  refused(smoothdae_get_all(s, nullptr), "state is NULL");
  refused(smoothdae_interpolate_all(s, 1, nullptr), "state is NULL");
  refused(smoothdae_solve_all(s, 1, &end, nullptr, nullptr), "states is NULL");
  refused(smoothdae_solve_all(s, 1, nullptr, &empty, nullptr), "times is NULL");
  refused(smoothdae_solve_ensemble_all(s, &ensemble, 1, &end, nullptr, nullptr), "states is NULL");
  refused(smoothdae_restart_all(s, nullptr), "state is NULL");
  refused(smoothdae_restart_all(s, &empty), "is NULL");
  table.dy[3] = std::numeric_limits<double>::infinity();
  refused(smoothdae_restart_all(s, table.arrays()), "sensitivities[1].y[1]");
  ok(smoothdae_advance_to(s, 2));
  EXPECT_EQ(smoothdae_get_all(nullptr, &empty), SMOOTHDAE_INVALID_INPUT);
  EXPECT_EQ(smoothdae_set_directions(nullptr, 0, nullptr), SMOOTHDAE_INVALID_INPUT);
}

// A ball falls from y[0] under the gravity p[0], and keeps the share p[1] of its speed.
int fall(double /*t*/, In y, In p, double* f, void* /*data*/) {
  f[0] = y[1];
  f[1] = -p[0];
  return 0;
}

// It counts no calls, since threads share it.
int fall_derivative(double /*t*/, In /*y*/, In /*p*/, In dy, In dp, double* df, void* /*data*/) {
  df[0] = dy[1];
  df[1] = -dp[0];
  return 0;
}

int height(double /*t*/, In y, In /*yp*/, In /*p*/, double* g, void* /*data*/) {
  g[0] = y[0];
  return 0;
}

int height_derivative(double /*t*/, In /*y*/, In /*yp*/, In /*p*/, In dy, In /*dyp*/, In /*dp*/,
                      double* dg, void* data) {
  ++calls_in(data).events;
  dg[0] = dy[0];
  return 0;
}

int rebound(double /*t*/, In y, In /*yp*/, In p, double* after, void* /*data*/) {
  after[0] = y[0];
  after[1] = -p[1] * y[1];
  return 0;
}

int rebound_derivative(double /*t*/, In y, In /*yp*/, In p, In dy, In /*dyp*/, In dp, double* d,
                       void* data) {
  ++calls_in(data).jumps;
  d[0] = dy[0];
  d[1] = -p[1] * dy[1] - dp[1] * y[1];
  return 0;
}

// The directions are the gravity, the share and the height.
class CBall : public CSolver {
 protected:
  CBall() : CSolver(fall) {
    ok(smoothdae_set_parameters(s, 2, p.data()));
    ok(smoothdae_set_tolerances(s, 1e-9, 1e-9));
    ok(smoothdae_set_sensitivities(s, 2, nullptr, 1, nullptr));
    ok(smoothdae_set_events(s, 1, height, &falling));
    ok(smoothdae_set_jump(s, 0, rebound, nullptr));
  }

  void reach_a_bounce() {
    EXPECT_EQ(smoothdae_advance_to(s, 10), SMOOTHDAE_EVENT) << smoothdae_message(s);
    ok(smoothdae_get_all(s, table.arrays()));
  }

  // It comes at (1 + 2 e) sqrt(2 h / g).
  void expect_the_second_bounce() {
    const double first = std::sqrt(2 * y0[0] / p[0]);
    const double t = (1 + 2 * p[1]) * first;
    reach_a_bounce();
    EXPECT_THAT(table.t, near({t}));
    EXPECT_THAT(table.dt, near({-t / (2 * p[0]), 2 * first, t / (2 * y0[0])}));
  }

  void run() {
    ok(smoothdae_start(s, 0, y0.data(), nullptr));
    reach_a_bounce();
    expect_the_second_bounce();
  }

  Numbers p = {9.81, 0.8};
  Numbers y0 = {2, 0};
  int falling = -1;
  Table table{3};
};

TEST_F(CBall, TheTimeOfABounceMovesAsInTheClosedForm) {
  run();
  EXPECT_GT(smoothdae_statistics(s, SMOOTHDAE_COUNT_SENSITIVITY_RESIDUALS), 0);
  ok(smoothdae_set_explicit_derivative(s, fall_derivative));
  ok(smoothdae_set_events_derivative(s, height_derivative));
  ok(smoothdae_set_jump(s, 0, rebound, rebound_derivative));
  run();
  EXPECT_EQ(smoothdae_statistics(s, SMOOTHDAE_COUNT_SENSITIVITY_RESIDUALS), 0);
  EXPECT_EQ(calls.events, 2 * 3);
  EXPECT_EQ(calls.jumps, 3);
}

TEST_F(CBall, TheUserCanMakeTheJumpInARestart) {
  ok(smoothdae_set_events_derivative(s, height_derivative));
  ok(smoothdae_set_events(s, 1, height, &falling));
  ok(smoothdae_start(s, 0, y0.data(), nullptr));
  reach_a_bounce();
  for (std::size_t k = 0; k < 3; ++k) {
    table.dy[2 * k + 1] = -p[1] * table.dy[2 * k + 1] - (k == 1 ? table.y[1] : 0);
  }
  table.y[1] *= -p[1];
  smoothdae_state state = *table.arrays();
  state.yp = nullptr;
  ok(smoothdae_restart_all(s, &state));
  expect_the_second_bounce();
  EXPECT_EQ(calls.events, 0);
}

// After one bounce the speed is (1 + e) sqrt(2 g h) - g t.
TEST_F(CBall, TheMembersOfAnEnsembleGoOnThroughTheirJumps) {
  const Numbers rows = {9.81, 0.8, 9, 0.7, 8, 0.9};
  const Numbers times = {0.9, 1.1};
  const smoothdae_ensemble ensemble = {3, rows.data(), nullptr, nullptr, 2};
  Table all(3, 6);
  ok(smoothdae_set_explicit_derivative(s, fall_derivative));
  ok(smoothdae_start(s, 0, y0.data(), nullptr));
  ok(smoothdae_solve_ensemble_all(s, &ensemble, 2, times.data(), all.arrays(), nullptr));
  for (std::size_t row = 0; row < 6; ++row) {
    const double g = rows[row / 2 * 2];
    const double e = rows[row / 2 * 2 + 1];
    const double impact = std::sqrt(2 * g * y0[0]);
    EXPECT_THAT((Numbers{all.dy[6 * row + 1], all.dy[6 * row + 3], all.dy[6 * row + 5]}),
                near({(1 + e) * y0[0] / impact - times[row % 2], impact, (1 + e) * g / impact}));
  }
}

TEST_F(CBall, BadJumpsAreRefusedAndTheOldOnesStay) {
  refused(smoothdae_set_jump(s, 1, rebound, nullptr), "has 1 event functions");
  refused(smoothdae_set_jump(s, 0, nullptr, rebound_derivative), "jump is NULL");
  refused(smoothdae_set_derivative(s, residual_derivative), "smoothdae_set_explicit_derivative");
  run();
}

int kick(double /*t*/, const double* y, const double* /*yp*/, const double* /*p*/, double* after,
         void* speed) {
  after[0] = y[0];
  after[1] = y[1] + *static_cast<const double*>(speed);
  return 0;
}

// Kicks of 3 at t = 0 and of 5 at t = p[1] - 0.5 leave the height h + 3 t + 5 (t - p[1] + 0.5) - g
// t^2 / 2.
TEST_F(CBall, TimedJumpsHaveTheirOwnDataAndALag) {
  std::array<double, 2> speeds = {5, 3};
  std::array<smoothdae_timed_jump, 2> kicks = {
      {{-0.5, kick, nullptr, speeds.data(), 1, 1}, {0, kick, nullptr, &speeds[1], 0, 0}}};
  ok(smoothdae_set_timed_jumps(s, 2, kicks.data()));
  kicks[1].jump = nullptr;
  refused(smoothdae_set_timed_jumps(s, 2, kicks.data()), "jumps[1].jump");
  ok(smoothdae_set_record(s, 1));
  ok(smoothdae_start(s, 0, y0.data(), nullptr));
  ok(smoothdae_advance_to(s, 1));
  ok(smoothdae_get_all(s, table.arrays()));
  EXPECT_THAT((Numbers{table.y[0], table.dy[0], table.dy[2], table.dy[4]}),
              near({8.5 - p[0] / 2, -0.5, -5, 1}));
}

}  // namespace
}  // namespace smoothdae::test::c_sensitivity_test
