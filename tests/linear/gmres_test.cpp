#include "linear/gmres.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <cstddef>
#include <vector>

#include "base/vectors.hpp"

namespace smoothdae::linear::gmres_test {
namespace {

constexpr std::size_t size = 12;

// A tridiagonal matrix that is not symmetric.
class Convection final : public Operator {
 public:
  Status apply(std::span<const double> v, std::span<double> result) override {
    ++products;
    for (std::size_t i = 0; i < size; ++i) {
      result[i] =
          factor * (3 * v[i] - (i > 0 ? 1.5 * v[i - 1] : 0) - (i + 1 < size ? v[i + 1] / 2 : 0));
    }
    return Status::ok;
  }

  double factor = 1;
  int products = 0;
};

class GmresTest : public testing::Test {
 protected:
  Status solve(const GmresSettings& settings) {
    for (std::size_t i = 0; i < size; ++i) {
      b[i] = std::cos(static_cast<double>(i * i));
    }
    x = b;
    gmres.reshape(size, settings.dimension);
    return gmres.solve(a, settings, x, gain);
  }

  double true_residual() {
    std::vector<double> r(size);
    a.apply(x, r);
    add_multiple(r, -1, b);
    return std::sqrt(dot(r, r));
  }

  Convection a;
  Gmres gmres;
  std::optional<double> gain = 1;
  std::vector<double> b = std::vector<double>(size);
  std::vector<double> x;
};

TEST_F(GmresTest, IsExactAfterAsManyIterationsAsUnknowns) {
  EXPECT_EQ(solve({size, size, 0, 1e-12}), Status::ok);
  EXPECT_LE(a.products, 12);
  EXPECT_LT(true_residual(), 1e-12);
}

TEST_F(GmresTest, MeetsItsToleranceWithRestartsAndIncompleteOrthogonalisation) {
  for (const std::size_t orthogonalized : {1U, 2U, 4U}) {
    EXPECT_EQ(solve({4, orthogonalized, 100, 1e-9}), Status::ok) << orthogonalized;
    EXPECT_LT(true_residual(), 1e-9);
    EXPECT_GT(true_residual(), 1e-11) << "it went on after the tolerance was met";
  }
}

TEST_F(GmresTest, LeavesItsBestWhenTheRestartsRunOut) {
  EXPECT_EQ(solve({2, 2, 1, 1e-9}), Status::linear_solver_failed);
  EXPECT_EQ(a.products, 4);
  EXPECT_LT(true_residual(), 0.2 * std::sqrt(dot(b, b)));
}

TEST_F(GmresTest, GivesZeroForARightSideThatPassesAlready) {
  EXPECT_EQ(solve({2, 2, 1, 10}), Status::ok);
  EXPECT_EQ(a.products, 0);
  EXPECT_EQ(x, std::vector<double>(size));
}

TEST_F(GmresTest, DoesNotBelieveASmallResidualOfAnOperatorThatShrinksEveryVector) {
  a.factor = 1e-9;
  gain.reset();
  EXPECT_EQ(solve({size, size, 1, 10}), Status::ok);
  EXPECT_LT(true_residual(), 1e-6);
}

TEST_F(GmresTest, FailsAtOnceOnASingularOrNonFiniteOperator) {
  a.factor = 0;
  EXPECT_EQ(solve({4, 4, 100, 1e-9}), Status::linear_solver_failed);
  EXPECT_EQ(a.products, 1);
  a.factor = std::nan("");
  EXPECT_EQ(solve({4, 4, 100, 1e-9}), Status::non_finite);
}

}  // namespace
}  // namespace smoothdae::linear::gmres_test
