// For a library that was built without KLU.
#include <gmock/gmock.h>

#include "api/problems.hpp"

namespace smoothdae::test::without_klu_test {
namespace {

TEST(WithoutKlu, ASparseProblemIsRefusedWithTheReason) {
  Problem problem = chain(5);
  problem.sparse = Sparse{};
  const Result result = solve(problem, {1});
  EXPECT_EQ(result.status, Status::invalid_input);
  EXPECT_THAT(result.message, testing::HasSubstr("built without KLU"));
}

}  // namespace
}  // namespace smoothdae::test::without_klu_test
