#include <gmock/gmock.h>

#include <cmath>
#include <cstddef>
#include <limits>
#include <vector>

#include "api/plate.hpp"
#include "api/problems.hpp"
#include "smoothdae/smoothdae.h"

namespace smoothdae::test::explicit_form_test {
namespace {

using testing::DoubleNear;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Pointwise;
using Numbers = std::vector<double>;

Problem decay_at_rate(double rate) {
  const auto f = [](double /*t*/, ConstVector y, ConstVector p, Vector slope) {
    slope[0] = -p[0] * y[0];
  };
  return {.explicit_form = ExplicitForm{f}, .y0 = {1}, .parameters = {rate}};
}

// M u' = L u, with the Laplacian L and M = I - L / 1000, which share their modes.
Problem heavy_plate(const Plate& plate, bool with_jacobian) {
  ExplicitForm form;
  form.f = [=](double /*t*/, ConstVector u, Vector f) {
    std::ranges::fill(f, 0.0);
    plate.for_each_entry([&](std::size_t i, std::size_t j, double value) { f[i] += value * u[j]; });
  };
  plate.for_each_entry([&](std::size_t i, std::size_t j, double value) {
    form.mass.push_back({i, j, -value / 1000});
    form.mass.push_back({i, j, i == j ? 1.0 : 0.0});
  });
  if (with_jacobian) {
    form.jacobian = [=](double /*t*/, ConstVector /*u*/, MatrixView a) {
      plate.for_each_entry([&](std::size_t i, std::size_t j, double value) { a(i, j) = value; });
    };
  }
  return {.explicit_form = form, .y0 = plate.exact(0)};
}

std::vector<Problem> in_every_shape(const Problem& dense, std::size_t half_width) {
  std::vector<Problem> problems = {dense, dense};
  problems.back().band = Band{half_width, half_width};
#ifdef SMOOTHDAE_HAS_KLU
  problems.push_back(dense);
  problems.back().sparse = Sparse{};
  if (dense.explicit_form->jacobian) {
    problems.back().sparse->pattern = {{0, 0}};  // M has all the others.
  }
#endif
  if (!dense.explicit_form->jacobian) {
    problems.push_back(dense);
    problems.back().krylov = Krylov{.dimension = 20};
  }
  return problems;
}

TEST(ExplicitForm, TakesTheInitialSlopeFromF) {
  Solver solver(decay_at_rate(2));
  EXPECT_THAT(solver.state().yp, ElementsAre(-2));
  EXPECT_EQ(solver.statistics().residuals, 1);
  ASSERT_EQ(solver.advance_to(1), Status::ok);
  EXPECT_NEAR(solver.state().y[0], std::exp(-2.0), 1e-6);

  ASSERT_EQ(solver.restart({.y = {1}}, {3}), Status::ok);
  solver.advance_to(1);
  EXPECT_EQ(solver.state(), solve(decay_at_rate(3), {1}).last);
}

TEST(ExplicitForm, AnEnsembleNeedsNoSlopes) {
  const auto results = solve_ensemble(decay_at_rate(1), {{{2}}, {{3}}}, {1}, {}, 1);
  EXPECT_EQ(results[1].last, solve(decay_at_rate(3), {1}).last);
}

TEST(ExplicitForm, SolvesWithAMassMatrixByEveryLinearSolver) {
  const Plate plate{5};
  const double slowing = 1 + plate.rate() / 1000;
  for (const bool with_jacobian : {false, true}) {
    for (const Problem& problem : in_every_shape(heavy_plate(plate, with_jacobian), plate.side)) {
      Solver solver(problem);
      ASSERT_EQ(solver.status(), Status::ok) << solver.message();
      EXPECT_THAT(solver.state().yp,
                  Pointwise(DoubleNear(1e-5), plate.exact(0, -plate.rate() / slowing)));
      ASSERT_EQ(solver.advance_to(0.1), Status::ok);
      EXPECT_THAT(solver.state().y, Pointwise(DoubleNear(1e-5), plate.exact(0.1 / slowing)));
    }
  }
}

TEST(ExplicitForm, SpendsNoCallsOnTheMassMatrixAndKeepsItApartFromAJacobian) {
  const Plate plate{5};
  for (const bool with_jacobian : {false, true}) {
    Problem problem = heavy_plate(plate, with_jacobian);
    problem.yp0 = Solver(problem).state().yp;
    problem.band = Band{5, 5};
    const Statistics counts = solve(problem, {0.5}).statistics;
    EXPECT_EQ(counts.difference_residuals, with_jacobian ? 0 : 11 * counts.jacobians);
    EXPECT_GT(counts.factorizations, 4 * counts.jacobians);
  }
}

TEST(ExplicitForm, DividesByADiagonalMassMatrix) {
  Problem problem = decay_at_rate(2);
  problem.explicit_form->mass = {{0, 0, 3}, {0, 0, 1}};
  Solver solver(problem);
  EXPECT_THAT(solver.state().yp, ElementsAre(-0.5));
  solver.advance_to(2);
  EXPECT_NEAR(solver.state().y[0], std::exp(-1.0), 1e-6);
}

TEST(ExplicitForm, FindsTheAlgebraicVariablesOfASingularMassMatrix) {
  const auto f = [](double /*t*/, ConstVector y, Vector slope) {
    slope[0] = -y[1];
    slope[1] = y[1] - y[0] * y[0];
  };
  Solver solver({.explicit_form = ExplicitForm{f, {{0, 0, 1}}}, .y0 = {2, 0}});
  EXPECT_THAT(solver.state().y, ElementsAre(2, DoubleNear(4, 1e-6)));
  EXPECT_NEAR(solver.state().yp[0], -4, 1e-6);
  ASSERT_EQ(solver.advance_to(1), Status::ok);
  EXPECT_NEAR(solver.state().y[0], 2.0 / 3, 1e-5);
}

// A capacitor between two nodes, each of which leaks to the ground.
TEST(ExplicitForm, StartsWithASingularMassMatrixThatHasNoZeroColumn) {
  const auto f = [](double /*t*/, ConstVector y, Vector slope) {
    slope[0] = -y[0];
    slope[1] = -y[1];
  };
  const ExplicitForm form{f, {{0, 0, 1}, {0, 1, -1}, {1, 0, -1}, {1, 1, 1}}};
  Solver solver({.explicit_form = form, .y0 = {1, -1}});
  EXPECT_THAT(solver.state().y, ElementsAre(1, -1));
  EXPECT_NEAR(solver.state().yp[0] - solver.state().yp[1], -1, 1e-4);
  ASSERT_EQ(solver.advance_to(2), Status::ok) << solver.message();
  EXPECT_NEAR(solver.state().y[0], std::exp(-1.0), 1e-5);
}

TEST(ExplicitForm, LeavesTheStartToAnInitializationIfThereIsOne) {
  const auto f = [](double /*t*/, ConstVector y, Vector slope) { slope[0] = 3 - y[0]; };
  const Solver solver({.explicit_form = ExplicitForm{f},
                       .y0 = {1},
                       .initialization = Initialization{.unknowns = {Unknown::value}}});
  EXPECT_NEAR(solver.state().y[0], 3, 1e-6);
}

TEST(ExplicitForm, ReportsAStartThatFCannotTake) {
  const Result result = solve(decay_at_rate(std::numeric_limits<double>::infinity()), {1});
  EXPECT_EQ(result.status, Status::inconsistent_start);
  EXPECT_THAT(result.message, HasSubstr("non-finite"));
}

TEST(ExplicitForm, BadInputIsRefusedByName) {
  const auto complaint = [](auto spoil) {
    Problem problem = heavy_plate({2}, true);
    spoil(problem);
    const Result result = solve(problem, {1});
    EXPECT_EQ(result.status, Status::invalid_input);
    return result.message;
  };
  EXPECT_THAT(complaint([](Problem& p) { p.explicit_form->f = {}; }),
              HasSubstr("explicit_form.f is not set"));
  EXPECT_THAT(complaint([](Problem& p) { p.residual = decay().residual; }), HasSubstr("residual"));
  EXPECT_THAT(complaint([](Problem& p) { p.jacobian = chain_jacobian; }), HasSubstr("jacobian"));
  EXPECT_THAT(complaint([](Problem& p) { p.krylov = Krylov{}; }), HasSubstr("krylov"));
  EXPECT_THAT(complaint([](Problem& p) { p.yp0 = {1}; }), HasSubstr("yp0 has 1 entries"));
  EXPECT_THAT(complaint([](Problem& p) {
                p.explicit_form->mass[3] = {4, 0, 1};
              }),
              HasSubstr("explicit_form.mass[3] is at (4, 0)"));
  EXPECT_THAT(complaint([](Problem& p) { p.explicit_form->mass[3].value = std::nan(""); }),
              HasSubstr("explicit_form.mass[3] is nan"));
  EXPECT_THAT(complaint([](Problem& p) {
                p.band = Band{1, 2};
              }),
              HasSubstr("is at (2, 0), outside the band"));
}

TEST(ExplicitForm, WorksInC) {
  smoothdae_solver* solver = smoothdae_create_explicit(
      1,
      [](double, const double* y, const double*, double* f, void*) {
        f[0] = -2 * y[0];
        return 0;
      },
      nullptr);
  const std::size_t zero = 0;
  const std::size_t one = 1;
  const double mass = 4;
  double y = 1;
  EXPECT_EQ(smoothdae_set_mass(solver, 1, &zero, &one, &mass), SMOOTHDAE_INVALID_INPUT);
  EXPECT_EQ(smoothdae_set_mass(solver, 1, &zero, &zero, &mass), SMOOTHDAE_OK);
  smoothdae_set_explicit_jacobian(
      solver, [](double, const double*, const double*, smoothdae_matrix* a, void*) {
        return static_cast<int>(smoothdae_matrix_set(a, 0, 0, -2));
      });
  ASSERT_EQ(smoothdae_start(solver, 0, &y, nullptr), SMOOTHDAE_OK);
  ASSERT_EQ(smoothdae_advance_to(solver, 2), SMOOTHDAE_OK);
  smoothdae_get_state(solver, nullptr, &y, nullptr);
  EXPECT_NEAR(y, std::exp(-1.0), 1e-6);
  EXPECT_EQ(smoothdae_statistics(solver, SMOOTHDAE_COUNT_DIFFERENCE_RESIDUALS), 0);
  smoothdae_destroy(solver);
}

TEST(ExplicitForm, CRefusesAMassMatrixForAResidual) {
  smoothdae_solver* solver = smoothdae_create(
      1, [](double, const double*, const double*, const double*, double*, void*) { return 0; },
      nullptr);
  EXPECT_EQ(smoothdae_set_mass(solver, 0, nullptr, nullptr, nullptr), SMOOTHDAE_INVALID_INPUT);
  EXPECT_THAT(smoothdae_message(solver), HasSubstr("smoothdae_create_explicit"));
  EXPECT_EQ(smoothdae_create_explicit(1, nullptr, nullptr), nullptr);
  smoothdae_destroy(solver);
}

}  // namespace
}  // namespace smoothdae::test::explicit_form_test
