// One contract for every kernel behind Lu, at the sizes on both sides of every threshold.
#include "linear/lu.hpp"

#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <ostream>
#include <random>
#include <vector>

#include "base/vectors.hpp"

namespace smoothdae::linear::lu_test {
namespace {

struct Case {
  Shape shape;
  double density = 1;
};

std::ostream& operator<<(std::ostream& out, const Case& tested) {
  out << "size " << tested.shape.size << ", density " << tested.density;
  if (const auto band = tested.shape.band) {
    out << ", band " << band->lower << " and " << band->upper;
  }
  return out;
}

std::vector<Case> dense_cases() {
  std::vector<Case> cases;
  for (std::size_t size = 1; size <= largest_unrolled_solve + 8; ++size) {
    cases.push_back({{size}});
  }
  for (std::size_t size = largest_blocked_factor - 1; size <= largest_blocked_factor + 2; ++size) {
    cases.push_back({{size}});
  }
  return cases;
}

// From nearly diagonal to so full that the sparse stage runs out of room or leaves LAPACK a core.
std::vector<Case> sparse_cases() {
  std::vector<Case> cases;
  for (const std::size_t size : {largest_always_dense, largest_always_dense + 1, 20UL, 63UL, 64UL,
                                 65UL, largest_blocked_factor + 90}) {
    for (const double density : {0.0, 0.01, 0.04, 0.15, 0.3, 0.45}) {
      cases.push_back({{size}, density});
    }
  }
  return cases;
}

std::vector<Case> band_cases() {
  std::vector<Case> cases;
  for (std::size_t lower = 0; lower <= widest_unrolled_band + 1; ++lower) {
    for (const std::size_t upper : {0UL, 1UL, 2UL, widest_unrolled_band, 11UL}) {
      for (const std::size_t spare : {1UL, 2UL, 20UL}) {
        cases.push_back({{std::max(lower, upper) + spare, Band{lower, upper}}});
      }
    }
  }
  // Longer than the window for several right sides, by less than the band's width and by more.
  for (const std::size_t size : {267UL, 270UL, 531UL, 800UL}) {
    cases.push_back({{size, Band{3, 2}}});
  }
  cases.push_back({{700, Band{12, 12}}});
  cases.push_back({{600, Band{0, 2}}});
  cases.push_back({{600, Band{1, 0}}});
  for (const std::size_t lower : {widest_own_band, widest_own_band + 1}) {
    cases.push_back({{lower + 40, Band{lower, 5}}});
    cases.push_back({{lower + 40, Band{lower, lower}}, 0.2});
  }
  return cases;
}

class Matrix {
 public:
  // Its large entries lie off the diagonal where the shape allows, so it needs pivoting. The
  // room to spare in a band holds NaN, which must not be read.
  Matrix(const Case& tested, unsigned seed)
      : shape_(tested.shape),
        storage_(shape_.padded_storage(), std::numeric_limits<double>::quiet_NaN()) {
    std::mt19937 engine(seed);
    std::uniform_real_distribution<double> entry(-1, 1);
    std::bernoulli_distribution is_present(tested.density);
    for_each(
        [&](auto /*i*/, auto /*j*/, double& a) { a = is_present(engine) ? entry(engine) : 0; });
    const MatrixView a = view();
    const std::size_t distance = std::min({a.band().lower, a.band().upper, a.size() / 2});
    for (std::size_t j = 0; j < a.size(); ++j) {
      const bool down = distance > 0 && j / distance % 2 == 0;
      const std::size_t partner = down ? j + distance : j - distance;
      a(j, j) = 0;
      a(partner < a.size() ? partner : j, j) = 2 + entry(engine);
    }
  }

  MatrixView view() { return {storage_, shape_.size, shape_.band}; }

  template <class Visit>
  void for_each(Visit visit) {
    const MatrixView a = view();
    for (std::size_t j = 0; j < a.size(); ++j) {
      std::size_t i = a.first_row(j);
      for (double& entry : a.column(j)) {
        visit(i++, j, entry);
      }
    }
  }

  bool factor(Lu& lu) const {
    if (lu.shape() != shape_) {
      lu.reshape(shape_);
    }
    std::ranges::copy(storage_, lu.matrix().storage().begin());
    return lu.factor();
  }

 private:
  Shape shape_;
  std::vector<double> storage_;
};

std::vector<double> right_side(std::size_t size) {
  std::vector<double> b(size);
  std::ranges::generate(b, [i = 0]() mutable { return std::sin(++i); });
  return b;
}

std::vector<double> solution(const Lu& lu) {
  std::vector<double> x = right_side(lu.shape().size);
  lu.solve(x);
  return x;
}

// |b - A x| / (|A| |x|) in the maximum norm: Rigal and Gaches' backward error.
double backward_error(Matrix& a, const std::vector<double>& x) {
  std::vector<double> residual = right_side(x.size());
  std::vector<double> row_sums(x.size());
  a.for_each([&](std::size_t i, std::size_t j, double entry) {
    residual[i] -= entry * x[j];
    row_sums[i] += std::abs(entry);
  });
  const auto norm = [](const std::vector<double>& v) {
    return std::abs(std::ranges::max(v, {}, [](double entry) { return std::abs(entry); }));
  };
  return all_finite(x) ? norm(residual) / (norm(row_sums) * norm(x)) : 1;
}

class LuContract : public testing::TestWithParam<std::vector<Case> (*)()> {
 protected:
  template <class Check>
  static void for_each_case(Check check) {
    for (const Case& tested : GetParam()()) {
      SCOPED_TRACE(tested);
      Matrix a(tested, 1);
      Lu lu;
      check(tested, a, lu);
    }
  }

  static void expect_stable(Matrix& a, Lu& lu) {
    ASSERT_TRUE(a.factor(lu));
    const auto size = static_cast<double>(lu.shape().size);
    EXPECT_LE(backward_error(a, solution(lu)), (2 + size / 4) * round_off);
  }
};

TEST_P(LuContract, IsBackwardStableWithPivotingAndWithout) {
  for_each_case([](const Case& /*tested*/, Matrix& a, Lu& lu) {
    expect_stable(a, lu);
    a.for_each([](auto i, auto j, double& entry) { entry += i == j ? 1e-13 : 0; });
    expect_stable(a, lu);
    a.for_each([](auto i, auto j, double& entry) { entry += i == j ? 1000 : 0; });
    expect_stable(a, lu);
  });
}

TEST_P(LuContract, IsBackwardStableWithBadlyScaledRows) {
  for_each_case([](const Case& /*tested*/, Matrix& a, Lu& lu) {
    a.for_each([](auto i, auto /*j*/, double& entry) { entry *= i % 3 == 0 ? 1e30 : 1e-30; });
    expect_stable(a, lu);
  });
}

// Powers of two change neither a pivot nor a rounding.
TEST_P(LuContract, ScalingTheColumnsOnlyScalesTheSolution) {
  for_each_case([](const Case& /*tested*/, Matrix& a, Lu& lu) {
    ASSERT_TRUE(a.factor(lu));
    std::vector<double> expected = solution(lu);
    const auto exponent = [](std::size_t j) { return 400 * (static_cast<int>(j % 3) - 1); };
    a.for_each([&](auto /*i*/, auto j, double& entry) { entry = std::ldexp(entry, exponent(j)); });
    for (std::size_t j = 0; j < expected.size(); ++j) {
      expected[j] = std::ldexp(expected[j], -exponent(j));
    }
    ASSERT_TRUE(a.factor(lu));
    EXPECT_EQ(solution(lu), expected);
  });
}

TEST_P(LuContract, RefusesAnEmptyRowOrColumnAndAPivotWithoutAReciprocal) {
  for_each_case([](const Case& tested, Matrix& a, Lu& lu) {
    for (const std::size_t line : {0UL, tested.shape.size / 2, tested.shape.size - 1}) {
      for (const auto& [rows, columns] : {std::pair(0.0, 1.0), {1.0, 0.0}, {1.0, 1e-320}}) {
        Matrix singular = a;
        singular.for_each([&, row = rows, column = columns](auto i, auto j, double& entry) {
          entry *= (i == line ? row : 1) * (j == line ? column : 1);
        });
        EXPECT_FALSE(singular.factor(lu)) << line << ' ' << rows << ' ' << columns;
      }
    }
    expect_stable(a, lu);
  });
}

TEST_P(LuContract, NaNIsRefusedOrShowsInTheSolution) {
  for_each_case([](const Case& tested, Matrix& a, Lu& lu) {
    for (const std::size_t spacing : {1UL, 7UL, tested.shape.storage()}) {
      Matrix spoilt = a;
      spoilt.for_each([&, count = 0UL](auto /*i*/, auto /*j*/, double& entry) mutable {
        entry = count++ % spacing == 0 ? std::numeric_limits<double>::quiet_NaN() : entry;
      });
      EXPECT_FALSE(spoilt.factor(lu) && all_finite(solution(lu)));
    }
    expect_stable(a, lu);
  });
}

// With the same zeros and the same pivots, with other pivots, and with other zeros.
TEST_P(LuContract, TheFactorsDependOnTheMatrixAlone) {
  for_each_case([](const Case& tested, Matrix& a, Lu& lu) {
    const std::size_t middle = tested.shape.size / 2;
    std::vector<Matrix> matrices(4, a);
    matrices[1].for_each([](auto /*i*/, auto /*j*/, double& entry) { entry *= 1.1; });
    matrices[2].for_each([&](auto i, auto /*j*/, double& entry) { entry *= i > middle ? 99 : 1; });
    matrices.emplace_back(tested, 2);
    for (const Matrix& matrix : matrices) {
      Lu fresh;
      ASSERT_TRUE(matrix.factor(fresh));
      ASSERT_TRUE(matrix.factor(lu));
      EXPECT_EQ(solution(lu), solution(fresh));
      EXPECT_EQ(solution(Lu(lu)), solution(fresh));
    }
  });
}

// The second right side is NaN. The entry after each is not its own.
void expect_the_same_as_alone(const Lu& lu, std::size_t count, const Scaling& scaling) {
  const std::size_t size = lu.shape().size;
  std::vector<double> entries = right_side(count * (size + 1));
  std::vector<double> expected = entries;
  const RightSides together{entries, size, size + 1, count};
  const RightSides alone{expected, size, size + 1, count};
  for (std::size_t k = 0; k < count; ++k) {
    scaling.before(alone[k]);
    lu.solve(alone[k]);
    scaling.after(alone[k]);
  }
  const bool has_nan = count > 2;
  if (has_nan) {
    std::ranges::fill(together[1], std::numeric_limits<double>::quiet_NaN());
  }
  lu.solve(together, scaling);
  if (has_nan) {
    EXPECT_FALSE(all_finite(together[1]));
    std::ranges::copy(alone[1], together[1].begin());
  }
  EXPECT_EQ(entries, expected) << count << " right sides";
}

TEST_P(LuContract, ARightSideHasTheSameSolutionAmongOthersAsAlone) {
  for_each_case([](const Case& tested, Matrix& a, Lu& lu) {
    ASSERT_TRUE(a.factor(lu));
    const std::vector<double> scales = right_side(tested.shape.size);
    for (const std::size_t count : {0UL, 1UL, 2UL, 3UL, 4UL, 6UL, 11UL}) {
      expect_the_same_as_alone(lu, count, {});
      expect_the_same_as_alone(lu, count, {scales, 0.7});
    }
  });
}

INSTANTIATE_TEST_SUITE_P(Dense, LuContract, testing::Values(dense_cases));
INSTANTIATE_TEST_SUITE_P(Sparse, LuContract, testing::Values(sparse_cases));
INSTANTIATE_TEST_SUITE_P(Band, LuContract, testing::Values(band_cases));

TEST(Lu, ServesOneShapeAfterAnother) {
  Lu lu;
  for (const Case& tested : {Case{{40}, 0.02}, Case{{3}}, Case{{40, Band{2, 1}}}, Case{{40}, 0.02},
                             Case{{30}, 0.02}, Case{{30}}}) {
    Matrix a(tested, 1);
    ASSERT_TRUE(a.factor(lu)) << tested;
    EXPECT_LE(backward_error(a, solution(lu)), 10 * round_off) << tested;
  }
}

// Every diagonal entry is a fair pivot by itself, but taking them all would grow entries by 2^100.
TEST(Lu, DoesNotLetSmallPivotsCompoundAlongACycle) {
  constexpr std::size_t size = 100;
  Matrix a({{size}, 0}, 1);
  a.for_each([](auto i, auto j, double& entry) {
    entry = (i == j ? 0.55 : 0) + (i == (j + 1) % size ? 1.1 : 0);
  });
  Lu lu;
  ASSERT_TRUE(a.factor(lu));
  EXPECT_LE(backward_error(a, solution(lu)), 10 * round_off);
}

// In their given order the full first row and column would fill everything.
TEST(SparseStage, EliminatesAnArrowFromItsTip) {
  constexpr std::size_t size = 100;
  std::vector<double> storage(size * size);
  const MatrixView a(storage, size);
  for (std::size_t i = 0; i < size; ++i) {
    a(i, 0) = a(0, i) = 1;
    a(i, i) = 4;
  }
  SparseStage stage;
  stage.resize(size);
  ASSERT_TRUE(stage.factor(storage));
  EXPECT_GE(stage.eliminated(), size - largest_always_dense);
}

}  // namespace
}  // namespace smoothdae::linear::lu_test
