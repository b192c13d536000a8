// The lithium-ion cell, and what its discontinuities cost.
#include <gmock/gmock.h>

#include <cstddef>

#include "harness/solving.hpp"
#include "problems/battery.hpp"
#include "testset/tool_runner.hpp"

namespace smoothdae::testset::battery_test {
namespace {

// The cell is rated at 5 Ah, and the paper's discharge at 5 A lasts a little under an hour.
TEST(Battery, TheStudyEndsEachProtocolAtItsEvent) {
  if (const auto reason = why_no_sparse_solver()) {
    expect_bad_usage("study battery", *reason);
    return;
  }
  const nlohmann::json rows = json_from("study battery --tol 1e-4 --repeats 1")["rows"];
  ASSERT_EQ(rows.size(), 6);
  for (const std::size_t first : {0U, 3U}) {
    EXPECT_NEAR(rows[first]["ampere_hours"], 4.94, 0.01);
    EXPECT_EQ(rows[first + 1]["events"], 2);
    EXPECT_NEAR(rows[first + 1]["t_end"], rows[1]["t_end"], 1);
    EXPECT_NEAR(rows[first + 2]["t_end"], 599, 1e-12);
    EXPECT_LT(rows[first + 2]["calls_per_piece"], first == 0 ? 25 : 50);
  }
  for (const nlohmann::json& row : rows) {
    EXPECT_LT(row["charge_error"], 1e-6);
  }
}

TEST(Battery, EventsThatNeverFireChangeNoStep) {
  Problem watched = Battery(4, 4).discharge(5, true);
  watched.sparse.reset();
  Problem plain = watched;
  plain.events = {};
  const Statistics with = solve(watched, {3000}).statistics;
  const Statistics without = solve(plain, {3000}).statistics;
  EXPECT_EQ(with.residuals, without.residuals);
  EXPECT_LT(with.event_evaluations, 3 * with.steps);
}

}  // namespace
}  // namespace smoothdae::testset::battery_test
