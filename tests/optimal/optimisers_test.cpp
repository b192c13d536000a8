// What every optimiser must do with a plain program.
#include <cmath>
#include <thread>

#include "optimal/fixtures.hpp"

namespace smoothdae::optimal::test::optimisers_test {
namespace {

using testing::DoubleNear;
using testing::HasSubstr;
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

// The least slope * x with factor * x >= 0, from x = guess.
Program ramp(double slope, double factor, double guess) {
  return {.guess = {guess},
          .bounds = {Bounds()},
          .constraints = {Bounds::at_least(0)},
          .pattern = {{0, 0}},
          .values =
              [=](ConstVector x, double& f, Vector c) {
                f = slope * x[0];
                c[0] = factor * x[0];
                return Evaluation::ok;
              },
          .derivatives =
              [=](ConstVector /*x*/, Vector g, Vector a) {
                g[0] = slope;
                a[0] = factor;
                return Evaluation::ok;
              }};
}

enum class Output { objective, constraint, gradient, jacobian };

// Stores that value in the first entry of one output, and still answers ok.
Program spoilt(Program program, Output output, double value) {
  program.values = [=, values = program.values](ConstVector x, double& f, Vector c) {
    values(x, f, c);
    f = output == Output::objective ? value : f;
    c[0] = output == Output::constraint ? value : c[0];
    return Evaluation::ok;
  };
  program.derivatives = [=, derivatives = program.derivatives](ConstVector x, Vector g, Vector a) {
    derivatives(x, g, a);
    g[0] = output == Output::gradient ? value : g[0];
    a[0] = output == Output::jacobian ? value : a[0];
    return Evaluation::ok;
  };
  return program;
}

class Contract : public testing::TestWithParam<Choice> {
 protected:
  static Minimum minimize(
      const Program& program, const Observer& observer = [](auto) {}) {
    return GetParam().optimiser->minimize(program, {.optimality = 1e-8}, observer);
  }
};
INSTANTIATE_TEST_SUITE_P(Of, Contract, testing::ValuesIn(optimisers()),
                         [](const auto& named) { return named.param.name; });

TEST_P(Contract, FindsThePublishedMinimumWithMultipliersThatBalanceItsGradient) {
  const Program program = problem71();
  Quality last;
  const Minimum found = minimize(program, [&](const Quality& point) { last = point; });
  ASSERT_EQ(found.status, Status::converged);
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
  const Numbers expected = minimize(problem71()).x;
  const auto nested = [&] {
    const Minimum found = minimize(problem71(), [&](const Quality& /*point*/) {
      EXPECT_EQ(minimize(problem71()).x, expected);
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
    return minimize(program).status;
  };
  EXPECT_EQ(outcome_if([](Program& p) { p.derivatives = {}; }), Status::invalid_input);
  EXPECT_EQ(outcome_if([](Program& p) { p.bounds.pop_back(); }), Status::invalid_input);
  EXPECT_EQ(outcome_if([](Program& p) { p.constraints[0].upper = 0; }), Status::invalid_input);
  EXPECT_EQ(outcome_if([](Program& p) { p.pattern[0].row = 2; }), Status::invalid_input);
  EXPECT_EQ(outcome_if([](Program& p) { p.constraints.resize(6, Bounds::equal_to(0)); }),
            Status::invalid_input);
}

TEST_P(Contract, RefusesAGuessThatIsNotFinite) {
  const Minimum found = minimize(ramp(1, 1, std::nan("")));
  EXPECT_EQ(found.status, Status::invalid_input);
  EXPECT_THAT(found.message, HasSubstr("guess is not finite"));
}

// The guess is the minimum, so nothing but that output keeps it from passing.
TEST_P(Contract, FailsAtAGuessWhereAnOutputIsNotFinite) {
  using enum Output;
  for (const Output output : {objective, constraint, gradient, jacobian}) {
    for (const double value : {std::nan(""), HUGE_VAL}) {
      const Minimum found = minimize(spoilt(ramp(1, 1, 0), output, value));
      EXPECT_EQ(found.status, Status::evaluation_failed) << static_cast<int>(output) << value;
      EXPECT_THAT(found.message, HasSubstr("not finite"));
    }
  }
}

// 10 (x - log x) is least at 1, and the first step from 3 goes below zero.
TEST_P(Contract, StepsBackFromWhereTheProgramIsNotFinite) {
  Program program = ramp(1, 1, 3);
  program.constraints = {Bounds::at_most(10)};
  int outside = 0;
  program.values = [&](ConstVector x, double& f, Vector c) {
    outside += x[0] < 0 ? 1 : 0;
    f = 10 * (x[0] - std::log(x[0]));
    c[0] = std::sqrt(x[0]);
    return Evaluation::ok;
  };
  program.derivatives = [](ConstVector x, Vector g, Vector a) {
    g[0] = 10 * (1 - 1 / x[0]);
    a[0] = 0.5 / std::sqrt(x[0]);
    return Evaluation::ok;
  };
  const Minimum found = minimize(program);
  EXPECT_EQ(found.status, Status::converged);
  EXPECT_EQ(found.message, "");
  EXPECT_NEAR(found.x[0], 1, 1e-6);
  EXPECT_GT(outside, 0);
}

#ifdef SMOOTHDAE_HAS_SLSQP
TEST(SlsqpFailures, AMultiplierThatOverflowsIsNamed) {
  const Minimum found = Slsqp().minimize(ramp(1e200, 1e-200, 0), {}, [](const Quality&) {});
  EXPECT_EQ(found.status, Status::optimizer_failed);
  EXPECT_THAT(found.message, HasSubstr("no finite multipliers"));
}

// NLopt merges bounds that are so close, and then finds the guess outside them.
TEST(SlsqpFailures, ARefusalOfNloptIsPassedOn) {
  Program program = ramp(1, 1, 1);
  program.bounds = {{0, 1e-320}};
  const Minimum found = Slsqp().minimize(program, {}, [](const Quality&) {});
  EXPECT_EQ(found.status, Status::optimizer_failed);
  EXPECT_THAT(found.message, HasSubstr("SLSQP refuses"));
}
#endif

#ifdef SMOOTHDAE_HAS_IPOPT
// Ipopt's header calls that status Diverging_Iterates.
TEST(IpoptFailures, AStatusWithoutAnOutcomeIsPassedOn) {
  const Minimum found =
      Ipopt("diverging_iterates_tol 10").minimize(ramp(-1, 1, 1), {}, [](const Quality&) {});
  EXPECT_EQ(found.status, Status::optimizer_failed);
  EXPECT_THAT(found.message, HasSubstr("Ipopt's status is 4."));
}

TEST(IpoptSettings, AreHeededOrRefused) {
  const auto outcome_with = [](const char* settings) {
    return Ipopt(settings).minimize(problem71(), {}, [](const Quality& /*point*/) {}).status;
  };
  testing::internal::CaptureStdout();
  EXPECT_EQ(outcome_with("mu_strategy monotone"), Status::converged);
  EXPECT_EQ(outcome_with("max_iter 2"), Status::too_many_iterations);
  EXPECT_EQ(outcome_with("no_such_option 1"), Status::invalid_input);
  EXPECT_EQ(testing::internal::GetCapturedStdout(), "");
}
#endif

}  // namespace
}  // namespace smoothdae::optimal::test::optimisers_test
