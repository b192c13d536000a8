#include "linear/sparse_lu.hpp"

#include <SuiteSparse_config.h>
#include <gmock/gmock.h>

#include <algorithm>
#include <cstdlib>
#include <new>
#include <vector>

#include "linear/klu.hpp"

namespace smoothdae::linear::sparse_lu_test {
namespace {

using testing::DoubleNear;
using testing::Pointwise;
using Numbers = std::vector<double>;

// A full block of two, and below it a block of one.
class SparseFactors : public testing::Test {
 protected:
  SparseFactors() { lu.reshape(pattern); }

  bool factor(const Numbers& entries) {
    std::ranges::copy(entries, lu.entries().begin());
    return lu.factor(pattern, RowScaling::by_the_elimination);
  }

  Numbers solve(SparseLu& factors, Numbers b) const {
    factors.solve(pattern, b);
    return b;
  }

  Pattern pattern{3, std::vector<Position>{{0, 0}, {1, 0}, {0, 1}, {1, 1}, {2, 2}}};
  SparseLu lu{klu_maker()};
};

TEST_F(SparseFactors, ChoosesNewPivotsWhenOneHasBecomeTinyOrZero) {
  for (const double pivot : {1e-17, 0.0}) {
    lu.forget_pivots();
    ASSERT_TRUE(factor({4, 1, 1, 4, 2}));
    ASSERT_TRUE(factor({pivot, 1, 1, pivot, 2}));
    EXPECT_THAT(solve(lu, {2, 1, 6}), Pointwise(DoubleNear(1e-14), Numbers{1, 2, 3}));
  }
}

TEST_F(SparseFactors, FindsASingularMatrixAndRecovers) {
  for (const Numbers& singular : {Numbers{1, 2, 2, 4, 1}, Numbers{4, 1, 1, 4, 0}}) {
    ASSERT_TRUE(factor({4, 1, 1, 4, 2}));
    EXPECT_FALSE(factor(singular));
  }
  ASSERT_TRUE(factor({4, 1, 1, 4, 2}));
  EXPECT_THAT(solve(lu, {6, 9, 6}), Pointwise(DoubleNear(1e-14), Numbers{1, 2, 3}));
}

TEST_F(SparseFactors, ARightSideHasTheSameSolutionAmongOthersAsAlone) {
  ASSERT_TRUE(factor({0.03, 1.1, 1.3, 0.07, 2}));
  for (std::size_t count = 1; count <= 9; ++count) {
    Numbers entries(4 * count);
    std::ranges::generate(entries, [i = 0]() mutable { return 1.0 / ++i; });
    Numbers expected = entries;
    for (std::size_t k = 0; k < count; ++k) {
      lu.solve(pattern, std::span(expected).subspan(4 * k, 3));
    }
    lu.solve(pattern, RightSides{entries, 3, 4, count});
    EXPECT_EQ(entries, expected);
  }
}

TEST_F(SparseFactors, ACopyHasTheOldPivotsToo) {
  const Numbers later = {0.03, 1.1, 1.3, 0.07, 2};
  const Numbers b = {0.1, 0.7, 0.3};
  ASSERT_TRUE(factor({0, 1, 1, 0, 2}));
  ASSERT_TRUE(factor(later));
  SparseLu copy = lu;
  const Numbers with_old_pivots = solve(lu, b);
  EXPECT_EQ(solve(copy, b), with_old_pivots);

  lu.forget_pivots();
  ASSERT_TRUE(factor(later));
  EXPECT_NE(solve(lu, b), with_old_pivots);
}

// While it lives, SuiteSparse gets no memory.
class Famine {
 public:
  Famine() {
    allocate_by([](std::size_t /*bytes*/) -> void* { return nullptr; });
  }
  Famine(const Famine&) = delete;
  Famine& operator=(const Famine&) = delete;
  ~Famine() { allocate_by(std::malloc); }

 private:
  static void allocate_by(void* (*function)(std::size_t)) {
#if SUITESPARSE_MAIN_VERSION >= 7
    SuiteSparse_config_malloc_func_set(function);
#else
    SuiteSparse_config.malloc_func = function;
#endif
  }
};

TEST_F(SparseFactors, ThrowsWhenKluIsOutOfMemoryAndRecovers) {
  for (int factored_before = 0; factored_before < 2; ++factored_before) {
    lu.forget_pivots();
    {
      const Famine famine;
      EXPECT_THROW(factor({4, 1, 1, 4, 2}), std::bad_alloc);
    }
    ASSERT_TRUE(factor({4, 1, 1, 4, 2}));
    EXPECT_THAT(solve(lu, {6, 9, 6}), Pointwise(DoubleNear(1e-14), Numbers{1, 2, 3}));
  }
}

}  // namespace
}  // namespace smoothdae::linear::sparse_lu_test
