#include "linear/null_vectors.hpp"

#include <gmock/gmock.h>

#include <cmath>
#include <vector>

namespace smoothdae::linear::null_vectors_test {
namespace {

TEST(NullVectors, BlameNothingInAMatrixThatCannotBeFactored) {
  std::vector<double> entries = {HUGE_VAL, 1, 1, 1};
  const MatrixView a(entries, 2);
  EXPECT_THAT(null_vectors_of(a).right, testing::Each(0));
  EXPECT_FALSE(is_nearly_singular(a));
}

}  // namespace
}  // namespace smoothdae::linear::null_vectors_test
