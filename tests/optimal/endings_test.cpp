// What an optimisation may call converged: no plateau, no path beyond its bounds, and no point that
// is worse than one it has seen.
#include <algorithm>
#include <cmath>

#include "optimal/fixtures.hpp"

namespace smoothdae::optimal::test::endings_test {
namespace {

using testing::HasSubstr;

class Honest : public EveryWay {
 protected:
  Honest() { options.termination = {}; }
};
INSTANTIATE_TEST_SUITE_P(By, Honest, EveryWay::all(), EveryWay::name);

// y' = -k y, measured as exp(-0.7 t) times that factor.
Problem decay(double guess, bool logarithmic, double factor = 1) {
  const auto slope = [](double /*t*/, ConstVector y, ConstVector k, Vector f) {
    f[0] = -k[0] * y[0];
  };
  Problem problem{.model = {.explicit_form = ExplicitForm{slope}, .y0 = {1}, .parameters = {guess}},
                  .stages = {{.duration = 4}},
                  .parameters = {{.index = 0, .logarithmic = logarithmic}},
                  .objectives = {{}}};
  for (const double t : {1.0, 2.0, 4.0}) {
    problem.objectives[0].measurements.push_back({t, 0, factor * std::exp(-0.7 * t)});
  }
  return problem;
}

TEST_P(Honest, ARateIsFoundFromAGuessOnAPlateauOrNearOne) {
  for (const bool logarithmic : {true, false}) {
    for (const double guess : {0.05, 20.0, 1e4}) {
      const Result result = run(decay(guess, logarithmic));
      ASSERT_TRUE(result.ok()) << guess << result.report();
      EXPECT_NEAR(result.design.parameters[0], 0.7, 1e-4) << guess << logarithmic;
    }
  }
}

TEST_P(Honest, APlateauWithoutABetterMinimumIsNamed) {
  const Result result = run(decay(1, true, -0.1));
  EXPECT_EQ(result.status, Status::plateau) << result.report();
  EXPECT_THAT(result.message, HasSubstr("parameters[0] has lost its effect"));
  EXPECT_LT(result.objective, result.history.front().objective);
}

TEST_P(Honest, TheResultDoesNotDependOnTheUnitsOfTheState) {
  for (const double unit : {1e-14, 1e9}) {
    Problem problem = decay(2, true, unit);
    problem.model.y0 = {unit};
    problem.stages[0].intervals = 2;
    const Result result = run(problem);
    ASSERT_TRUE(result.ok()) << unit << result.report();
    EXPECT_NEAR(result.design.parameters[0], 0.7, 1e-4) << unit;
  }
}

// Far from 3, the input has no effect at all. The most that y can gain is 1.
TEST_P(Honest, AControlOrAParameterIsFoundBetweenTwoPlateaus) {
  const auto slope = [](double /*t*/, ConstVector /*y*/, ConstVector u, Vector f) {
    f[0] = std::exp(-(u[0] - 3) * (u[0] - 3));
  };
  Problem problem{.model = {.explicit_form = ExplicitForm{slope}, .y0 = {1}, .parameters = {12}},
                  .stages = {{.duration = 1}},
                  .parameters = {{.index = 0, .bounds = {-4, 16}}},
                  .objectives = {{.measurements = {{1, 0, 3}}}}};
  EXPECT_NEAR(run(problem).objective, 1, 1e-4);
  problem.parameters = {};
  problem.controls = {{.index = 0, .bounds = {-4, 16}}};
  EXPECT_NEAR(run(problem).objective, 1, 1e-4);
}

// It goes to a point that is worse than the guess, and calls that converged.
class Careless final : public Optimizer {
 public:
  [[nodiscard]] Minimum minimize(const Program& program, const Termination& /*termination*/,
                                 const Observer& observer) const override {
    observer({});
    return {.x = {program.guess[0] + 1}};
  }
};

TEST(HonestEnding, IsNoWorseThanTheGuess) {
  const Result result = solve(decay(1, true), Careless());
  EXPECT_EQ(result.status, Status::stalled);
  EXPECT_LT(result.design.parameters[0], 1.01);
}

// Bryson and Denham's problem, on a grid whose nodes miss the points of contact.
Problem before_a_wall(bool only_at_the_nodes) {
  Problem problem = cart();
  problem.model.y0 = {0, 1};
  problem.stages[0].intervals = 5;
  problem.constraints = {{.states = {0},
                          .bounds = Bounds::at_most(1.0 / 9),
                          .where = AlongThePath{.only_at_the_shares = only_at_the_nodes}},
                         {.states = {0}},
                         {.states = {1}, .bounds = Bounds::equal_to(-1)}};
  return problem;
}

TEST_P(Honest, APathConstraintHoldsBetweenTheNodes) {
  options.samples = 500;
  const auto farthest = [](const Result& result) {
    return std::ranges::max(result.trajectory, {}, [](const Sample& at) { return at.y[0]; }).y[0];
  };
  const Result result = run(before_a_wall(false));
  ASSERT_TRUE(result.ok()) << result.report();
  EXPECT_NEAR(farthest(result), 1.0 / 9, 3e-7);
  EXPECT_LE(result.violation, 1e-7);
  EXPECT_GT(result.objective, 4);  // That of the best control of any form.
  EXPECT_TRUE(std::ranges::is_sorted(result.constraints[0], {}, &Imposed::t));

  const Result at_the_nodes = run(before_a_wall(true));
  ASSERT_TRUE(at_the_nodes.ok()) << at_the_nodes.report();
  EXPECT_GT(farthest(at_the_nodes), 1.02 / 9);
  EXPECT_EQ(at_the_nodes.constraints[0].size(), 5);
}

// The control -2 gives x = t - t^2, whose peak of 1/4 lies in the middle of an interval.
TEST(HonestEnding, MeasuresTheViolationBetweenTheNodes) {
  Problem problem = before_a_wall(false);
  problem.model.parameters = {-2};
  Discretization program(problem);
  EXPECT_NEAR(program.result({.x = program.program().guess}).violation, 0.25 - 1.0 / 9, 1e-7);
}

TEST_P(Honest, APolynomialControlKeepsToItsBounds) {
  const auto miss = [](double t, ConstVector /*y*/, ConstVector /*yp*/, ConstVector u, Vector f) {
    f[0] = std::pow(u[0] - (t < 0.75 ? 3 : 3 - 40 * (t - 0.75)), 2);
  };
  Problem problem = cart();
  problem.model.breakpoints = {0.75};
  problem.stages[0].intervals = 1;
  problem.controls = {{.index = 0, .degree = 3, .bounds = {-1, 1}}};
  problem.objectives = {{.integrand = {1, miss}}};
  problem.constraints = {};
  options.samples = 1000;
  const Result result = run(problem);
  ASSERT_TRUE(result.ok()) << result.report();
  const auto control = [](const Sample& at) { return std::abs(at.controls[0]); };
  EXPECT_NEAR(control(std::ranges::max(result.trajectory, {}, control)), 1, 1e-5);
  EXPECT_TRUE(result.constraints.empty());
}

TEST_P(Honest, AnEqualityThatHoldsOnlyAtTheNodesIsNoSuccess) {
  Problem problem = before_a_wall(false);
  problem.constraints = {{.states = {0}, .where = AlongThePath()}};
  const Result result = run(problem);
  EXPECT_EQ(result.status, Status::infeasible) << result.report();
  EXPECT_THAT(result.message, HasSubstr("only_at_the_shares"));
  EXPECT_GT(result.violation, 0.01);
}

TEST(Growth, OfTheSensitivitiesIsLinearInTheIntervals) {
  const auto tangents = [](std::size_t intervals) {
    Problem problem = cart();
    problem.stages[0].intervals = intervals;
    Discretization discretization(problem, {.gradients = Gradients::forward});
    const Program& program = discretization.program();
    std::vector<double> gradient(program.guess.size());
    std::vector<double> jacobian(program.pattern.size());
    EXPECT_EQ(program.derivatives(program.guess, gradient, jacobian), Evaluation::ok);
    return discretization.result({.x = program.guess}).statistics.tangents;
  };
  EXPECT_LT(tangents(100), 15 * tangents(10));
}

TEST(Growth, OfTheCallsThatSetUpABandProblemIsSlow) {
  const auto calls = [](std::size_t size) {
    long count = 0;
    const auto residual = [&](double /*t*/, ConstVector y, ConstVector yp, Vector r) {
      ++count;
      std::ranges::transform(y, yp, r.begin(), std::plus());
    };
    EXPECT_TRUE(
        Discretization(
            {.model = {.residual = residual, .y0 = std::vector(size, 1.0), .band = Band{1, 1}},
             .stages = {{.duration = 0.01}},
             .objectives = {{.measurements = {{0.01, 0, 0}}}}})
            .ok());
    return count;
  };
  EXPECT_LT(calls(2000), 1.3 * static_cast<double>(calls(200)));
}

}  // namespace
}  // namespace smoothdae::optimal::test::endings_test
