// On real ranks, by MPI. All of them run every test.
#include "smoothdae/mpi.hpp"

#include <gmock/gmock.h>

#include <array>
#include <cmath>
#include <memory>
#include <stdexcept>

#include "harness/combinations.hpp"
#include "harness/digits.hpp"
#include "ranks/heat_slab.hpp"
#include "ranks/slices.hpp"
#include "smoothdae/mpi.h"
#include "smoothdae/petsc.h"
#include "smoothdae/petsc.hpp"

namespace smoothdae::test::mpi_test {
namespace {

using testing::HasSubstr;
using testset::SensitivityProblem;

Ranks world() {
  return mpi_ranks(MPI_COMM_WORLD);
}

// Each rank gets the nearest row of both its neighbours, and nothing else.
Cut slab_of(const SensitivityProblem& problem) {
  const std::size_t row = problem.statement.band->lower;
  Cut cut(world(), problem.statement.y0.size(), row);
  cut.with_halo = [cut, row](ConstVector slice) {
    Numbers whole = cut.padded(slice);
    const int rank = static_cast<int>(cut.ranks->rank());
    const auto trade = [&](int other, std::size_t sent, std::size_t received) {
      const int count = static_cast<int>(row);
      MPI_Sendrecv(&whole[sent], count, MPI_DOUBLE, other, 0, &whole[received], count, MPI_DOUBLE,
                   other, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    };
    const std::size_t end = cut.first + cut.count;
    if (cut.first > 0) {
      trade(rank - 1, cut.first, cut.first - row);
    }
    if (end < cut.total) {
      trade(rank + 1, end - row, end);
    }
    return whole;
  };
  return cut;
}

using Matrix = std::shared_ptr<std::remove_pointer_t<Mat>>;

Matrix matrix_of(std::size_t rows, PetscInt entries_in_a_row) {
  Mat a = nullptr;
  const auto size = static_cast<PetscInt>(rows);
  MatCreateAIJ(MPI_COMM_WORLD, size, size, PETSC_DETERMINE, PETSC_DETERMINE, entries_in_a_row,
               nullptr, entries_in_a_row, nullptr, &a);
  return {a, [](Mat done) { MatDestroy(&done); }};
}

// Columns that lie more than a band apart share a tangent.
PetscJacobian jacobian_of(const SensitivityProblem& problem, const Cut& cut) {
  std::vector<Position> pattern = problem.pattern;
  for (std::size_t i = 0; i < cut.total; ++i) {
    pattern.push_back({i, i});
  }
  std::erase_if(pattern, [&](Position at) { return at.row - cut.first >= cut.count; });
  const std::size_t groups = 2 * problem.statement.band->lower + 1;
  return [=, derivative = problem.by_hand.residual](double t, ConstVector y, ConstVector yp,
                                                    ConstVector p, double cj, Mat a) {
    const Numbers whole = cut.with_halo(y);
    std::vector<Numbers> columns(groups, Numbers(cut.total));
    for (std::size_t group = 0; group < groups; ++group) {
      Numbers dy(cut.total);
      Numbers dyp(cut.total);
      for (std::size_t j = group; j < cut.total; j += groups) {
        dy[j] = 1;
        dyp[j] = cj;
      }
      const Tangent d{dy, dyp, {}, columns[group]};
      derivative(t, whole, cut.padded(yp), p, {&d, 1});
    }
    for (const auto& [i, j] : pattern) {
      MatSetValue(a, static_cast<PetscInt>(i), static_cast<PetscInt>(j), columns[j % groups][i],
                  INSERT_VALUES);
    }
  };
}

// With the options of main() that have that prefix.
Problem statement_of(const SensitivityProblem& problem, const Cut& cut, const std::string& prefix) {
  Problem whole = problem.statement;
  whole.derivative = problem.by_hand.residual;
  whole.quadratures.derivative = problem.by_hand.quadratures;
  whole.derived.derivative = problem.by_hand.derived;
  Problem slice = slice_of(whole, cut);
  slice.krylov =
      PetscSolver(matrix_of(cut.count, 6).get(), jacobian_of(problem, cut), prefix).krylov();
  slice.krylov->dimension = prefix == "preonly_" ? 20 : 0;
  return slice;
}

Options options_of(const SensitivityProblem& problem, const Cut& cut) {
  return slice_of(Options{.rtol = problem.tol,
                          .atol = problem.tol,
                          .excluded_from_error_test = problem.excluded_from_error_test},
                  cut);
}

Result solve_in_slabs(const SensitivityProblem& problem, const std::string& prefix) {
  const Cut cut = slab_of(problem);
  Numbers times = problem.times;
  times.insert(times.begin(), 0);
  return joined(solve(statement_of(problem, cut, prefix), times, options_of(problem, cut)),
                *cut.ranks);
}

class Slabs : public testing::TestWithParam<std::tuple<std::string, std::string>> {
 protected:
  SensitivityProblem problem =
      std::get<0>(GetParam()) == "heat2d" ? testset::heat2d() : testset::foodweb();
  std::string prefix = std::get<1>(GetParam());
};

TEST_P(Slabs, MeetTheirReferencesAndRepeatBitForBit) {
  const Result result = solve_in_slabs(problem, prefix);
  ASSERT_TRUE(result.ok()) << result.message;
  const testset::Errors errors = errors_of(problem, result.outputs);
  EXPECT_TRUE(errors.within(bounds_for(testset::ResidualMethod::user, problem, problem.tol)))
      << errors.values << ", " << errors.sensitivities;
  const Result again = solve_in_slabs(problem, prefix);
  EXPECT_TRUE(again.outputs == result.outputs);
  EXPECT_EQ(again.statistics, result.statistics);
}

INSTANTIATE_TEST_SUITE_P(Mpi, Slabs,
                         testing::Values(std::tuple("heat2d", "schwarz_"),
                                         std::tuple("foodweb", "schwarz_"),
                                         std::tuple("foodweb", "preonly_")));

TEST(Mpi, GathersMoreThanOneMessageHolds) {
  const Ranks ranks = world();
  const auto letter_of = [&](std::size_t rank) {
    Bytes letter(rank + 1 == ranks->size() ? 20'000'000 : 1 + rank);
    letter.back() = static_cast<std::byte>(rank + 1);
    return letter;
  };
  const std::vector<Bytes> all = ranks->gather(letter_of(ranks->rank()));
  for (std::size_t rank = 0; rank < ranks->size(); ++rank) {
    EXPECT_TRUE(all.at(rank) == letter_of(rank)) << rank;
  }
}

TEST(Mpi, ACheckpointContinuesBitForBitWithANewKsp) {
  const SensitivityProblem problem = testset::heat2d(10);
  const Cut cut = slab_of(problem);
  Solver first(statement_of(problem, cut, "schwarz_"), options_of(problem, cut));
  first.advance_to(0.01);
  Solver second(statement_of(problem, cut, "schwarz_"));
  ASSERT_EQ(second.restore(first.checkpoint()), Status::ok) << second.message();
  first.advance_to(0.1);
  EXPECT_EQ(second.advance_to(0.1), Status::ok);
  EXPECT_TRUE(second.state() == first.state());
}

TEST(Mpi, MultigridKeepsTheIterationsFlat) {
  const auto iterations_per_step = [](std::size_t cells) {
    const testset::Heat2d heat{cells};
    testset::HeatSlab slab(heat, MPI_COMM_WORLD, "multigrid_");
    const Result result = solve(slab.statement(), {0.01}, {.rtol = 1e-5, .atol = 1e-5});
    EXPECT_LT(testset::largest_difference(result.last.y, slab.own(heat.exact(0.01))), 1e-5)
        << result.message;
    PetscInt iterations = 0;
    KSPGetTotalIterations(slab.petsc().ksp(), &iterations);
    return static_cast<double>(iterations) / static_cast<double>(result.statistics.steps);
  };
  const double coarse = iterations_per_step(30);
  EXPECT_GT(coarse, 1);
  EXPECT_LT(iterations_per_step(90), 1.5 * coarse);
}

// y' = -y, with one unknown on each rank.
Problem decay_with(const PetscSolver& petsc) {
  const auto residual = [](double /*t*/, ConstVector y, ConstVector yp, Vector r) {
    r[0] = yp[0] + y[0];
  };
  return {.residual = residual, .y0 = {1}, .yp0 = {-1}, .krylov = petsc.krylov(), .ranks = world()};
}

int set_diagonal(Mat a, double value) {
  PetscInt row = 0;
  MatGetOwnershipRange(a, &row, nullptr);
  return MatSetValue(a, row, row, value, INSERT_VALUES);
}

TEST(Petsc, AJacobianThatFailsOnOneRankFailsOnAll) {
  const bool is_last = world()->rank() + 1 == world()->size();
  const auto solve_with = [&](const std::function<Evaluation()>& fail) {
    const auto jacobian = [&](double /*t*/, ConstVector /*y*/, ConstVector /*yp*/, double cj,
                              Mat a) {
      const Evaluation answer = is_last ? fail() : Evaluation::ok;
      if (answer == Evaluation::ok) {
        set_diagonal(a, cj + 1);
      }
      return answer;
    };
    return solve(decay_with(PetscSolver(matrix_of(1, 1).get(), jacobian)), {1});
  };
  const Result recovered = solve_with(
      [calls = 0]() mutable { return ++calls == 1 ? Evaluation::refuse : Evaluation::ok; });
  EXPECT_NEAR(recovered.last.y[0], std::exp(-1), 1e-5) << recovered.message;
  EXPECT_EQ(solve_with([] { return Evaluation::refuse; }).status, Status::singular_matrix);
  EXPECT_THAT(solve_with([]() -> Evaluation { throw std::domain_error("no"); }).message,
              HasSubstr("exception: no"));
}

// y' = -y on a chain of 200 unknowns for each rank. The last rank spoils its first matrices.
TEST(Petsc, AMatrixThatFailsThePreconditionerOnlyShortensTheStep) {
  constexpr PetscInt size = 200;
  const bool is_last = world()->rank() + 1 == world()->size();
  for (const char* prefix :
       {"", "blocks_", "overlap_", "multigrid_", "sor_", "inner_sor_", "smoother_sor_", "icc_"}) {
    for (const double spoilt : {0.0, std::nan(""), HUGE_VAL}) {
      int calls = 0;
      const auto jacobian = [&](double /*t*/, ConstVector /*y*/, ConstVector /*yp*/, double cj,
                                Mat a) {
        PetscInt first = 0;
        MatGetOwnershipRange(a, &first, nullptr);
        const bool spoils = is_last && ++calls <= 2;
        for (PetscInt i = first; i < first + size; ++i) {
          MatSetValue(a, i, i, spoils && i == first ? spoilt : cj + 1, INSERT_VALUES);
          if (i > first) {
            MatSetValue(a, i, i - 1, -1e-3, INSERT_VALUES);
            MatSetValue(a, i - 1, i, -1e-3, INSERT_VALUES);
          }
        }
      };
      const auto f = [](double /*t*/, ConstVector y, Vector slope) {
        std::ranges::transform(y, slope.begin(), std::negate());
      };
      const PetscSolver petsc(matrix_of(size, 3).get(), jacobian, prefix);
      const Result result = solve({.explicit_form = ExplicitForm{f},
                                   .y0 = std::vector(size, 1.0),
                                   .krylov = petsc.krylov(),
                                   .ranks = world()},
                                  {1}, {.rtol = 1e-4});
      EXPECT_NEAR(result.last.y[0], std::exp(-1), 1e-3) << prefix << spoilt << result.message;
    }
  }
}

TEST(Petsc, BadInputAndAFailingKspAreReported) {
  const auto zero = [](double /*t*/, ConstVector /*y*/, ConstVector /*yp*/, double /*cj*/, Mat a) {
    set_diagonal(a, 0);
  };
  EXPECT_THROW(PetscSolver(nullptr, zero), std::invalid_argument);
  EXPECT_THROW(PetscSolver(matrix_of(1, 1).get(), {}), std::invalid_argument);
  PetscPushErrorHandler(PetscReturnErrorHandler, nullptr);
  EXPECT_THROW(PetscSolver(matrix_of(1, 1).get(), zero, "unknown_"), std::runtime_error);
  PetscPopErrorHandler();
  EXPECT_THAT(solve(decay_with(PetscSolver(matrix_of(2, 1).get(), zero)), {1}).message,
              HasSubstr("has 2 rows"));
  EXPECT_EQ(solve(decay_with(PetscSolver(matrix_of(1, 1).get(), zero)), {1}).status,
            Status::linear_solver_failed);
  EXPECT_THROW(static_cast<void>(mpi_ranks(MPI_COMM_NULL)), std::invalid_argument);
  EXPECT_EQ(smoothdae_mpi_ranks(MPI_COMM_NULL), nullptr);
}

TEST(Mpi, SharesTheDirectionsOfTheFoodWeb) {
  const SensitivityProblem problem = testset::foodweb().until(0.01);
  Problem statement = problem.statement;
  statement.derivative = problem.by_hand.residual;
  Numbers times = problem.times;
  times.insert(times.begin(), 0);
  const Result result =
      solve(statement, times, {.rtol = problem.tol, .atol = problem.tol}, world());
  ASSERT_TRUE(result.ok()) << result.message;
  EXPECT_TRUE(errors_of(problem, result.outputs)
                  .within(bounds_for(testset::ResidualMethod::user, problem, problem.tol)));
}

// y' = -p[0] p[1] p[2] y from 1, with all parameters 1.
class FromC : public testing::Test {
 protected:
  void share(int what) {
    smoothdae_ranks* const ranks = smoothdae_mpi_ranks(MPI_COMM_WORLD);
    EXPECT_EQ(smoothdae_set_ranks(solver(), ranks, 3), SMOOTHDAE_INVALID_INPUT);
    EXPECT_EQ(smoothdae_set_ranks(solver(), ranks, what), SMOOTHDAE_OK);
    smoothdae_destroy_ranks(ranks);
    smoothdae_set_parameters(solver(), ones.size(), ones.data());
  }
  smoothdae_solver* solver() { return handle.get(); }

  static int decay(double /*t*/, const double* y, const double* p, double* f, void* /*data*/) {
    f[0] = -p[0] * p[1] * p[2] * y[0];
    return 0;
  }

  const std::array<double, 3> ones = {1, 1, 1};
  std::unique_ptr<smoothdae_solver, decltype(&smoothdae_destroy)> handle{
      smoothdae_create_explicit(1, decay, nullptr), smoothdae_destroy};
};

TEST_F(FromC, TheStateIsSharedWithPetsc) {
  share(SMOOTHDAE_SHARE_STATE);
  const auto jacobian = [](double /*t*/, const double* /*y*/, const double* /*yp*/,
                           const double* /*p*/, double cj, Mat a,
                           void* /*data*/) { return set_diagonal(a, cj + 1); };
  KSP ksp = nullptr;
  EXPECT_EQ(smoothdae_set_petsc(nullptr, nullptr, jacobian, nullptr, &ksp),
            SMOOTHDAE_INVALID_INPUT);
  EXPECT_EQ(smoothdae_set_petsc(solver(), nullptr, jacobian, nullptr, &ksp),
            SMOOTHDAE_INVALID_INPUT);
  EXPECT_STREQ(smoothdae_message(solver()), "matrix is NULL");
  ASSERT_EQ(smoothdae_set_petsc(solver(), matrix_of(1, 1).get(), jacobian, nullptr, &ksp),
            SMOOTHDAE_OK);
  const double y0 = 1 + static_cast<double>(world()->rank());
  ASSERT_EQ(smoothdae_start(solver(), 0, &y0, nullptr), SMOOTHDAE_OK);
  EXPECT_EQ(smoothdae_set_tolerances(solver(), y0 == 1 ? -1 : 1e-8, 1e-8), SMOOTHDAE_INVALID_INPUT);
  EXPECT_THAT(smoothdae_message(solver()), HasSubstr("on rank 0, rtol"));
  EXPECT_EQ(smoothdae_set_controller(solver(), y0 == 1 ? "none" : "pi42"), SMOOTHDAE_INVALID_INPUT);
  EXPECT_EQ(smoothdae_set_stop_time(solver(), y0 == 1 ? std::nan("") : 2), SMOOTHDAE_INVALID_INPUT);
  EXPECT_EQ(smoothdae_set_stop_time(solver(), y0) == SMOOTHDAE_OK, world()->size() == 1);
  EXPECT_EQ(smoothdae_set_tolerances(solver(), 1e-8, 1e-8), SMOOTHDAE_OK);
  double y = 0;
  EXPECT_EQ(smoothdae_solve(solver(), 1, ones.data(), &y, nullptr), SMOOTHDAE_OK);
  EXPECT_NEAR(y, y0 * std::exp(-1), 1e-7);
  PetscInt iterations = 0;
  KSPGetTotalIterations(ksp, &iterations);
  EXPECT_GE(iterations, smoothdae_statistics(solver(), SMOOTHDAE_COUNT_STEPS));
}

TEST_F(FromC, DirectionsAreGathered) {
  std::array<double, 4> dy{};
  smoothdae_state state{};
  state.dy = dy.data();
  EXPECT_EQ(smoothdae_gather(solver(), &state), SMOOTHDAE_INVALID_INPUT);
  share(SMOOTHDAE_SHARE_DIRECTIONS);
  smoothdae_set_sensitivities(solver(), 3, nullptr, 1, nullptr);
  EXPECT_EQ(smoothdae_gather(solver(), &state), SMOOTHDAE_INVALID_INPUT);
  EXPECT_THAT(smoothdae_message(solver()), HasSubstr("not been started"));
  smoothdae_start(solver(), 0, ones.data(), nullptr);
  smoothdae_advance_to(solver(), 2);
  ASSERT_EQ(smoothdae_gather(solver(), &state), SMOOTHDAE_OK);
  const double y = std::exp(-2);
  EXPECT_THAT(dy,
              testing::Pointwise(testing::DoubleNear(1e-5), Numbers{-2 * y, -2 * y, -2 * y, y}));
}

TEST_F(FromC, MembersAreShared) {
  share(SMOOTHDAE_SHARE_MEMBERS);
  smoothdae_start(solver(), 0, ones.data(), nullptr);
  const Numbers starts = {1, 2, 3, 4, 5};
  const smoothdae_ensemble ensemble{starts.size(), nullptr, starts.data(), nullptr, 1};
  Numbers ends(starts.size());
  ASSERT_EQ(smoothdae_solve_ensemble(solver(), &ensemble, 1, ones.data(), ends.data(), nullptr),
            SMOOTHDAE_OK);
  for (std::size_t k = 0; k < starts.size(); ++k) {
    EXPECT_NEAR(ends[k], starts[k] * std::exp(-1), 1e-5);
  }
}

}  // namespace
}  // namespace smoothdae::test::mpi_test

int main(int argc, char** argv) {
  testing::InitGoogleMock(&argc, argv);
  const bool refused_before_the_start = smoothdae_mpi_ranks(MPI_COMM_WORLD) == nullptr;
  PetscInitializeNoArguments();
  PetscOptionsInsertString(nullptr,
                           "-schwarz_pc_type asm -schwarz_sub_pc_type lu -preonly_ksp_type preonly "
                           "-preonly_pc_type asm -preonly_sub_pc_type lu -multigrid_pc_type gamg "
                           "-blocks_pc_type bjacobi -overlap_pc_type asm -sor_pc_type sor "
                           "-inner_sor_pc_type bjacobi -inner_sor_sub_pc_type sor "
                           "-smoother_sor_pc_type gamg -smoother_sor_mg_levels_pc_type sor "
                           "-icc_pc_type bjacobi -icc_sub_pc_type icc "
                           "-unknown_pc_type no_such_thing");
  const int failures = RUN_ALL_TESTS();
  PetscFinalize();
  return refused_before_the_start ? failures : 1;
}
