// Problems of index 2 and 3, with the index of each variable declared.
#include <gmock/gmock.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <numbers>
#include <vector>

#include "api/problems.hpp"
#include "smoothdae/smoothdae.h"

namespace smoothdae::test::index_test {
namespace {

using testing::HasSubstr;

Options within(double tolerance) {
  return {.rtol = tolerance, .atol = tolerance};
}

double derivative_of_sine(std::size_t order, double t) {
  return std::sin(t + static_cast<double>(order) * std::numbers::pi / 2);
}

// y[0] = sin(t / unit), and each further variable is the derivative of the last by t / unit.
Problem sine_chain(std::size_t index, double unit = 1) {
  const auto residual = [unit](double t, ConstVector y, ConstVector yp, Vector r) {
    r[0] = y[0] - std::sin(t / unit);
    for (std::size_t i = 1; i < r.size(); ++i) {
      r[i] = unit * yp[i - 1] - y[i];
    }
  };
  Problem problem{.residual = residual, .y0 = {0, 1, 0}, .yp0 = {1 / unit, 0, -1 / unit}};
  problem.indices = {1, 2, 3};
  problem.y0.resize(index);
  problem.yp0.resize(index);
  problem.indices.resize(index);
  return problem;
}

void sine_chain_jacobian(double /*t*/, ConstVector /*y*/, ConstVector /*yp*/, double cj,
                         MatrixView a) {
  a(0, 0) = 1;
  for (std::size_t i = 1; i < a.size(); ++i) {
    a(i, i - 1) = cj;
    a(i, i) = -1;
  }
}

void solve_sine_chain(double /*t*/, ConstVector /*y*/, ConstVector /*yp*/, double cj, Vector b) {
  for (std::size_t i = 1; i < b.size(); ++i) {
    b[i] = cj * b[i - 1] - b[i];
  }
}

// The largest error of any variable at ten times. The run must succeed.
double chain_error(const Problem& problem, const Options& options, double unit = 1) {
  std::vector<double> times;
  for (int i = 1; i <= 10; ++i) {
    times.push_back(i * unit);
  }
  const Result result = solve(problem, times, options);
  EXPECT_EQ(result.status, Status::ok) << result.report();
  double error = 0;
  for (const State& state : result.outputs) {
    for (std::size_t i = 0; i < state.y.size(); ++i) {
      error =
          std::max(error, std::abs(state.y[i] - derivative_of_sine(i, state.t / std::abs(unit))));
    }
  }
  return error;
}

// Position, velocity and multiplier, with unit length and gravity, released level with the pivot.
// The energy stays 0, and so the multiplier is -3 times the height.
Problem pendulum(double unit = 1) {
  const auto residual = [unit](double /*t*/, ConstVector y, ConstVector yp, Vector r) {
    r[0] = unit * yp[0] - y[2];
    r[1] = unit * yp[1] - y[3];
    r[2] = unit * yp[2] + y[4] * y[0];
    r[3] = unit * yp[3] + y[4] * y[1] + 1;
    r[4] = y[0] * y[0] + y[1] * y[1] - 1;
  };
  return {.residual = residual,
          .y0 = {1, 0, 0, 0, 0},
          .yp0 = {0, 0, 0, -1 / unit, 0},
          .indices = {1, 1, 2, 2, 3}};
}

// 4 K(1/2), with K the complete elliptic integral of that parameter.
const double period = std::pow(std::tgamma(0.25), 2) / std::sqrt(std::numbers::pi);

double energy(const State& state) {
  return (state.y[2] * state.y[2] + state.y[3] * state.y[3]) / 2 + state.y[1];
}

// A mass held at 1. The multiplier bears the load, and nothing else moves.
template <class Load>
Problem held_mass(Load load) {
  const auto residual = [load](double t, ConstVector y, ConstVector yp, Vector r) {
    r[0] = yp[0] - y[1];
    r[1] = yp[1] + y[2] - load(t);
    r[2] = y[0] - 1;
  };
  return {.residual = residual, .y0 = {1, 0, load(0)}, .yp0 = {0, 0, 0}, .indices = {1, 2, 3}};
}

// The largest error of the multiplier at 100 times from `from` to `to`.
template <class Load>
double load_error(Load load, double from, double to, const Options& options) {
  Solver solver(held_mass(load), options);
  double error = 0;
  for (int i = 0; i < 100; ++i) {
    const double t = from + (to - from) * i / 99;
    EXPECT_EQ(solver.advance_to(t), Status::ok) << solver.message();
    error = std::max(error, std::abs(solver.state().y[2] - load(t)));
  }
  return error;
}

TEST(Indices, ChainsAreSolvedUnderEveryController) {
  for (const std::string_view name : Controller::names()) {
    SCOPED_TRACE(name);
    Options options = within(1e-7);
    options.controller = Controller::named(name).value();
    EXPECT_LT(chain_error(sine_chain(2), options), 1e-4);
    EXPECT_LT(chain_error(sine_chain(3), options), 1e-3);
  }
}

TEST(Indices, ErrorsFallWithTheTolerance) {
  for (const std::size_t index : {2U, 3U}) {
    double last = 1;
    for (const double tolerance : {1e-3, 1e-5, 1e-7, 1e-9}) {
      const double error = chain_error(sine_chain(index), within(tolerance));
      EXPECT_LT(error, last / 5) << "index " << index << " at " << tolerance;
      last = error;
    }
  }
}

TEST(Indices, WorkWithTheDefaultTolerancesAndBackwards) {
  EXPECT_LT(chain_error(sine_chain(3), {}), 1e-3);
  EXPECT_LT(chain_error(sine_chain(3), {}, -1), 1e-3);
}

TEST(Indices, ThePendulumKeepsItsLengthEnergyAndPeriod) {
  for (const double tolerance : {1e-4, 1e-6, 1e-8, 1e-10}) {
    SCOPED_TRACE(tolerance);
    const Result result = solve(pendulum(), {1, 2, 3, 4, 5, 6, period}, within(tolerance));
    ASSERT_EQ(result.status, Status::ok) << result.report();
    for (const State& state : result.outputs) {
      EXPECT_NEAR(std::hypot(state.y[0], state.y[1]), 1, 10 * tolerance);
      EXPECT_NEAR(energy(state), 0, 100 * tolerance);
      EXPECT_NEAR(state.y[4], -3 * state.y[1], std::sqrt(tolerance));
    }
    EXPECT_NEAR(result.last.y[1], 0, 100 * tolerance);
    EXPECT_LT(result.statistics.steps, 3000);
  }
}

TEST(Indices, TheUnitOfTimeDoesNotMatter) {
  const auto steps =
      static_cast<double>(solve(pendulum(), {period}, within(1e-6)).statistics.steps);
  for (const double unit : {1e-6, 1e6}) {
    SCOPED_TRACE(unit);
    const Result result = solve(pendulum(unit), {period * unit}, within(1e-6));
    ASSERT_EQ(result.status, Status::ok) << result.report();
    EXPECT_NEAR(result.last.y[1], 0, 1e-4);
    EXPECT_NEAR(static_cast<double>(result.statistics.steps), steps, steps / 10);
    EXPECT_LT(chain_error(sine_chain(3, unit), within(1e-7), unit), 1e-3);
  }
}

TEST(Indices, ANearOrFarFirstOutputTimeDoesNoHarm) {
  for (const double first : {1e-8, 1e-5, 1e-2, 1e3, 1e9}) {
    for (const bool swings : {false, true}) {
      Solver solver(swings ? pendulum() : sine_chain(3), within(1e-6));
      EXPECT_EQ(solver.step_towards(first), Status::ok) << first << solver.message();
      EXPECT_EQ(solver.advance_to(period), Status::ok) << first << solver.message();
      EXPECT_NEAR(solver.state().y[1], swings ? 0 : std::cos(period), 1e-4) << first;
    }
  }
}

TEST(Indices, AMultiplierFollowsALoadWhileThePositionRests) {
  const auto load = [](double t) { return std::cos(t); };
  EXPECT_LT(load_error(load, 0.1, 10, within(1e-6)), 0.1);
  EXPECT_LT(load_error(load, 0.1, 10, within(1e-10)), 1e-3);
}

TEST(Indices, AMultiplierStillFollowsALoadAfterItHasJumped) {
  const auto load = [](double t) { return std::cos(t) + std::floor(std::min(t, 3.5)); };
  EXPECT_LT(load_error(load, 5, 15, within(1e-8)), 0.1);
}

TEST(Indices, TheMultiplierIsAccurateAtAnyStopTime) {
  for (int i = 0; i < 40; ++i) {
    Options options = within(1e-6);
    options.stop_time = 1 + i / 400.0;
    const Result result = solve(pendulum(), {*options.stop_time}, options);
    ASSERT_EQ(result.status, Status::ok) << result.report();
    EXPECT_NEAR(result.last.y[4], -3 * result.last.y[1], 1e-3) << result.last.t;
  }
}

TEST(Indices, TheMultiplierIsAccurateAtAStopTimeJustPastAStep) {
  Solver scout(pendulum(), within(1e-6));
  scout.advance_to(1);
  scout.step_towards(2);
  Options options = within(1e-6);
  options.stop_time = scout.state().t + 1e-9;
  const Result result = solve(pendulum(), {1, *options.stop_time}, options);
  ASSERT_EQ(result.status, Status::ok) << result.report();
  EXPECT_NEAR(result.last.y[4], -3 * result.last.y[1], 1e-3);
}

TEST(Indices, WorkWithABandAndAJacobian) {
  Problem problem = sine_chain(3);
  problem.band = Band{1, 0};
  EXPECT_LT(chain_error(problem, within(1e-7)), 1e-3);
  problem.jacobian = sine_chain_jacobian;
  EXPECT_LT(chain_error(problem, within(1e-7)), 1e-3);
  problem.band.reset();
  EXPECT_LT(chain_error(problem, within(1e-7)), 1e-3);
}

TEST(Indices, WorkWithGmres) {
  for (const std::size_t index : {2U, 3U}) {
    for (const std::size_t dimension : {0U, 5U}) {
      Problem problem = sine_chain(index);
      problem.krylov = Krylov{.precondition = solve_sine_chain, .dimension = dimension};
      EXPECT_LT(chain_error(problem, within(1e-7)), 1e-3) << index << ", " << dimension;
    }
  }
}

TEST(Indices, GmresWithoutAPreconditionerKeepsTheConstraintOrFails) {
  Problem problem = pendulum();
  problem.krylov = Krylov{};
  for (const State& state : solve(problem, {0.3, 0.6}, within(1e-6)).outputs) {
    EXPECT_NEAR(std::hypot(state.y[0], state.y[1]), 1, 1e-5) << state.t;
  }
}

TEST(Indices, WorkWithAnInitialization) {
  Problem problem = sine_chain(2);
  problem.y0 = {0.3, 5};
  problem.yp0 = {0, 0};
  problem.initialization = {.unknowns = {Unknown::both, Unknown::value},
                            .differentiated_equations = {0}};
  const Solver solver(problem, within(1e-7));
  ASSERT_EQ(solver.status(), Status::ok) << solver.message();
  EXPECT_NEAR(solver.state().y[0], 0, 1e-7);
  EXPECT_NEAR(solver.state().y[1], 1, 1e-5);
  EXPECT_LT(chain_error(problem, within(1e-7)), 1e-4);
}

TEST(Indices, LaterOutputsAndCopiesChangeNothing) {
  const Result whole = solve(pendulum(), {1, 5}, within(1e-6));
  Solver original(pendulum(), within(1e-6));
  for (const double t : {1.0, 1.001, 2.0, 3.5}) {
    original.advance_to(t);
  }
  Solver copy = original;
  EXPECT_EQ(copy.advance_to(5), Status::ok);
  EXPECT_EQ(copy.state(), whole.last);
  EXPECT_EQ(copy.statistics(), whole.statistics);
}

TEST(Indices, ThePendulumGoesOnAfterARestart) {
  Solver solver(pendulum(), within(1e-6));
  for (int i = 1; i <= 7; ++i) {
    ASSERT_EQ(solver.advance_to(period * i / 7), Status::ok) << solver.message();
    ASSERT_EQ(solver.restart(solver.state()), Status::ok);
  }
  EXPECT_NEAR(solver.state().y[1], 0, 1e-3);
}

// As when an event falls just before an output time.
TEST(Indices, AnOutputTimeJustAfterARestartDoesNoHarm) {
  for (const double gap : {1e-9, 1e-7, 1e-5}) {
    Solver solver(pendulum(), within(1e-6));
    solver.advance_to(1);
    solver.restart(solver.state());
    EXPECT_EQ(solver.advance_to(1 + gap), Status::ok) << gap;
    EXPECT_EQ(solver.advance_to(period), Status::ok) << gap;
    EXPECT_NEAR(energy(solver.state()), 0, 1e-4) << gap;
  }
}

TEST(Indices, AllOnesAreTheSameAsNone) {
  Problem problem = circle();
  problem.indices = {1, 1, 1};
  EXPECT_EQ(solve(problem, {5}, {.stop_time = 5}).last,
            solve(circle(), {5}, {.stop_time = 5}).last);
}

TEST(Indices, BadOnesAreRefusedByName) {
  const auto complaint = [](std::vector<int> indices) {
    Problem problem = sine_chain(3);
    problem.indices = std::move(indices);
    const Result result = solve(problem, {1});
    EXPECT_EQ(result.status, Status::invalid_input);
    return result.message;
  };
  EXPECT_THAT(complaint({1, 2, 4}), HasSubstr("indices[2] is 4"));
  EXPECT_THAT(complaint({0, 2, 3}), HasSubstr("indices[0] is 0"));
  EXPECT_THAT(complaint({1, -2, 3}), HasSubstr("indices[1] is -2"));
  EXPECT_THAT(complaint({1, 2}), HasSubstr("indices"));
  EXPECT_THAT(complaint({1, 2, 3, 3}), HasSubstr("indices"));
}

int c_chain(double t, const double* y, const double* yp, const double* /*p*/, double* r,
            void* /*data*/) {
  r[0] = y[0] - std::sin(t);
  r[1] = yp[0] - y[1];
  r[2] = yp[1] - y[2];
  return 0;
}

TEST(Indices, AreDeclaredInCToo) {
  const std::unique_ptr<smoothdae_solver, decltype(&smoothdae_destroy)> handle(
      smoothdae_create(3, c_chain, nullptr), smoothdae_destroy);
  smoothdae_solver* const s = handle.get();
  const Problem problem = sine_chain(3);
  const std::array bad = {1, 2, 4};
  ASSERT_EQ(smoothdae_set_indices(s, problem.indices.data()), SMOOTHDAE_OK);
  EXPECT_EQ(smoothdae_set_indices(s, bad.data()), SMOOTHDAE_INVALID_INPUT);
  EXPECT_THAT(smoothdae_message(s), HasSubstr("indices"));
  EXPECT_EQ(smoothdae_set_indices(nullptr, bad.data()), SMOOTHDAE_INVALID_INPUT);

  ASSERT_EQ(smoothdae_start(s, 0, problem.y0.data(), problem.yp0.data()), SMOOTHDAE_OK);
  ASSERT_EQ(smoothdae_advance_to(s, 5), SMOOTHDAE_OK) << smoothdae_message(s);
  std::vector<double> y(3);
  smoothdae_get_state(s, nullptr, y.data(), nullptr);
  EXPECT_EQ(y, solve(problem, {5}).last.y);

  EXPECT_EQ(smoothdae_set_indices(s, nullptr), SMOOTHDAE_OK);
  EXPECT_EQ(smoothdae_advance_to(s, 6), SMOOTHDAE_INVALID_INPUT);
}

}  // namespace
}  // namespace smoothdae::test::index_test
