// The C interface, against the C++ one that it wraps. docs/examples has programs in C itself.
#include <gmock/gmock.h>

#include <array>
#include <cmath>
#include <memory>
#include <stdexcept>
#include <vector>

#include "api/problems.hpp"
#include "smoothdae/smoothdae.h"

namespace smoothdae::test::c_api_test {
namespace {

using testing::HasSubstr;
using Handle = std::unique_ptr<smoothdae_solver, decltype(&smoothdae_destroy)>;
constexpr std::size_t size = 4;

// What the callbacks of the chain problem are to do from t = 1 on.
struct Script {
  int answer = 0;
  bool throws = false;
};

int residual(double t, const double* y, const double* yp, const double* p, double* r, void* data) {
  const auto& script = *static_cast<const Script*>(data);
  for (std::size_t i = 0; i < size; ++i) {
    r[i] = yp[i] + (p != nullptr ? p[0] : 1) * y[i] - (i > 0 ? y[i - 1] : 0);
  }
  if (t > 1 && script.throws) {
    throw std::runtime_error("from the model");
  }
  return t > 1 ? script.answer : 0;
}

int jacobian(double /*t*/, const double* /*y*/, const double* /*yp*/, const double* /*p*/,
             double cj, smoothdae_matrix* a, void* /*data*/) {
  for (std::size_t i = 0; i < size; ++i) {
    smoothdae_matrix_set(a, i, i, cj + 1);
    if (i > 0) {
      smoothdae_matrix_set(a, i, i - 1, -1);
    }
  }
  return 0;
}

class CApi : public testing::Test {
 protected:
  smoothdae_status start() { return smoothdae_start(s, 0, problem.y0.data(), problem.yp0.data()); }

  static State state_of(const smoothdae_solver* solver) {
    State state{0, std::vector<double>(size), std::vector<double>(size)};
    EXPECT_EQ(smoothdae_get_state(solver, &state.t, state.y.data(), state.yp.data()), SMOOTHDAE_OK);
    return state;
  }

  void expect_same_run_as(const Options& options) {
    ASSERT_EQ(start(), SMOOTHDAE_OK);
    ASSERT_EQ(smoothdae_advance_to(s, 3), SMOOTHDAE_OK) << smoothdae_message(s);
    const Result result = solve(problem, {3}, options);
    EXPECT_EQ(state_of(s), result.last);
    const auto count = [this](smoothdae_counter counter) {
      return smoothdae_statistics(s, counter);
    };
    EXPECT_EQ(
        result.statistics,
        (Statistics{
            count(SMOOTHDAE_COUNT_STEPS), count(SMOOTHDAE_COUNT_REJECTED),
            count(SMOOTHDAE_COUNT_FAILED), count(SMOOTHDAE_COUNT_RESIDUALS),
            count(SMOOTHDAE_COUNT_JACOBIANS), count(SMOOTHDAE_COUNT_FACTORIZATIONS),
            count(SMOOTHDAE_COUNT_NEWTON_ITERATIONS), count(SMOOTHDAE_COUNT_DIFFERENCE_RESIDUALS),
            count(SMOOTHDAE_COUNT_LINEAR_ITERATIONS), count(SMOOTHDAE_COUNT_LINEAR_FAILURES),
            count(SMOOTHDAE_COUNT_PRECONDITIONER_SOLVES),
            count(SMOOTHDAE_COUNT_EVENT_EVALUATIONS)}));
  }

  void expect_invalid(smoothdae_status status, const char* words) {
    EXPECT_EQ(status, SMOOTHDAE_INVALID_INPUT) << words;
    EXPECT_THAT(smoothdae_message(s), HasSubstr(words));
  }

  Problem problem = chain(size);
  Script script;
  Handle handle{smoothdae_create(size, residual, &script), smoothdae_destroy};
  smoothdae_solver* s = handle.get();
};

TEST_F(CApi, EveryOptionMeansWhatItDoesInCpp) {
  expect_same_run_as({});
  const std::vector<double> rtol = {1e-4, 1e-5, 1e-6, 1e-7};
  const std::vector<double> atol = {1e-9, 1e-8, 1e-7, 1e-6};
  const std::size_t excluded = 2;
  smoothdae_set_vector_tolerances(s, rtol.data(), atol.data());
  smoothdae_set_excluded_from_error_test(s, 1, &excluded);
  smoothdae_set_stop_time(s, 3);
  smoothdae_set_first_step(s, 1e-7);
  smoothdae_set_max_step(s, 0.05);
  smoothdae_set_max_order(s, 4);
  smoothdae_set_controller(s, " PI42");
  smoothdae_set_set_point(s, 0.1);
  smoothdae_set_newton_tolerance(s, 1e-4);
  smoothdae_set_limiter(s, 0.7);
  smoothdae_set_resolution(s, 0.01);
  expect_same_run_as({.rtol = rtol,
                      .atol = atol,
                      .controller = {.steps = pi42_filter,
                                     .set_point = 0.1,
                                     .newton_tolerance = 1e-4,
                                     .limiter = 0.7,
                                     .resolution = 0.01},
                      .stop_time = 3,
                      .first_step = 1e-7,
                      .max_step = 0.05,
                      .max_order = 4,
                      .excluded_from_error_test = {2}});
}

TEST_F(CApi, TakesABandAJacobianAndAFilter) {
  const Filter filter{.beta = {0.125, 0.25, 0.125}, .alpha = {0.375, 0.125}};
  smoothdae_set_filter(s, filter.beta.data(), filter.alpha.data());
  smoothdae_set_tolerances(s, 1e-8, 1e-7);
  smoothdae_set_band(s, 1, 0);
  problem.band = Band{1, 0};
  const Options options{.rtol = 1e-8, .atol = 1e-7, .controller = {.steps = filter}};
  expect_same_run_as(options);
  smoothdae_set_jacobian(s, jacobian);
  problem.jacobian = chain_jacobian;
  expect_same_run_as(options);
}

TEST_F(CApi, SolvesToAListOfTimesWithParameters) {
  const double rate = 2;
  smoothdae_set_parameters(s, 1, &rate);
  problem.yp0[0] = -rate;
  start();
  const std::array<double, 3> times = {0, 0.5, 2};
  std::array<double, 3 * size> y{};
  std::size_t reached = 0;
  EXPECT_EQ(smoothdae_solve(s, 3, times.data(), y.data(), &reached), SMOOTHDAE_OK);
  EXPECT_EQ(reached, 3U);
  for (std::size_t row = 0; row < 3; ++row) {
    EXPECT_NEAR(y[row * size + 1], times[row] * std::exp(-rate * times[row]), 1e-5);
  }

  script.answer = SMOOTHDAE_STOP;
  start();
  EXPECT_EQ(smoothdae_solve(s, 3, times.data(), y.data(), &reached), SMOOTHDAE_STOPPED);
  EXPECT_EQ(reached, 2U);
}

TEST_F(CApi, StepsInterpolatesAndCopies) {
  start();
  smoothdae_step_towards(s, 1);
  EXPECT_EQ(smoothdae_last_step(s), state_of(s).t);
  EXPECT_EQ(smoothdae_last_order(s), 1);
  std::array<double, size> y{};
  EXPECT_EQ(smoothdae_interpolate(s, state_of(s).t / 2, y.data(), nullptr), SMOOTHDAE_OK);
  EXPECT_NEAR(y[0], std::exp(-state_of(s).t / 2), 1e-12);

  const Handle copy(smoothdae_copy(s), smoothdae_destroy);
  smoothdae_advance_to(s, 2);
  smoothdae_advance_to(copy.get(), 2);
  EXPECT_EQ(state_of(copy.get()), state_of(s));
}

TEST_F(CApi, AStartKeepsTheStopTimeAndARestartClearsIt) {
  smoothdae_set_stop_time(s, 1);
  for (int run = 0; run < 2; ++run) {
    start();
    EXPECT_EQ(smoothdae_advance_to(s, 2), SMOOTHDAE_STOP_TIME);
  }
  const State there = state_of(s);
  EXPECT_EQ(smoothdae_restart(s, there.t, there.y.data(), there.yp.data()), SMOOTHDAE_OK);
  EXPECT_EQ(smoothdae_advance_to(s, 2), SMOOTHDAE_OK);
  smoothdae_set_stop_time(s, 3);
  smoothdae_clear_stop_time(s);
  EXPECT_EQ(smoothdae_advance_to(s, 4), SMOOTHDAE_OK);
}

TEST_F(CApi, AnOwnStepRuleHearsOfEveryAttempt) {
  const auto rule = [](const smoothdae_step_report* report, double* /*memory*/, void* data) {
    ++static_cast<std::int64_t*>(data)[report->attempt];
    return report->attempt == SMOOTHDAE_ATTEMPT_ACCEPTED ? 1.5 : 0.3;
  };
  std::array<std::int64_t, 3> heard{};
  smoothdae_set_step_rule(s, rule, heard.data());
  script.answer = SMOOTHDAE_REFUSE;
  start();
  EXPECT_EQ(smoothdae_advance_to(s, 2), SMOOTHDAE_REFUSED);
  EXPECT_THAT(heard, testing::Each(testing::Gt(0)));
  EXPECT_THAT(heard, testing::ElementsAre(smoothdae_statistics(s, SMOOTHDAE_COUNT_STEPS),
                                          smoothdae_statistics(s, SMOOTHDAE_COUNT_REJECTED),
                                          smoothdae_statistics(s, SMOOTHDAE_COUNT_FAILED)));
}

TEST_F(CApi, TheKrylovMethodAndNonNegativityMeanWhatTheyDoInCpp) {
  const auto set_up = [](double, const double*, const double*, const double*, double, void*) {
    return 0;
  };
  const auto precondition = [](double, const double*, const double*, const double*, double cj,
                               double* b, void*) {
    b[0] /= cj;
    return 0;
  };
  const auto multiply = [](double, const double*, const double*, const double*, double cj,
                           const double* v, double* av, void*) {
    for (std::size_t i = 0; i < size; ++i) {
      av[i] = (cj + 1) * v[i] - (i > 0 ? v[i - 1] : 0);
    }
    return 0;
  };
  expect_invalid(smoothdae_set_gmres(s, 3, 2, 9, 0.01), "smoothdae_set_krylov");
  smoothdae_set_krylov(s, set_up, precondition, multiply);
  expect_invalid(smoothdae_set_gmres(s, 3, 2, -1, 0.01), "restarts is -1");
  smoothdae_set_gmres(s, 3, 2, 9, 0.01);
  const std::size_t last = 3;
  smoothdae_set_non_negative(s, 1, &last);
  problem.krylov = Krylov{
      .set_up = [](double, ConstVector, ConstVector, double) {},
      .precondition = [](double, ConstVector, ConstVector, double cj, Vector b) { b[0] /= cj; },
      .multiply =
          [&](double t, ConstVector, ConstVector, double cj, ConstVector v, Vector av) {
            multiply(t, nullptr, nullptr, nullptr, cj, v.data(), av.data(), nullptr);
          },
      .dimension = 3,
      .orthogonalized = 2,
      .restarts = 9,
      .tolerance = 0.01};
  expect_same_run_as({.non_negative = {3}});
}

TEST_F(CApi, FindsInitialValuesAndEvents) {
  const auto half_gone = [](double, const double* y, const double*, const double*, double* g,
                            void*) {
    g[0] = g[1] = y[0] - 0.5;
    return 0;
  };
  std::array<int, size> codes = {1, -1, 0, 3};
  smoothdae_set_events(s, 2, half_gone, codes.data());
  expect_invalid(smoothdae_set_initialization(s, nullptr, codes.data(), nullptr, 1),
                 "signs[3] is 3");
  expect_invalid(smoothdae_set_initialization(s, nullptr, nullptr, nullptr, HUGE_VAL),
                 "time_scale is inf");
  codes = {SMOOTHDAE_FIND_DERIVATIVE, SMOOTHDAE_FIND_VALUE};
  EXPECT_EQ(smoothdae_set_initialization(s, codes.data(), nullptr, nullptr, 0), SMOOTHDAE_OK);
  problem.yp0.assign(size, 0.0);
  ASSERT_EQ(start(), SMOOTHDAE_OK);
  EXPECT_NEAR(state_of(s).yp[0], -1, 1e-9);
  EXPECT_NEAR(state_of(s).y[1], 1, 1e-9);

  EXPECT_EQ(smoothdae_advance_to(s, 1), SMOOTHDAE_EVENT);
  EXPECT_NEAR(state_of(s).t, std::log(2), 1e-5);
  std::array<int, 2> crossed{};
  smoothdae_get_crossed(s, crossed.data());
  EXPECT_THAT(crossed, testing::ElementsAre(0, -1));

  const std::array<int, size> first_equation = {1};
  smoothdae_set_initialization(s, codes.data(), nullptr, first_equation.data(), 1);
  script.answer = SMOOTHDAE_REFUSE;
  EXPECT_EQ(smoothdae_start(s, 2, problem.y0.data(), problem.yp0.data()),
            SMOOTHDAE_INCONSISTENT_START);
}

TEST_F(CApi, NoExceptionGetsOut) {
  script.throws = true;
  start();
  EXPECT_EQ(smoothdae_advance_to(s, 2), SMOOTHDAE_STOPPED);
  EXPECT_STREQ(smoothdae_message(s), "from the model");
  script.throws = false;
  EXPECT_EQ(smoothdae_advance_to(s, 2), SMOOTHDAE_OK);
  EXPECT_STREQ(smoothdae_message(s), "");
}

TEST_F(CApi, BadInputGetsAStatusAndAMessageAndChangesNothing) {
  expect_invalid(smoothdae_advance_to(s, 1), "smoothdae_start");
  expect_invalid(smoothdae_start(s, 0, nullptr, nullptr), "y0 is NULL");
  expect_invalid(smoothdae_start(s, std::nan(""), problem.y0.data(), problem.y0.data()),
                 "t0 is nan");
  expect_invalid(smoothdae_set_tolerances(s, 1e-3, -1), "atol is -1");
  expect_invalid(smoothdae_set_controller(s, "h211"), "h211b, pi42, h110, classic");
  expect_invalid(smoothdae_set_controller(s, nullptr), "name is NULL");
  expect_invalid(smoothdae_set_step_rule(s, nullptr, nullptr), "rule is NULL");
  expect_invalid(smoothdae_set_band(s, size, 0), "band.lower is 4");
  expect_invalid(smoothdae_set_max_steps(s, -1), "max_steps is -1");
  expect_same_run_as({});

  expect_invalid(smoothdae_interpolate(s, 0, nullptr, nullptr), "outside the last step");
  expect_invalid(smoothdae_solve(s, 1, nullptr, nullptr, nullptr), "times is NULL");
  smoothdae_set_band(s, 0, 0);
  expect_invalid(smoothdae_advance_to(s, 4), "problem has changed");
  smoothdae_set_jacobian(s, jacobian);
  start();
  expect_invalid(smoothdae_advance_to(s, 4), "outside the matrix or its band");
}

TEST(CApiWithoutASolver, AnswersEveryCall) {
  EXPECT_EQ(smoothdae_create(0, residual, nullptr), nullptr);
  EXPECT_EQ(smoothdae_create(1, nullptr, nullptr), nullptr);
  EXPECT_EQ(smoothdae_copy(nullptr), nullptr);
  EXPECT_EQ(smoothdae_advance_to(nullptr, 1), SMOOTHDAE_INVALID_INPUT);
  EXPECT_EQ(smoothdae_set_stop_time(nullptr, 1), SMOOTHDAE_INVALID_INPUT);
  EXPECT_EQ(smoothdae_get_state(nullptr, nullptr, nullptr, nullptr), SMOOTHDAE_INVALID_INPUT);
  EXPECT_EQ(smoothdae_matrix_set(nullptr, 0, 0, 1), SMOOTHDAE_INVALID_INPUT);
  EXPECT_EQ(smoothdae_statistics(nullptr, SMOOTHDAE_COUNT_STEPS), -1);
  EXPECT_THAT(smoothdae_message(nullptr), HasSubstr("NULL"));
  EXPECT_STREQ(smoothdae_status_name(SMOOTHDAE_NEWTON_FAILED), "newton_failed");
  EXPECT_STREQ(smoothdae_status_name(SMOOTHDAE_OUT_OF_MEMORY), "out_of_memory");
  smoothdae_destroy(nullptr);
}

}  // namespace
}  // namespace smoothdae::test::c_api_test
