// What every optimiser must do with a plain program.
#include <cmath>
#include <thread>

#include "optimal/fixtures.hpp"

namespace smoothdae::optimal::test {
namespace {

using testing::DoubleNear;
using testing::Pointwise;
using Numbers = std::vector<double>;

// Problem 71 of W. Hock and K. Schittkowski, Test Examples for Nonlinear Programming Codes (1981).
Program problem71() {
  Program program{.guess = {1, 5, 5, 1},
                  .bounds = std::vector(4, Bounds{1, 5}),
                  .constraints = {Bounds::at_least(25), Bounds::equal_to(40)}};
  for (std::size_t e = 0; e < 8; ++e) {
    program.pattern.push_back({e / 4, e % 4});
  }
  program.values = [](ConstVector x, double& f, Vector c) {
    f = x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2];
    c[0] = x[0] * x[1] * x[2] * x[3];
    c[1] = x[0] * x[0] + x[1] * x[1] + x[2] * x[2] + x[3] * x[3];
    return Evaluation::ok;
  };
  program.derivatives = [](ConstVector x, Vector g, Vector a) {
    const double sum = x[0] + x[1] + x[2];
    std::ranges::copy(Numbers{x[3] * (x[0] + sum), x[0] * x[3], x[0] * x[3] + 1, x[0] * sum},
                      g.begin());
    for (std::size_t j = 0; j < 4; ++j) {
      a[j] = x[0] * x[1] * x[2] * x[3] / x[j];
      a[4 + j] = 2 * x[j];
    }
    return Evaluation::ok;
  };
  return program;
}

class Contract : public testing::TestWithParam<Choice> {
 protected:
  static Minimum minimise(
      const Program& program, const Observer& observer = [](auto) {}) {
    return GetParam().optimiser->minimise(program, {.optimality = 1e-8}, observer);
  }
};
INSTANTIATE_TEST_SUITE_P(Of, Contract, testing::ValuesIn(optimisers()),
                         [](const auto& named) { return named.param.name; });

TEST_P(Contract, FindsThePublishedMinimumWithMultipliersThatBalanceItsGradient) {
  const Program program = problem71();
  Quality last;
  const Minimum found = minimise(program, [&](const Quality& point) { last = point; });
  ASSERT_EQ(found.outcome, Outcome::converged);
  EXPECT_NEAR(last.objective, 17.0140173, 1e-6);
  EXPECT_THAT(found.x, Pointwise(DoubleNear(1e-6), Numbers{1, 4.7429996, 3.8211500, 1.3794083}));
  Numbers gradient(4);
  Numbers jacobian(8);
  program.derivatives(found.x, gradient, jacobian);
  for (std::size_t j = 0; j < 4; ++j) {
    EXPECT_NEAR(gradient[j] + found.multipliers[0] * jacobian[j] +
                    found.multipliers[1] * jacobian[4 + j] + found.bound_multipliers[j],
                0, 1e-6);
  }
  EXPECT_LT(found.multipliers[0], -0.5);
  EXPECT_LT(found.bound_multipliers[0], -1);
}

TEST_P(Contract, RunsOnSeveralThreadsAndWithinItself) {
  const Numbers expected = minimise(problem71()).x;
  const auto nested = [&] {
    const Minimum found = minimise(problem71(), [&](const Quality& /*point*/) {
      EXPECT_EQ(minimise(problem71()).x, expected);
    });
    EXPECT_EQ(found.x, expected);
  };
  const std::jthread other(nested);
  nested();
}

TEST_P(Contract, RefusesAProgramThatIsMalformed) {
  const auto outcome_if = [](const auto& change) {
    Program program = problem71();
    change(program);
    return minimise(program).outcome;
  };
  EXPECT_EQ(outcome_if([](Program& p) { p.derivatives = {}; }), Outcome::invalid_input);
  EXPECT_EQ(outcome_if([](Program& p) { p.bounds.pop_back(); }), Outcome::invalid_input);
  EXPECT_EQ(outcome_if([](Program& p) { p.constraints[0].upper = 0; }), Outcome::invalid_input);
  EXPECT_EQ(outcome_if([](Program& p) { p.pattern[0].row = 2; }), Outcome::invalid_input);
  EXPECT_EQ(outcome_if([](Program& p) { p.constraints.resize(6, Bounds::equal_to(0)); }),
            Outcome::invalid_input);
}

#ifdef SMOOTHDAE_HAS_IPOPT
TEST(IpoptSettings, AreHeededOrRefused) {
  const auto outcome_with = [](const char* settings) {
    return Ipopt(settings).minimise(problem71(), {}, [](const Quality& /*point*/) {}).outcome;
  };
  testing::internal::CaptureStdout();
  EXPECT_EQ(outcome_with("mu_strategy monotone"), Outcome::converged);
  EXPECT_EQ(outcome_with("max_iter 2"), Outcome::iteration_limit);
  EXPECT_EQ(outcome_with("no_such_option 1"), Outcome::invalid_input);
  EXPECT_EQ(testing::internal::GetCapturedStdout(), "");
}
#endif

}  // namespace
}  // namespace smoothdae::optimal::test
