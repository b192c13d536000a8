#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <stdexcept>
#include <vector>

#include "api/plate.hpp"
#include "api/problems.hpp"
#include "smoothdae/smoothdae.h"

namespace smoothdae::test::sparse_test {
namespace {

using testing::Contains;
using testing::DoubleNear;
using testing::HasSubstr;
using testing::Pointwise;
using Numbers = std::vector<double>;

Problem sparse(Problem problem, std::vector<Position> pattern = {}) {
  problem.sparse = Sparse{std::move(pattern)};
  return problem;
}

// y[i] = sin(t + i). From t = (i + 1) / 20 on, a stiff term ties its error to a distant one.
Problem late_couplings(std::size_t size) {
  const auto residual = [=](double t, ConstVector y, ConstVector yp, Vector r) {
    const auto error = [&](std::size_t i) { return y[i] - std::sin(t + static_cast<double>(i)); };
    for (std::size_t i = 0; i < size; ++i) {
      const auto place = static_cast<double>(i);
      const double stiffness = 1e5 * std::max(t - (place + 1) / 20, 0.0);
      r[i] = yp[i] - std::cos(t + place) + stiffness * (error(i) - error((i + 7) % size));
    }
  };
  Problem problem{.residual = residual};
  for (std::size_t i = 0; i < size; ++i) {
    problem.y0.push_back(std::sin(i));
    problem.yp0.push_back(std::cos(i));
  }
  return problem;
}

// Van der Pol's oscillators, each of which drives the next while it is positive.
Problem rectified_oscillators(std::size_t count) {
  const auto residual = [=](double /*t*/, ConstVector y, ConstVector yp, ConstVector p, Vector r) {
    for (std::size_t i = 0; i < 2 * count; i += 2) {
      const double drive = i > 0 ? std::pow(std::max(y[i - 2], 0.0), 2) : 0;
      r[i] = yp[i] - y[i + 1];
      r[i + 1] = yp[i + 1] - p[0] * (1 - y[i] * y[i]) * y[i + 1] + y[i] - drive;
    }
  };
  Problem problem{
      .residual = residual, .y0 = Numbers(2 * count), .yp0 = Numbers(2 * count), .parameters = {5}};
  problem.y0[0] = -2;
  problem.yp0[1] = 2;
  return problem;
}

TEST(Sparse, SolvesTheHeatEquationWithAPatternGivenOrDetectedAndWithAJacobian) {
  const Plate plate{12};
  Problem with_jacobian = sparse(plate.problem(), plate.pattern());
  with_jacobian.jacobian = plate.jacobian();
  for (const Problem& problem :
       {sparse(plate.problem()), sparse(plate.problem(), plate.pattern()), with_jacobian}) {
    for (const Controller& controller : {Controller::h211b(), Controller::classic()}) {
      const Result result = solve(problem, {0.1}, {.controller = controller});
      ASSERT_TRUE(result.ok()) << result.message;
      EXPECT_THAT(result.last.y, Pointwise(DoubleNear(1e-5), plate.exact(0.1)));
    }
  }
}

TEST(Sparse, CallsDoNotGrowWithTheSize) {
  const Plate plate{60};
  const Options options{.rtol = 1e-4, .atol = 1e-4};
  const Statistics given =
      solve(sparse(plate.problem(), plate.pattern()), {0.01}, options).statistics;
  ASSERT_GT(given.jacobians, 0);
  // Greedy colouring takes up to 8 colours, and the checks and dF/dy' take up to 3 calls.
  EXPECT_LE(given.difference_residuals, (8 + 3) * given.jacobians);

  Solver solver(sparse(plate.problem()), options);
  ASSERT_EQ(solver.advance_to(0.01), Status::ok);
  // A detection takes about 4 calls for each of 4 colours in each of 6 rounds.
  EXPECT_LE(solver.statistics().residuals, given.residuals + 100 * given.jacobians);
  EXPECT_EQ(solver.pattern().size(), plate.pattern().size());
}

TEST(Sparse, TheOrderOfThePatternAndRepeatsInItDoNotMatter) {
  const Plate plate{5};
  const std::vector<Position> pattern = plate.pattern();
  std::vector<Position> jumbled(pattern.rbegin(), pattern.rend());
  jumbled.insert(jumbled.end(), pattern.begin(), pattern.begin() + 20);
  EXPECT_EQ(solve(sparse(plate.problem(), jumbled), {0.1}).last,
            solve(sparse(plate.problem(), pattern), {0.1}).last);
}

TEST(Sparse, FindsEntriesThatSwitchOnLate) {
  constexpr std::size_t size = 30;
  for (const std::vector<Position>& given : {std::vector<Position>{}, {{0, 7}}}) {
    Solver solver(sparse(late_couplings(size), given));
    ASSERT_EQ(solver.advance_to(0.01), Status::ok);
    EXPECT_EQ(solver.pattern().size(), size + given.size());
    ASSERT_EQ(solver.advance_to(3), Status::ok);
    EXPECT_NEAR(solver.state().y[size - 1], std::sin(3.0 + size - 1), 1e-6);
    EXPECT_EQ(solver.pattern().size(), 2 * size);
    EXPECT_THAT(solver.pattern(), Contains(Position{size - 1, 6}));
    EXPECT_LT(solver.statistics().steps, 300);
  }
}

TEST(Sparse, FindsEntriesWithoutWhichTheMatrixIsSingular) {
  const auto residual = [](double /*t*/, ConstVector y, ConstVector yp, Vector r) {
    r[0] = y[1] + y[2] - 1;
    r[1] = yp[2] + y[2];
    r[2] = y[0] - 2 * y[1];
  };
  const Result result =
      solve(sparse({.residual = residual, .y0 = {0, 0, 1}, .yp0 = {2, 1, -1}}, {{0, 0}}), {1});
  ASSERT_TRUE(result.ok()) << result.message;
  EXPECT_NEAR(result.last.y[0], 2 * (1 - std::exp(-1.0)), 1e-5);
}

// The Bari test set's E5. Its end depends on y[1] - y[2] - y[3] staying 0 to 13 digits, which takes
// entries that are lost in round-off at the start and stay weak.
TEST(Sparse, FindsWeakEntriesThatKeepALawOfConservation) {
  const auto f = [](double /*t*/, ConstVector y, Vector slope) {
    slope[0] = -7.89e-10 * y[0] - 1.1e7 * y[0] * y[2];
    slope[1] = 7.89e-10 * y[0] - 1.13e9 * y[1] * y[2];
    slope[3] = 1.1e7 * y[0] * y[2] - 1.13e3 * y[3];
    slope[2] = slope[1] - slope[3];
  };
  const Result result = solve(sparse({.explicit_form = ExplicitForm{f}, .y0 = {1.76e-3, 0, 0, 0}}),
                              {1e13}, {.rtol = 1e-6, .atol = 1.7e-24});
  EXPECT_NEAR(result.last.y[1], 8.86e-23, 1e-24);
}

TEST(Sparse, AgreesWithTheDenseSolverOnANonlinearProblem) {
  const Problem problem = rectified_oscillators(8);
  const Options options{.rtol = 1e-8, .atol = 1e-8};
  const Result dense = solve(problem, {20}, options);
  const Result result = solve(sparse(problem), {20}, options);
  ASSERT_TRUE(result.ok()) << result.message;
  EXPECT_THAT(result.last.y, Pointwise(DoubleNear(1e-6), dense.last.y));
  EXPECT_LT(result.statistics.steps, 1.05 * static_cast<double>(dense.statistics.steps));
}

TEST(Sparse, KeepsAMassMatrixThatIsNotDiagonal) {
  constexpr std::size_t size = 20;
  const auto residual = [](double /*t*/, ConstVector y, ConstVector yp, Vector r) {
    for (std::size_t i = 0; i < size; ++i) {
      r[i] = 2 * yp[i] + yp[(i + 7) % size] + 3 * y[i];
    }
  };
  const Result result = solve(
      sparse({.residual = residual, .y0 = Numbers(size, 1.0), .yp0 = Numbers(size, -1.0)}), {5});
  EXPECT_THAT(result.last.y, testing::Each(DoubleNear(std::exp(-5.0), 1e-7)));
  EXPECT_GT(result.statistics.factorizations, 4 * result.statistics.jacobians);
}

TEST(Sparse, ACopyContinuesBitForBitFromAnyStep) {
  const Solver fresh(sparse(rectified_oscillators(4)), {.rtol = 1e-4, .atol = 1e-4});
  Solver original = fresh;
  Solver copied = fresh;
  while (original.state().t < 15) {
    ASSERT_EQ(original.step_towards(15), Status::ok);
    copied = Solver(copied);
    copied.step_towards(15);
    ASSERT_EQ(copied.state(), original.state());
  }
  EXPECT_EQ(copied.statistics(), original.statistics());
}

TEST(Sparse, ARestartForgetsWhatWasFoundAndAReadPatternSparesTheSearch) {
  const Problem problem = sparse(rectified_oscillators(8));
  const Result fresh = solve(problem, {20});
  Solver solver(problem);
  solver.advance_to(30);
  const Result informed = solve(sparse(problem, solver.pattern()), {20});
  EXPECT_LT(informed.statistics.difference_residuals, fresh.statistics.difference_residuals);

  solver.restart({0, problem.y0, problem.yp0});
  solver.advance_to(20);
  EXPECT_EQ(solver.state(), fresh.last);
  EXPECT_EQ(solver.statistics(), fresh.statistics);
}

TEST(Sparse, AReplayRepeatsARunBitForBit) {
  const Problem problem = sparse(rectified_oscillators(4));
  const Result base = solve(problem, {15}, {.record = true});
  const Result again = solve(problem, {15}, {.replay = base.record});
  ASSERT_TRUE(again.ok()) << again.message;
  EXPECT_EQ(again.last, base.last);
}

// A pendulum of length 1 under a gravity of 1: (x, y, u, v, tension).
Residual pendulum(int index) {
  return [=](double /*t*/, ConstVector y, ConstVector yp, Vector r) {
    r[0] = yp[0] - y[2];
    r[1] = yp[1] - y[3];
    r[2] = yp[2] + y[4] * y[0];
    r[3] = yp[3] + y[4] * y[1] + 1;
    r[4] = index == 3 ? y[0] * y[0] + y[1] * y[1] - 1 : y[0] * y[2] + y[1] * y[3];
  };
}

TEST(Sparse, SolvesAProblemOfIndexThreeUpToAnEvent) {
  const auto x = [](double /*t*/, ConstVector y, ConstVector /*yp*/, Vector g) { g[0] = y[0]; };
  const Result result = solve(sparse({.residual = pendulum(3),
                                      .y0 = {1, 0, 0, 0, 0},
                                      .yp0 = {0, 0, 0, -1, 0},
                                      .events = {x, {Crossing::falling}, true},
                                      .indices = {1, 1, 2, 2, 3}}),
                              {3}, {.rtol = 1e-8, .atol = 1e-8});
  ASSERT_EQ(result.status, Status::event) << result.message;
  EXPECT_NEAR(result.last.t, 1.8540746773, 1e-6);  // The elliptic integral K(1/2).
  EXPECT_NEAR(result.last.y[4], 3, 1e-3);
}

TEST(Sparse, FindsConsistentValuesOfIndexTwo) {
  using enum Unknown;
  const Initialization wish{.unknowns = {derivative, derivative, derivative, derivative, value},
                            .differentiated_equations = {4}};
  const Solver solver(sparse({.residual = pendulum(2),
                              .y0 = {0.6, -0.8, 1.6, 1.2, 0},
                              .yp0 = Numbers(5),
                              .initialization = wish}));
  ASSERT_EQ(solver.status(), Status::ok) << solver.message();
  EXPECT_NEAR(solver.state().y[4], 0.8 + 4, 1e-5);  // cos + v^2
}

TEST(Sparse, ASingularProblemIsReported) {
  const auto residual = [](double /*t*/, ConstVector y, ConstVector yp, Vector r) {
    r[0] = yp[0] + y[0];
    r[1] = 0;
  };
  EXPECT_EQ(solve(sparse({.residual = residual, .y0 = {1, 0}, .yp0 = {-1, 0}}), {1}).status,
            Status::singular_matrix);
}

TEST(Sparse, AJacobianThatLeavesThePatternIsToldWhere) {
  Problem problem = sparse(chain(4), {{1, 0}, {3, 2}});
  problem.jacobian = chain_jacobian;
  EXPECT_THAT([&] { return solve(problem, {1}); },
              testing::ThrowsMessage<std::out_of_range>(
                  testing::AllOf(HasSubstr("(2, 1)"), HasSubstr("sparse.pattern"))));
}

TEST(Sparse, BadInputIsRefusedByName) {
  const auto complaint = [](const Problem& problem) {
    const Result result = solve(problem, {1});
    EXPECT_EQ(result.status, Status::invalid_input);
    return result.message;
  };
  EXPECT_THAT(complaint(sparse(chain(4), {{1, 0}, {2, 4}})),
              HasSubstr("sparse.pattern[1] is at (2, 4)"));
  Problem problem = sparse(chain(4));
  problem.jacobian = chain_jacobian;
  EXPECT_THAT(complaint(problem), HasSubstr("sparse.pattern is empty"));
  problem = sparse(chain(4));
  problem.band = Band{1, 0};
  EXPECT_THAT(complaint(problem), HasSubstr("sparse and band"));
  problem = sparse(chain(4));
  problem.krylov = Krylov{};
  EXPECT_THAT(complaint(problem), HasSubstr("sparse and krylov"));
}

int c_chain(double /*t*/, const double* y, const double* yp, const double* /*p*/, double* r,
            void* /*data*/) {
  for (std::size_t i = 0; i < 3; ++i) {
    r[i] = yp[i] + y[i] - (i > 0 ? y[i - 1] : 0);
  }
  return 0;
}

class SparseInC : public testing::Test {
 protected:
  ~SparseInC() override { smoothdae_destroy(solver); }

  smoothdae_status run() {
    smoothdae_start(solver, 0, problem.y0.data(), problem.yp0.data());
    return smoothdae_advance_to(solver, 1);
  }

  smoothdae_solver* solver = smoothdae_create(3, c_chain, nullptr);
  Problem problem = sparse(chain(3));
  std::vector<std::size_t> rows = std::vector<std::size_t>(5);
  std::vector<std::size_t> columns = rows;
};

TEST_F(SparseInC, GivesTheSameResultAndTellsThePattern) {
  ASSERT_EQ(smoothdae_set_sparse(solver, 0, nullptr, nullptr), SMOOTHDAE_OK);
  ASSERT_EQ(run(), SMOOTHDAE_OK);
  Numbers y(3);
  smoothdae_get_state(solver, nullptr, y.data(), nullptr);
  EXPECT_EQ(y, solve(problem, {1}).last.y);

  std::size_t count = 0;
  EXPECT_EQ(smoothdae_get_pattern(solver, 0, nullptr, nullptr, &count), SMOOTHDAE_OK);
  EXPECT_EQ(count, 5);
  EXPECT_EQ(smoothdae_get_pattern(solver, 5, rows.data(), columns.data(), &count), SMOOTHDAE_OK);
  EXPECT_THAT(rows, testing::ElementsAre(0, 1, 1, 2, 2));
  EXPECT_THAT(columns, testing::ElementsAre(0, 0, 1, 1, 2));
}

TEST_F(SparseInC, RefusesEntriesOutsideTheMatrixOrThePattern) {
  rows[1] = 3;
  EXPECT_EQ(smoothdae_set_sparse(solver, 2, rows.data(), columns.data()), SMOOTHDAE_INVALID_INPUT);
  EXPECT_THAT(smoothdae_message(solver), HasSubstr("[1] is at (3, 0)"));
  EXPECT_EQ(smoothdae_set_sparse(solver, 1, nullptr, columns.data()), SMOOTHDAE_INVALID_INPUT);

  ASSERT_EQ(smoothdae_set_sparse(solver, 1, rows.data(), columns.data()), SMOOTHDAE_OK);
  smoothdae_set_jacobian(solver, [](double, const double*, const double*, const double*, double,
                                    smoothdae_matrix* a, void*) {
    smoothdae_matrix_set(a, 1, 0, -1);
    return 0;
  });
  EXPECT_EQ(run(), SMOOTHDAE_INVALID_INPUT);
  EXPECT_THAT(smoothdae_message(solver), HasSubstr("(1, 0), which lies outside its pattern"));
}

}  // namespace
}  // namespace smoothdae::test::sparse_test
