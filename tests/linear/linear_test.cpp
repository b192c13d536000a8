#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <limits>
#include <stdexcept>
#include <vector>

#include "base/vectors.hpp"
#include "linear/matrix_formats.hpp"
#include "linear/unweighted_model.hpp"

namespace smoothdae::linear::linear_test {
namespace {

using namespace jacobian;

using testing::DoubleNear;
using testing::Pointwise;
using Numbers = std::vector<double>;

TEST(WeightedNorm, IsTheRootMeanSquareWithMaskedEntriesAsZeros) {
  const Numbers inverse_weights = {1, 0.5, 0, 2};
  EXPECT_DOUBLE_EQ(WeightedNorm(inverse_weights, 4)(Numbers{3, 8, 99, 0}), 2.5);
}

TEST(WeightedNorm, IsTheLargestOverTheChosenParts) {
  const Blocks blocks{.state = 2, .quadratures = 1, .directions = 1};
  const Numbers ones(6, 1.0);
  const Numbers v{1, 1, 7, 3, 3, 5};
  EXPECT_DOUBLE_EQ(largest_norm(blocks, {Part::state, 0, 2}, v, ones), 3);
  EXPECT_DOUBLE_EQ(largest_norm(blocks, {Part::state, 0, 1}, v, ones), 1);
  EXPECT_DOUBLE_EQ(largest_norm(blocks, {Part::quadratures, 1, 2}, v, ones), 5);
}

TEST(WeightedNorm, NeverHidesANonFiniteEntryAndDoesNotOverflow) {
  const auto norm = [](const Numbers& v) {
    return largest_norm({.state = 2, .directions = 1}, {Part::state, 0, 2}, v, Numbers{1, 0, 1, 1});
  };
  EXPECT_TRUE(std::isnan(norm(Numbers{1, std::nan(""), 5, 5})));
  EXPECT_FALSE(std::isfinite(norm(Numbers{1, 1, std::numeric_limits<double>::infinity(), 1})));
  EXPECT_DOUBLE_EQ(norm(Numbers{0, 0, 1e300, 1e300}), 1e300);
}

// The legacy JAC contract: A(i, j) goes to PD(i - j + ML + MU + 1, j).
// A cyclic shift plus a small diagonal: every pivot needs a swap, and the last row fills in.
TEST(Lu, SolvesWithANearlyEmptyMatrixAndFindsASingularOne) {
  constexpr std::size_t size = 40;
  Lu lu;
  lu.reshape({size});
  const auto fill = [&](double diagonal) {
    std::ranges::fill(lu.matrix().storage(), 0.0);
    for (std::size_t j = 0; j < size; ++j) {
      lu.matrix()(j, j) = diagonal;
      lu.matrix()((j + 1) % size, j) = 2;
    }
  };
  fill(0.5);
  ASSERT_TRUE(lu.factor());
  std::vector<double> b(size);
  for (std::size_t i = 0; i < size; ++i) {
    b[i] = 0.5 * static_cast<double>(i) + 2 * static_cast<double>((i + size - 1) % size);
  }
  lu.solve(b);
  for (std::size_t i = 0; i < size; ++i) {
    EXPECT_NEAR(b[i], static_cast<double>(i), 1e-13);
  }
  fill(-2);
  EXPECT_FALSE(lu.factor());
}

TEST(MatrixView, StoresABandAsLapackDoes) {
  Numbers storage(Shape{4, Band{2, 1}}.padded_storage());
  const MatrixView a(storage, 4, Band{2, 1});
  EXPECT_EQ(&a(0, 0), &storage[3]);
  EXPECT_EQ(&a(3, 1), &storage[6 + 5]);
  EXPECT_EQ(&a(2, 3), &storage[18 + 2]);
  EXPECT_THROW(a(3, 0), std::out_of_range);
  EXPECT_THROW(a(0, 2), std::out_of_range);
  EXPECT_THROW(a(4, 3), std::out_of_range);
}

using Entries = std::function<double(std::size_t, std::size_t)>;

// F = K y + M y', whose iteration matrix is K + cj M.
class LinearModel final : public UnweightedModel {
 public:
  Evaluation residual(const Iterate& at, std::span<double> r) override {
    for (std::size_t i = 0; i < r.size(); ++i) {
      r[i] = 0;
      for (std::size_t j = 0; j < r.size(); ++j) {
        r[i] += stiffness(i, j) * at.y[j] + mass(i, j) * at.yp[j];
      }
    }
    r[0] *= scales_by_cj ? at.cj : 1;
    return Evaluation::ok;
  }

  Evaluation jacobian(const Iterate& at, MatrixView a) override {
    for (std::size_t j = 0; j < a.size(); ++j) {
      std::size_t i = a.first_row(j);
      for (double& entry : a.column(j)) {
        entry = stiffness(i, j) + at.cj * mass(i, j);
        ++i;
      }
    }
    return Evaluation::ok;
  }

  [[nodiscard]] bool has_jacobian() const override { return analytic; }
  [[nodiscard]] bool sees_cj() const override { return true; }

  // Two diagonals below and one above, not symmetric.
  Entries stiffness = [](std::size_t i, std::size_t j) {
    return i <= j + 2 && j <= i + 1 ? std::cos(static_cast<double>(3 * i + j)) : 0;
  };
  Entries mass = [](std::size_t i, std::size_t j) { return i == j && i != 2 ? 2.0 : 0.0; };
  bool analytic = false;
  bool scales_by_cj = false;
};

// What every direct solver must do: dense or band, by differences or from the user.
class EveryDirectSolver : public testing::TestWithParam<std::tuple<bool, bool>> {
 protected:
  static constexpr std::size_t size = 9;

  EveryDirectSolver() {
    model.analytic = std::get<1>(GetParam());
    cache.reshape(shape);
  }

  Status evaluate(double cj) {
    at.cj = cj;
    model.residual(at, residual);
    return solver().evaluate({at, residual, weights}, {.follow_cj = true});
  }

  DenseSolver solver() { return {equations, {shape, matrix, mass}, state, cache, statistics}; }

  // Solves for a known x.
  Numbers solve_at(double cj) {
    Numbers b(size);
    for (std::size_t i = 0; i < size; ++i) {
      for (std::size_t j = 0; j < size; ++j) {
        b[i] += (model.stiffness(i, j) + cj * model.mass(i, j)) * x[j];
      }
    }
    at.cj = cj;
    EXPECT_EQ(solver().solve({at, residual, weights}, b), Status::ok);
    return b;
  }

  void expect_to_follow_cj(MassForm form) {
    ASSERT_EQ(evaluate(10), Status::ok);
    EXPECT_EQ(state.memory.mass.form, form);
    const auto calls = statistics.residuals;
    ASSERT_EQ(solver().refactor(70), Status::ok);
    EXPECT_THAT(solve_at(70), Pointwise(DoubleNear(1e-4), x));
    EXPECT_EQ(statistics.residuals, calls);
  }

  Shape shape{size, std::get<0>(GetParam()) ? std::optional(Band{2, 1}) : std::nullopt};
  LinearModel model;
  Statistics statistics;
  Equations equations{model, statistics};
  Numbers x = {1, -2, 3, -4, 5, -6, 7, -8, 9};
  Numbers y = Numbers(size, 1.0);
  Numbers yp = Numbers(size, 0.5);
  Numbers residual = Numbers(size);
  Numbers weights = Numbers(size, 1e-6);
  Numbers matrix = Numbers(shape.padded_storage());
  Numbers mass = Numbers(shape.storage());
  Iterate at{.y = y, .yp = yp, .h = 0.1};
  MatrixState state;
  FactorCache cache;
};

TEST_P(EveryDirectSolver, SolvesAndPutsTheIterateBack) {
  ASSERT_EQ(evaluate(10), Status::ok);
  EXPECT_THAT(solve_at(10), Pointwise(DoubleNear(1e-4), x));
  EXPECT_EQ(y, Numbers(size, 1.0));
  EXPECT_EQ(yp, Numbers(size, 0.5));
}

TEST_P(EveryDirectSolver, SolvesABlockLikeEachAloneAtAnotherCjAndWithALostCache) {
  constexpr std::size_t count = 7;
  ASSERT_EQ(evaluate(10), Status::ok);
  at.cj = 12;
  Numbers entries(count * (size + 1));
  std::ranges::generate(entries, [i = 0]() mutable { return std::sin(++i); });
  Numbers expected = entries;
  const RightSides alone{expected, size, size + 1, count};
  for (std::size_t k = 0; k < count; ++k) {
    ASSERT_EQ(solver().solve({at, residual, weights}, alone[k]), Status::ok);
  }
  cache = {};
  cache.reshape(shape);
  ASSERT_EQ(solver().solve_block({at, residual, weights}, {entries, size, size + 1, count}, {}),
            Status::ok);
  EXPECT_EQ(entries, expected);
}

TEST_P(EveryDirectSolver, TakesOneCallForEachColumnGroupAndOneToConfirmTheMassMatrix) {
  evaluate(10);
  statistics = {};
  evaluate(20);
  const std::int64_t groups = shape.band ? 4 : 4 + 1;  // Colours are checked too.
  EXPECT_EQ(statistics.residuals, (model.analytic ? 0 : groups) + 1);
}

TEST_P(EveryDirectSolver, FollowsCjWithADiagonalMassMatrix) {
  expect_to_follow_cj(MassForm::diagonal);
}

TEST_P(EveryDirectSolver, FollowsCjWithATridiagonalMassMatrix) {
  model.mass = [](std::size_t i, std::size_t j) { return (i == j ? 4 : 0) + (i + 1 == j ? 1 : 0); };
  expect_to_follow_cj(MassForm::tridiagonal);
}

TEST_P(EveryDirectSolver, FollowsCjWithAFullMassMatrixIfThereIsRoom) {
  model.mass = [](std::size_t i, std::size_t j) { return (i == j ? 4 : 0) + (i == j + 2 ? 1 : 0); };
  expect_to_follow_cj(MassForm::full);

  state = {};
  mass.resize(3 * size);
  ASSERT_EQ(evaluate(10), Status::ok);
  EXPECT_FALSE(solver().age().follows_cj);
  EXPECT_THAT(solve_at(10), Pointwise(DoubleNear(1e-4), x));
}

TEST_P(EveryDirectSolver, NoticesThatTheMassMatrixHasChanged) {
  evaluate(10);
  model.mass = [](std::size_t i, std::size_t j) { return i == j ? 3.0 : 0.0; };
  expect_to_follow_cj(MassForm::diagonal);
}

TEST_P(EveryDirectSolver, DoesNotFollowCjInEquationsScaledByIt) {
  model.scales_by_cj = true;
  y.assign(size, 0.0);  // The scaled equation holds exactly, so its value does not show the scale.
  yp.assign(size, 0.0);
  ASSERT_EQ(evaluate(10), Status::ok);
  EXPECT_FALSE(solver().age().follows_cj);
}

TEST_P(EveryDirectSolver, GivesTheSameBitsAfterLosingItsCache) {
  evaluate(10);
  solver().refactor(13);
  const Numbers before = solve_at(13.5);
  const Statistics counts = statistics;
  cache = {};
  cache.reshape(shape);
  EXPECT_EQ(solve_at(13.5), before);
  EXPECT_EQ(statistics, counts);
}

TEST_P(EveryDirectSolver, DoesNotTakeAnotherProblemsFactorsFromTheCache) {
  evaluate(10);
  const FactorCache of_the_other = cache;
  model.stiffness = [other = model.stiffness](std::size_t i, std::size_t j) {
    return -other(i, j);
  };
  evaluate(10);
  cache = of_the_other;
  EXPECT_THAT(solve_at(10), Pointwise(DoubleNear(1e-4), x));
}

TEST_P(EveryDirectSolver, ReportsSingularAndNonFiniteMatrices) {
  model.stiffness = [](std::size_t /*i*/, std::size_t /*j*/) { return 0; };
  EXPECT_EQ(evaluate(10), Status::singular_matrix);
  EXPECT_FALSE(solver().age().exists);
  model.stiffness = [](std::size_t /*i*/, std::size_t /*j*/) { return std::nan(""); };
  EXPECT_EQ(evaluate(10), Status::non_finite);
}

INSTANTIATE_TEST_SUITE_P(BandAndAnalytic, EveryDirectSolver,
                         testing::Combine(testing::Bool(), testing::Bool()));

}  // namespace
}  // namespace smoothdae::linear::linear_test
