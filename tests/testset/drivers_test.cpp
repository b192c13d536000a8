// The drivers that the benchmark times: they must count alike, and do the same job.
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "harness/digits.hpp"
#include "harness/ida.hpp"
#include "harness/peer.hpp"

namespace smoothdae::testset::drivers_test {
namespace {

struct Driver {
  const char* name;
  std::optional<std::string> (*why_missing)();
  Solution (*solve)(const TestProblem& problem, double tol, std::int64_t max_steps);
};

std::optional<std::string> never_missing() {
  return std::nullopt;
}

Solution natively(const TestProblem& problem, double tol, std::int64_t max_steps) {
  return solve_natively(problem, tol, {}, {.max_steps = max_steps});
}

Solution sparsely(const TestProblem& problem, double tol, std::int64_t max_steps) {
  return solve_natively(problem, tol, {}, {.max_steps = max_steps, .sparse = true});
}

template <Calling calling>
Solution through_ours(const TestProblem& problem, double tol, std::int64_t max_steps) {
  return solve_through_daspk2(problem, tol, "h211b", {calling, max_steps});
}

template <Calling calling>
Solution through_peer(const TestProblem& problem, double tol, std::int64_t max_steps) {
  return solve_through_peer(problem, tol, {calling, max_steps});
}

class Drivers : public testing::TestWithParam<Driver> {
 protected:
  void SetUp() override {
    if (const auto reason = GetParam().why_missing()) {
      GTEST_SKIP() << *reason;
    }
  }

  static Solution solve(const TestProblem& problem, double tol) {
    return GetParam().solve(problem, tol, default_max_steps);
  }
};

// Dense, refusing some points, banded with a jump, with many jumps, of index 2 and of index 3.
TEST_P(Drivers, ReachTheReferences) {
  for (const auto& [name, digits] : {std::pair("hires", 5.0),
                                     {"chemakzo", 6},
                                     {"medakzo", 5},
                                     {"nand", 6},
                                     {"water", 4.5},
                                     {"caraxis", 2}}) {
    const TestProblem& problem = *find_problem(name);
    const Solution end = solve(problem, 1e-7);
    ASSERT_EQ(end.status, "ok") << name;
    EXPECT_GT(mescd(problem, 1e-7, end.y), digits) << name;
  }
}

TEST_P(Drivers, CountEveryResidualCall) {
  static std::int64_t calls = 0;
  calls = 0;
  TestProblem counted = *find_problem("nand");
  counted.implicit = [](double t, ConstVector y, ConstVector yp, double p, Vector r) {
    ++calls;
    return nand().implicit(t, y, yp, p, r);
  };
  const Solution end = solve(counted, 1e-4);
  EXPECT_EQ(end.status, "ok");
  EXPECT_EQ(end.statistics.residuals, calls);
}

TEST_P(Drivers, GiveUpAtTheBoundOnSteps) {
  const Solution end = GetParam().solve(*find_problem("vdpol"), 1e-8, 500);
  EXPECT_EQ(end.status, "too_many_steps");
  EXPECT_EQ(end.statistics.steps, 500);
}

TEST_P(Drivers, DoNotReportSuccessWithNaN) {
  TestProblem broken = *find_problem("chemakzo");
  broken.implicit = [](double, ConstVector, ConstVector, double, Vector r) {
    std::ranges::fill(r, std::nan(""));
    return Evaluation::ok;
  };
  EXPECT_FALSE(solve(broken, 1e-4).ok());
}

Solution through_ida(const TestProblem& problem, double tol, std::int64_t max_steps) {
  return solve_through_ida(problem, tol, {.max_steps = max_steps});
}

INSTANTIATE_TEST_SUITE_P(
    Bench, Drivers,
    testing::Values(Driver{"native", never_missing, natively},
                    Driver{"sparse", why_no_sparse_solver, sparsely},
                    Driver{"daspk2", never_missing, through_ours<Calling::to_the_end>},
                    Driver{"daspk2_stepwise", never_missing, through_ours<Calling::stepwise>},
                    Driver{"daspk", why_no_peer, through_peer<Calling::to_the_end>},
                    Driver{"daspk_stepwise", why_no_peer, through_peer<Calling::stepwise>},
                    Driver{"ida", why_no_ida, through_ida}),
    [](const auto& test) { return std::string(test.param.name); });

TEST(Stepwise, MakesOneCallForEachStepAndChangesNothing) {
  static std::int64_t calls = 0;
  calls = 0;
  Ddaspk* const counting = [](auto... arguments) {
    ++calls;
    daspk2::ddaspk_(arguments...);
  };
  const TestProblem& problem = *find_problem("hires");
  const Solution whole = solve_through_daspk2(problem, 1e-6, "h211b");
  const Solution stepwise = solve_through(*counting, problem, 1e-6, {Calling::stepwise});
  EXPECT_EQ(stepwise.y, whole.y);
  EXPECT_EQ(stepwise.statistics.residuals, whole.statistics.residuals);
  EXPECT_EQ(calls, whole.statistics.steps);
}

}  // namespace
}  // namespace smoothdae::testset::drivers_test
