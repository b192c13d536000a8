// Problems whose matrices, products and sensitivities come from automatic differentiation.
#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <vector>

#include "api/problems.hpp"
#include "smoothdae/autodiff.hpp"

namespace smoothdae::test::derivative_test {
namespace {

using testing::HasSubstr;

constexpr std::size_t size = 30;

// y[i] = (p t)^i exp(-p t) / i!
const auto chain_slope = [](double /*t*/, auto y, auto p, auto f) {
  for (std::size_t i = 0; i < f.size(); ++i) {
    f[i] = p[0] * ((i > 0 ? y[i - 1] : 0) - y[i]);
  }
};

Problem implicit_chain() {
  Problem problem = chain(size);
  problem.parameters = {1};
  set_residual(problem, [](double t, auto y, auto yp, auto p, auto r) {
    chain_slope(t, y, p, r);
    for (std::size_t i = 0; i < r.size(); ++i) {
      r[i] = yp[i] - r[i];
    }
  });
  return problem;
}

Problem explicit_chain() {
  return {.explicit_form = explicit_form_of(chain_slope), .y0 = chain(size).y0, .parameters = {1}};
}

std::vector<Problem> with_every_linear_solver(const Problem& problem) {
  std::vector<Problem> problems(3, problem);
  problems[1].band = Band{.lower = 1};
  problems[2].krylov = Krylov{};
#ifdef SMOOTHDAE_HAS_KLU
  problems.push_back(problem);
  problems.back().sparse = Sparse{};
  problems.push_back(problem);
  problems.back().sparse = Sparse{{{1, 0}}};
#endif
  return problems;
}

const Options tight{.rtol = 1e-8, .atol = 1e-10};

TEST(Derivative, TakesThePlaceOfDifferencesInEveryLinearSolver) {
  for (const Problem& form : {implicit_chain(), explicit_chain()}) {
    for (const Problem& problem : with_every_linear_solver(form)) {
      for (const Controller& controller : {Controller::h211b(), Controller::classic()}) {
        const Result result = solve(problem, {5}, {1e-8, 1e-10, controller});
        ASSERT_TRUE(result.ok()) << result.message;
        EXPECT_NEAR(result.last.y[4], 625 * std::exp(-5) / 24, 1e-7);
        EXPECT_EQ(result.statistics.difference_residuals, 0);
        EXPECT_EQ(result.statistics.failed, 0);
      }
    }
  }
}

TEST(Derivative, GivesSensitivitiesWithEveryLinearSolver) {
  for (const Problem& form : {implicit_chain(), explicit_chain()}) {
    for (Problem& problem : with_every_linear_solver(form)) {
      problem.sensitivities = each_parameter(1);
      const Result result = solve(problem, {5}, tight);
      ASSERT_TRUE(result.ok()) << result.message;
      EXPECT_NEAR(result.last.sensitivities[0].y[4], (4 - 5) * 625 * std::exp(-5) / 24, 1e-6);
      EXPECT_EQ(result.statistics.sensitivity_residuals, 0);
    }
  }
}

// The entries of this matrix are the same sums either way.
TEST(Derivative, GivesTheRunOfAJacobianWrittenByHand) {
  Problem problem = implicit_chain();
  problem.band = Band{.lower = 1};
  const Result derived = solve(problem, {5}, tight);
  problem.jacobian = chain_jacobian;
  const Result by_hand = solve(problem, {5}, tight);
  EXPECT_EQ(derived.last, by_hand.last);
  EXPECT_EQ(derived.statistics, by_hand.statistics);
}

TEST(Derivative, YieldsToTheUsersJacobianAndProduct) {
  Problem problem = implicit_chain();
  problem.jacobian = [](double, ConstVector, ConstVector, double, MatrixView) {
    return Evaluation::stop;
  };
  EXPECT_EQ(solve(problem, {1}).status, Status::stopped);
  problem.jacobian = {};
  problem.krylov = Krylov{.multiply = [](double, ConstVector, ConstVector, double, ConstVector,
                                         Vector) { return Evaluation::stop; }};
  EXPECT_EQ(solve(problem, {1}).status, Status::stopped);
}

TEST(Derivative, ItsRefusalsAndBadValuesAreReported) {
  for (Problem& problem : with_every_linear_solver(implicit_chain())) {
    problem.derivative = [](double, ConstVector, ConstVector, Tangents) {
      return Evaluation::refuse;
    };
    EXPECT_EQ(solve(problem, {1}).status, Status::refused);
    problem.derivative = [](double, ConstVector, ConstVector, Tangents) {
      return Evaluation::stop;
    };
    EXPECT_EQ(solve(problem, {1}).status, Status::stopped);
  }
  Problem problem = implicit_chain();
  problem.krylov = Krylov{};
  problem.derivative = [](double, ConstVector, ConstVector, Tangents tangents) {
    std::ranges::fill(tangents[0].result, std::nan(""));
  };
  EXPECT_EQ(solve(problem, {1}).status, Status::non_finite);
}

TEST(Derivative, MustBelongToTheFormOfTheProblem) {
  Problem problem = explicit_chain();
  problem.derivative = implicit_chain().derivative;
  const Result result = solve(problem, {1});
  EXPECT_EQ(result.status, Status::invalid_input);
  EXPECT_THAT(result.message, HasSubstr("explicit_form.derivative"));
}

TEST(Derivative, ACopyOfASolverGoesOnLikeTheOriginal) {
  for (const Problem& problem : with_every_linear_solver(implicit_chain())) {
    Solver alone(problem);
    alone.advance_to(1e-3);
    std::vector<Solver> copies{alone, alone};
    copies.erase(copies.begin());
    ASSERT_EQ(alone.advance_to(50), Status::ok);
    ASSERT_EQ(copies[0].advance_to(50), Status::ok);
    EXPECT_EQ(copies[0].state(), alone.state());
  }
}

// The second tank stays empty, where the slope of its outflow is infinite.
TEST(Derivative, DifferencesStepInWhereASlopeIsInfinite) {
  const auto outflow = [](double /*t*/, auto level, auto f) {
    using std::abs, std::sqrt;
    f[0] = -sqrt(abs(level[0]));
    f[1] = -sqrt(abs(level[1]));
  };
  const Result result = solve({.explicit_form = explicit_form_of(outflow), .y0 = {1, 0}}, {1});
  ASSERT_TRUE(result.ok()) << result.message;
  EXPECT_NEAR(result.last.y[0], 0.25, 1e-5);
  EXPECT_EQ(result.last.y[1], 0);
}

// y[i] = sin(t + i). From t = (i + 1) / 20 on, a stiff term ties its error to a distant one.
Problem late_couplings() {
  Problem problem;
  set_residual(problem, [](double t, auto y, auto yp, auto r) {
    const auto error = [&](std::size_t i) { return y[i] - std::sin(t + static_cast<double>(i)); };
    for (std::size_t i = 0; i < size; ++i) {
      const auto place = static_cast<double>(i);
      const double stiffness = 1e5 * std::max(t - (place + 1) / 20, 0.0);
      r[i] = yp[i] - std::cos(t + place) + stiffness * (error(i) - error((i + 7) % size));
    }
  });
  for (std::size_t i = 0; i < size; ++i) {
    problem.y0.push_back(std::sin(i));
    problem.yp0.push_back(std::cos(i));
  }
  return problem;
}

TEST(Derivative, FindsEntriesThatSwitchOnLate) {
  for (const Problem& problem : with_every_linear_solver(late_couplings())) {
    if (problem.band || problem.krylov) {
      continue;
    }
    Solver solver(problem);
    ASSERT_EQ(solver.advance_to(3), Status::ok);
    EXPECT_NEAR(solver.state().y[size - 1], std::sin(3.0 + size - 1), 1e-6);
    EXPECT_EQ(solver.pattern().size(),
              problem.sparse ? 2 * size + problem.sparse->pattern.size() : 0);
    EXPECT_LT(solver.statistics().steps, 300);
    EXPECT_EQ(solver.statistics().difference_residuals, 0);
  }
}

}  // namespace
}  // namespace smoothdae::test::derivative_test
