// What allocates, and what happens where that is refused.
#include <gmock/gmock.h>

#include <pthread.h>

#include <array>
#include <atomic>
#include <cmath>
#include <cstddef>
#include <new>
#include <thread>

#include "allocator.hpp"
#include "api/problems.hpp"
#include "fortran_compat/caller.hpp"
#include "smoothdae/autodiff.hpp"
#include "smoothdae/smoothdae.h"

namespace smoothdae::test::allocation_test {
namespace {

TEST(Allocation, ASolverTakesAllItsMemoryWhenItIsMade) {
  const std::size_t at_first = allocations;
  Solver solver(chain(20));
  const std::size_t before = allocations;
  ASSERT_GT(before, at_first);
  solver.step_towards(1);
  solver.advance_to(50);
  EXPECT_EQ(allocations, before);
  EXPECT_EQ(solver.status(), Status::ok);
}

TEST(Allocation, AutomaticDifferentiationAllocatesInItsFirstCallAlone) {
  Problem problem{.y0 = std::vector(17, 1.0), .yp0 = std::vector(17, -1.0)};
  set_residual(problem, [](double /*t*/, auto y, auto yp, auto r) {
    for (std::size_t i = 0; i < r.size(); ++i) {
      r[i] = yp[i] + y[i] * y[i / 2];
    }
  });
  for (const std::optional<Krylov>& krylov : {std::optional<Krylov>(), std::optional(Krylov{})}) {
    problem.krylov = krylov;
    Solver solver(problem);
    solver.advance_to(0.01);
    const std::size_t before = allocations;
    EXPECT_EQ(solver.advance_to(1e4), Status::ok);
    EXPECT_EQ(allocations, before);
  }
}

// Runs to t = 1, and then again with everything that a restart can change.
void expect_restarts_without_allocation(Problem problem, const Options& options = {}) {
  problem.parameters = {1};
  const State start{problem.t0, problem.y0, problem.yp0};
  const std::vector<double> parameters = {2};
  Solver solver(problem, options);
  solver.advance_to(1);
  const State end = solver.state();
  const std::size_t before = allocations;
  const std::array statuses = {solver.restart(start, parameters, 0.5),
                               solver.advance_to(0.5),
                               solver.restart(solver.state()),
                               solver.set_stop_time(0.6),
                               solver.advance_to(0.6),
                               solver.restart(start),
                               solver.advance_to(1)};
  EXPECT_EQ(allocations, before);
  EXPECT_THAT(statuses, testing::Each(Status::ok));
  EXPECT_EQ(solver.state(), end);
}

TEST(Allocation, ARestartAllocatesNothing) {
  Problem problem = chain(20);
  expect_restarts_without_allocation(problem);
  expect_restarts_without_allocation(problem, {.record = true});
  problem.krylov = Krylov{};
  expect_restarts_without_allocation(problem);
}

TEST(Allocation, NorDoesItWithAnInitialization) {
  Problem problem = circle();
  problem.y0[2] = 0.3;
  problem.yp0 = {0, 0, 0};
  problem.initialization = {.unknowns = {Unknown::derivative, Unknown::derivative, Unknown::value},
                            .signs = {Sign::positive, Sign::any, Sign::any}};
  expect_restarts_without_allocation(problem);
  problem.initialization = {.differentiated_equations = {2}};
  problem.y0[2] = 0;
  expect_restarts_without_allocation(problem);
}

TEST(Allocation, NorDoSensitivitiesQuadraturesAndJumps) {
  const auto first = [](double, ConstVector y, ConstVector, Vector f) { f[0] = y[0] - 0.5; };
  const auto refill = [](double, ConstVector, ConstVector, Vector after) { after[0] = 1; };
  Problem problem{.residual = [](double, ConstVector y, ConstVector yp, ConstVector p,
                                 Vector r) { r[0] = yp[0] + p[0] * y[0]; },
                  .y0 = {1},
                  .yp0 = {-2},
                  .parameters = {2},
                  .events = {first, {Crossing::falling}},
                  .sensitivities = each_parameter(1),
                  .quadratures = {1, first},
                  .derived = {1, first}};
  problem.events.jumps = {{refill}};
  Solver solver(problem);
  const std::size_t before = allocations;
  const std::array statuses = {solver.advance_to(0.5), solver.advance_to(0.5)};
  EXPECT_EQ(allocations, before);
  EXPECT_THAT(statuses, testing::ElementsAre(Status::event, Status::ok));
  EXPECT_NEAR(solver.state().sensitivities[0].y[0], -std::exp(-1), 1e-4);  // y = 2 exp(-p t)
}

int decay_at_rate(double /*t*/, const double* y, const double* yp, const double* p, double* r,
                  void* /*data*/) {
  r[0] = yp[0] + p[0] * y[0];
  return 0;
}

TEST(Allocation, ARestartInCAllocatesNothing) {
  const double one = 1;
  const double two = 2;
  double y = 0;
  smoothdae_solver* solver = smoothdae_create(1, decay_at_rate, nullptr);
  smoothdae_set_parameters(solver, 1, &one);
  smoothdae_set_initialization(solver, nullptr, nullptr, nullptr, 1);
  smoothdae_start(solver, 0, &one, &one);
  const std::size_t before = allocations;
  const std::array statuses = {
      smoothdae_set_stop_time(solver, 0.5),   smoothdae_start(solver, 0, &one, &one),
      smoothdae_advance_to(solver, 0.5),      smoothdae_set_parameters(solver, 1, &two),
      smoothdae_restart(solver, 0, &one, &y), smoothdae_solve(solver, 1, &one, &y, nullptr)};
  EXPECT_EQ(allocations, before);
  EXPECT_THAT(statuses, testing::Each(SMOOTHDAE_OK));
  EXPECT_NEAR(y, std::exp(-2), 1e-5);
  smoothdae_destroy(solver);
}

#ifdef __GLIBC__
TEST(Allocation, NorDoesOneInCThatCarriesSensitivities) {
  const auto derivative = [](double /*t*/, const double* y, const double* /*yp*/, const double* p,
                             const double* dy, const double* dyp, const double* dp, double* dr,
                             void* /*data*/) {
    dr[0] = dyp[0] + p[0] * dy[0] + dp[0] * y[0];
    return 0;
  };
  const double one = 1;
  double t = 0;
  double y = 1;
  double yp = -1;
  double q = 0;
  double dy = 0;
  const smoothdae_state state = {&t, &y, &yp, &q, nullptr, nullptr, &dy, nullptr, nullptr, nullptr};
  smoothdae_solver* solver = smoothdae_create(1, decay_at_rate, nullptr);
  smoothdae_set_parameters(solver, 1, &one);
  smoothdae_set_sensitivities(solver, 1, nullptr, 0, nullptr);
  smoothdae_set_derivative(solver, derivative);
  smoothdae_set_quadratures(solver, 1, decay_at_rate, derivative);
  smoothdae_start(solver, t, &y, &yp);
  const std::size_t before = allocations;
  const std::array statuses = {smoothdae_restart(solver, t, &y, &yp),
                               smoothdae_advance_to(solver, 0.5), smoothdae_get_all(solver, &state),
                               smoothdae_restart_all(solver, &state),
                               smoothdae_solve_all(solver, 1, &one, &state, nullptr)};
  EXPECT_EQ(allocations, before);
  EXPECT_THAT(statuses, testing::Each(SMOOTHDAE_OK));
  EXPECT_NEAR(dy, -std::exp(-1), 1e-5);
  smoothdae_destroy(solver);
}

TEST(Allocation, AnEnsembleLosesNothingIfNoThreadCanHaveAStack) {
  pthread_attr_t usual;
  pthread_attr_t impossible;
  pthread_getattr_default_np(&usual);
  pthread_attr_init(&impossible);
  pthread_attr_setstacksize(&impossible, std::size_t{1} << 60U);
  pthread_setattr_default_np(&impossible);
  EXPECT_THROW(std::thread([] {}).join(), std::system_error);
  const auto results = solve_ensemble(circle(), std::vector<Member>(5), {1}, {}, 4);
  pthread_setattr_default_np(&usual);
  pthread_attr_destroy(&usual);
  pthread_attr_destroy(&impossible);
  const State end = solve(circle(), {1}).last;
  EXPECT_THAT(results, testing::Each(testing::Field(&Result::last, end)));
}
#endif

TEST(Allocation, ALegacyCallAllocatesNothingAfterTheFirstEvenToRestart) {
  Caller caller = Caller::robertson();
  caller.call(1);
  const std::size_t before = allocations;
  EXPECT_EQ(caller.call(100), 3);
  caller.info(1) = 0;
  EXPECT_EQ(caller.call(200), 3);
  EXPECT_EQ(allocations, before);
}

TEST(Allocation, AMatrixTooLargeForMemoryIsRefusedWithItsSize) {
  const Result result = solve(chain(1000), {1});
  EXPECT_EQ(result.status, Status::invalid_input);
  EXPECT_THAT(result.message, testing::HasSubstr("1000 by 1000"));
}

}  // namespace
}  // namespace smoothdae::test::allocation_test
