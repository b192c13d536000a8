// The Krylov method and non-negativity.
#include <gmock/gmock.h>

#include <cmath>
#include <memory>

#include "api/problems.hpp"

namespace smoothdae::test::krylov_test {
namespace {

// Solves with the chain's matrix, which is lower bidiagonal.
void substitute(double cj, Vector b) {
  for (std::size_t i = 0; i < b.size(); ++i) {
    b[i] = (b[i] + (i > 0 ? b[i - 1] : 0)) / (cj + 1);
  }
}

Krylov exact_preconditioner() {
  const auto cj_of_set_up = std::make_shared<double>();
  return {.set_up = [=](double /*t*/, ConstVector /*y*/, ConstVector /*yp*/,
                        double cj) { *cj_of_set_up = cj; },
          .precondition = [=](double /*t*/, ConstVector /*y*/, ConstVector /*yp*/, double /*cj*/,
                              Vector b) { substitute(*cj_of_set_up, b); }};
}

Result solve_chain(const Krylov& krylov, const Controller& controller = {}) {
  Problem problem = chain(200);
  problem.krylov = krylov;
  return solve(problem, {5}, {.rtol = 1e-8, .atol = 1e-10, .controller = controller});
}

Statistics expect_solved(const Krylov& krylov, const Controller& controller = {}) {
  const Result result = solve_chain(krylov, controller);
  EXPECT_TRUE(result.ok()) << result.report();
  EXPECT_NEAR(result.last.y[4], 625 * std::exp(-5) / 24, 1e-7);
  EXPECT_LT(result.statistics.steps, 400);
  EXPECT_EQ(result.statistics.factorizations, 0);
  return result.statistics;
}

TEST(Krylov, SolvesWithOrWithoutAPreconditionerUnderEveryController) {
  for (const std::string_view name : Controller::names()) {
    const Controller controller = Controller::named(name).value();
    const Statistics plain = expect_solved({}, controller);
    EXPECT_EQ(plain.jacobians, 0);
    EXPECT_EQ(plain.difference_residuals, plain.linear_iterations);
    const Statistics preconditioned = expect_solved(exact_preconditioner(), controller);
    EXPECT_GT(preconditioned.jacobians, 0);
    EXPECT_EQ(preconditioned.preconditioner_solves,
              preconditioned.linear_iterations + preconditioned.newton_iterations);
  }
}

TEST(Krylov, TheUsersProductTakesThePlaceOfDifferences) {
  Krylov krylov = exact_preconditioner();
  krylov.multiply = [](double /*t*/, ConstVector /*y*/, ConstVector /*yp*/, double cj,
                       ConstVector v, Vector av) {
    for (std::size_t i = 0; i < v.size(); ++i) {
      av[i] = (cj + 1) * v[i] - (i > 0 ? v[i - 1] : 0);
    }
  };
  const Statistics counts = expect_solved(krylov);
  EXPECT_GT(counts.linear_iterations, 0);
  EXPECT_EQ(counts.difference_residuals, 0);
}

TEST(Krylov, WithoutADimensionThePreconditionerIsADirectSolver) {
  Krylov krylov = exact_preconditioner();
  krylov.dimension = 0;
  EXPECT_EQ(expect_solved(krylov).linear_iterations, 0);
}

TEST(Krylov, EachFailureHasItsStatus) {
  Krylov refusing = exact_preconditioner();
  refusing.set_up = [](double /*t*/, ConstVector /*y*/, ConstVector /*yp*/, double /*cj*/) {
    return Evaluation::refuse;
  };
  EXPECT_EQ(solve_chain(refusing).status, Status::preconditioner_failed);
  for (const Evaluation answer : {Evaluation::refuse, Evaluation::stop}) {
    const Krylov failing{.precondition = [=](double /*t*/, ConstVector /*y*/, ConstVector /*yp*/,
                                             double /*cj*/, Vector /*b*/) { return answer; }};
    EXPECT_EQ(solve_chain(failing).status,
              answer == Evaluation::stop ? Status::stopped : Status::linear_solver_failed);
  }
}

TEST(Krylov, BadSettingsAreNamed) {
  using testing::HasSubstr;
  EXPECT_THAT(solve_chain({.dimension = 0}).message, HasSubstr("krylov.precondition"));
  EXPECT_THAT(solve_chain({.orthogonalized = 0}).message, HasSubstr("orthogonalized is 0"));
  EXPECT_THAT(solve_chain({.restarts = -1}).message, HasSubstr("restarts is -1"));
  EXPECT_THAT(solve_chain({.tolerance = 1}).message, HasSubstr("tolerance is 1"));
  Problem both = chain(3);
  both.krylov = Krylov();
  both.jacobian = chain_jacobian;
  EXPECT_THAT(solve(both, {1}).message, HasSubstr("one or the other"));
}

// At so loose a tolerance Robertson's reaction turns negative late on, and then blows up.
TEST(NonNegative, KeepsRobertsonFromBlowingUp) {
  const auto residual = [](double /*t*/, ConstVector y, ConstVector yp, Vector r) {
    r[0] = yp[0] + 0.04 * y[0] - 1e4 * y[1] * y[2];
    r[1] = yp[1] - 0.04 * y[0] + 1e4 * y[1] * y[2] + 3e7 * y[1] * y[1];
    r[2] = yp[2] - 3e7 * y[1] * y[1];
  };
  const Problem problem{.residual = residual, .y0 = {1, 0, 0}, .yp0 = {-0.04, 0.04, 0}};
  std::vector<double> times(120);
  for (std::size_t i = 0; i < times.size(); ++i) {
    times[i] = std::pow(1.3, i);
  }
  int negative_without_it = 0;
  for (const double tol : {3e-3, 2e-3, 1e-3, 5e-4, 2e-4, 1e-4}) {
    Options options{.rtol = tol, .atol = {tol, 1e-4 * tol, tol}};
    negative_without_it += solve(problem, times, options).last.y[0] < 0 ? 1 : 0;
    options.non_negative = {0, 1, 2};
    const Result result = solve(problem, times, options);
    ASSERT_TRUE(result.ok()) << result.report();
    for (const State& state : result.outputs) {
      EXPECT_THAT(state.y, testing::Each(testing::Ge(0)));
    }
    EXPECT_NEAR(result.last.y[2], 1, 10 * tol);
  }
  EXPECT_GT(negative_without_it, 0);
}

}  // namespace
}  // namespace smoothdae::test::krylov_test
