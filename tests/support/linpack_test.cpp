// LINPACK, D1MACH and DDANRM.
#include <gmock/gmock.h>

#include <cmath>
#include <limits>
#include <vector>

#include "support/support.h"

extern "C" void dgetrf_(const int* m, const int* n, double* a, const int* lda, int* ipiv,
                        int* info);

namespace linpack_test {
namespace {

using testing::DoubleNear;
using testing::ElementsAre;
using testing::Pointwise;
using Vector = std::vector<double>;

constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();
constexpr double infinity = std::numeric_limits<double>::infinity();

size_t at(int index) {
  return static_cast<size_t>(index);
}

// A band matrix without a pattern, whose elimination exchanges many rows.
struct Matrix {
  int n;
  int ml;
  int mu;

  [[nodiscard]] bool holds(int i, int j) const { return i <= j + ml && j <= i + mu; }
  double operator()(int i, int j) const {
    return holds(i, j) ? std::sin(1 + 3 * i * i + 7 * j * j + i * j) : 0;
  }

  // Whatever the routines must not read is NaN.
  [[nodiscard]] Vector stored(int lda, bool banded) const {
    Vector a(at(lda * n), not_a_number);
    for (int j = 0; j < n; ++j) {
      for (int i = 0; i < n; ++i) {
        if (!banded || holds(i, j)) {
          a[at(j * lda + (banded ? i - j + ml + mu : i))] = (*this)(i, j);
        }
      }
    }
    return a;
  }

  // A, or its transpose, times a vector.
  [[nodiscard]] Vector times(const Vector& x, int job) const {
    Vector b(at(n));
    for (int i = 0; i < n; ++i) {
      for (int j = 0; j < n; ++j) {
        b[at(i)] += (job == 0 ? (*this)(i, j) : (*this)(j, i)) * x[at(j)];
      }
    }
    return b;
  }
};

TEST(Dgefa, NegatesMultipliersAndLeavesEarlierColumnsUnexchanged) {
  const int n = 3;
  Vector a = {1, 4, -2, 2, 4, 2, 3, 8, 4};  // Rows (1 2 3), (4 4 8), (-2 2 4).
  std::vector<int> pivots(3);
  int info = -1;
  dgefa_(a.data(), &n, &n, pivots.data(), &info);
  EXPECT_EQ(info, 0);
  EXPECT_THAT(pivots, ElementsAre(2, 3, 3));
  EXPECT_THAT(a, ElementsAre(4, -0.25, 0.5, 4, 4, -0.25, 8, 8, -1));
}

TEST(Dgefa, TakesTheFirstLargestPivotAndReportsTheLastZeroOne) {
  const int n = 4;
  Vector a = {0, 0, 0, 0, 1, 1, -2, 2, 1, 2, -4, 4, 1, 1, 2, 3};
  std::vector<int> pivots(4);
  int info = 0;
  dgefa_(a.data(), &n, &n, pivots.data(), &info);
  EXPECT_EQ(info, 3);
  EXPECT_THAT(pivots, ElementsAre(1, 3, 3, 4));
  EXPECT_EQ(a.back(), 5);
}

class Linpack : public testing::TestWithParam<Matrix> {
 protected:
  void SetUp() override {
    int info = -1;
    dgefa_(dense.data(), &lda, &m.n, dense_pivots.data(), &info);
    ASSERT_EQ(info, 0);
    dgbfa_(band.data(), &ldb, &m.n, &m.ml, &m.mu, band_pivots.data(), &info);
    ASSERT_EQ(info, 0);
  }

  Matrix m = GetParam();
  int lda = m.n + 2;
  int ldb = 2 * m.ml + m.mu + 3;
  Vector dense = m.stored(lda, false);
  Vector band = m.stored(ldb, true);
  std::vector<int> dense_pivots = std::vector<int>(at(m.n));
  std::vector<int> band_pivots = dense_pivots;
};

TEST_P(Linpack, HasThePivotsAndTheUOfLapack) {
  Vector lapack = m.stored(lda, false);
  std::vector<int> pivots(at(m.n));
  int info = 0;
  dgetrf_(&m.n, &m.n, lapack.data(), &lda, pivots.data(), &info);
  EXPECT_EQ(dense_pivots, pivots);
  for (int j = 0; j < m.n; ++j) {
    for (int i = 0; i <= j; ++i) {
      EXPECT_NEAR(dense[at(j * lda + i)], lapack[at(j * lda + i)], 1e-12);
    }
  }
}

TEST_P(Linpack, StoresInTheBandWhatItStoresDensely) {
  EXPECT_EQ(band_pivots, dense_pivots);
  for (int j = 0; j < m.n; ++j) {
    for (int i = std::max(0, j - m.ml - m.mu); i < std::min(m.n, j + m.ml + 1); ++i) {
      EXPECT_EQ(band[at(j * ldb + i - j + m.ml + m.mu)], dense[at(j * lda + i)]);
    }
  }
}

TEST_P(Linpack, SolvesWithTheMatrixAndItsTranspose) {
  Vector x;
  for (int i = 0; i < m.n; ++i) {
    x.push_back(i + 1);
  }
  for (const int job : {0, 1, -7}) {
    Vector b = m.times(x, job);
    dgesl_(dense.data(), &lda, &m.n, dense_pivots.data(), b.data(), &job);
    EXPECT_THAT(b, Pointwise(DoubleNear(1e-9), x));
    b = m.times(x, job);
    dgbsl_(band.data(), &ldb, &m.n, &m.ml, &m.mu, band_pivots.data(), b.data(), &job);
    EXPECT_THAT(b, Pointwise(DoubleNear(1e-9), x));
  }
}

INSTANTIATE_TEST_SUITE_P(Shapes, Linpack,
                         testing::Values(Matrix{1, 0, 0}, Matrix{5, 0, 0}, Matrix{6, 0, 2},
                                         Matrix{6, 2, 0}, Matrix{20, 3, 2}, Matrix{20, 1, 4},
                                         Matrix{9, 8, 8}));

TEST(D1mach, GivesTheStandardValuesAndOtherwiseTheRoundOff) {
  Vector values;
  for (int i = 0; i <= 6; ++i) {
    values.push_back(d1mach_(&i));
  }
  EXPECT_THAT(values, ElementsAre(0x1p-52, 0x1p-1022, 0x1.fffffffffffffp1023, 0x1p-53, 0x1p-52,
                                  std::log10(2.0), 0x1p-52));
}

double norm(const Vector& v) {
  const int n = 2;
  const Vector weights = {0.5, 2};
  return ddanrm_(&n, v.data(), weights.data(), nullptr, nullptr);
}

TEST(Ddanrm, DividesByTheWeightsAtAnyScale) {
  for (const double scale : {0.0, 1e-300, 1.0, 1e300}) {
    EXPECT_DOUBLE_EQ(norm({0.5 * scale, -14 * scale}), 5 * scale);
  }
}

TEST(Ddanrm, PassesOnWhatIsNotFinite) {
  EXPECT_EQ(norm({1, -infinity}), infinity);
  EXPECT_TRUE(std::isnan(norm({not_a_number, 0})));
  EXPECT_TRUE(std::isnan(norm({infinity, not_a_number})));
}

}  // namespace
}  // namespace linpack_test
