// Optimisations that meet trouble on the way.
#include <cmath>
#include <sstream>
#include <stdexcept>
#include <utility>

#include "optimal/fixtures.hpp"

namespace smoothdae::optimal::test::failures_test {
namespace {

using testing::HasSubstr;

class Trouble : public EveryWay {};
INSTANTIATE_TEST_SUITE_P(For, Trouble, EveryWay::all(), EveryWay::name);

// y' = p y^2 from 1 blows up before t = 1 if p > 1. It ends at 10 for p = 0.9.
Problem near_a_blow_up() {
  const auto growth = [](double /*t*/, ConstVector y, ConstVector p, Vector f) {
    f[0] = p[0] * y[0] * y[0];
  };
  return {.model = {.explicit_form = ExplicitForm{growth}, .y0 = {1}, .parameters = {0.1}},
          .stages = {{.duration = 1, .intervals = 2}},
          .parameters = {{.index = 0, .scale = 1}},
          .objectives = {{.measurements = {{1, 0, 10}}}},
          .objective_scale = 1};
}

// The cart, whose model answers so once u has gone below -3, as the best control does.
Problem cart_that(const std::function<Evaluation()>& answer) {
  Problem problem = cart();
  problem.model.explicit_form->f = [answer, f = problem.model.explicit_form->f](
                                       double t, ConstVector y, ConstVector p, Vector slopes) {
    return p[0] < -3 ? answer() : f(t, y, p, slopes);
  };
  return problem;
}

TEST_P(Trouble, AFailedIntegrationMakesTheOptimiserStepBack) {
  options.termination.optimality = 0.1;  // The objective vanishes, and is steep.
  const Result result = run(near_a_blow_up());
  ASSERT_TRUE(result.ok()) << result.report();
  EXPECT_NEAR(result.design.parameters[0], 0.9, 1e-5);
  EXPECT_GT(result.statistics.failed_shots, 0);
}

TEST_P(Trouble, AGuessThatCannotBeIntegratedIsNamedWithItsInterval) {
  Problem problem = near_a_blow_up();
  problem.model.parameters = {1.5};
  const Result result = run(problem);
  EXPECT_EQ(result.status, Status::evaluation_failed);
  EXPECT_THAT(result.report(),
              HasSubstr("at the guess, in the interval from 0.5 to 1, at t = 0.66"));
  EXPECT_THAT(result.message, HasSubstr("blow up"));
  EXPECT_TRUE(std::isnan(result.objective));
}

// z = p, but the model holds only within 1 of that, and its guess is z = 0.
TEST_P(Trouble, AStartFarFromTheModelsGuessIsApproachedInStages) {
  const auto residual = [](double /*t*/, ConstVector y, ConstVector yp, ConstVector p, Vector r) {
    r[0] = yp[0] - y[1];
    r[1] = y[1] - p[0];
    return std::abs(r[1]) < 1 ? Evaluation::ok : Evaluation::refuse;
  };
  const Problem problem{.model = {.residual = residual, .y0 = {0, 0}, .parameters = {0}},
                        .stages = {{.duration = 1}},
                        .parameters = {{.index = 0}},
                        .objectives = {{.measurements = {{1, 0, 7}}}},
                        .guess = {.parameters = {5}}};
  const Result result = run(problem);
  ASSERT_TRUE(result.ok()) << result.report();
  EXPECT_NEAR(result.design.parameters[0], 7, 1e-5);
}

TEST_P(Trouble, AnOptimumOutsideTheModelsDomainIsNoSuccess) {
  options.termination.max_iterations = 8;
  options.integration.rtol = options.integration.atol = 1e-5;
  const Result result = run(cart_that([] { return Evaluation::refuse; }));
  EXPECT_FALSE(result.ok());
  EXPECT_GT(result.statistics.failed_shots, 0);
  EXPECT_THAT(result.message, HasSubstr("in the interval from"));
  EXPECT_THAT(result.design.controls[0], testing::Each(testing::Ge(-3.01)));
}

TEST_P(Trouble, DerivativesThatFailAtTheGuessAreNamed) {
  Problem problem = cart();
  problem.objectives[0].integrand.derivative = [](double, ConstVector, ConstVector, Tangents) {
    return Evaluation::refuse;
  };
  options.gradients = Gradients::forward;
  const Result result = run(problem);
  EXPECT_EQ(result.status, Status::evaluation_failed);
  EXPECT_THAT(result.message, HasSubstr("in the interval from 0 to 0.333"));
}

TEST_P(Trouble, ACallbackCanStopIt) {
  const Result result = run(cart_that([] { return Evaluation::stop; }));
  EXPECT_EQ(result.status, Status::stopped);
  EXPECT_EQ(result.design.controls[0].size(), 4);
  EXPECT_FALSE(result.history.empty());
}

TEST_P(Trouble, CancellingKeepsTheDesignAndEndsAFront) {
  bool cancelled = false;
  double objective = 0;
  options.integration.cancel = [&] { return cancelled; };
  options.trace = [&](const Iteration& now) {
    cancelled = now.number >= 1;
    objective = now.objective;
  };
  const std::vector<Result> front = pareto_front(cart(), {{1}, {2}}, optimiser(), options);
  EXPECT_EQ(front[0].status, Status::cancelled);
  EXPECT_GT(front[0].design.controls[0][0], 0);
  EXPECT_NEAR(front[0].objective, objective, 1e-9);
  EXPECT_EQ(front[0].trajectory.size(), 3 * 21);
  EXPECT_EQ(front[1].status, Status::cancelled);
}

TEST_P(Trouble, AnExceptionReachesTheCaller) {
  const Problem problem = cart_that([]() -> Evaluation { throw std::domain_error("model"); });
  options.threads = 2;
  EXPECT_THROW(static_cast<void>(run(problem)), std::domain_error);
  options.trace = [](const Iteration& /*now*/) { throw std::range_error("progress"); };
  EXPECT_THROW(static_cast<void>(run(cart())), std::range_error);
  options.trace = {};
  EXPECT_TRUE(run(cart()).ok());
}

TEST_P(Trouble, ConstraintsOutOfReachAreInfeasible) {
  Problem problem = cart();
  problem.controls[0].bounds = {-1, 1};
  const Result result = run(problem);
  EXPECT_EQ(result.status, Status::infeasible) << result.report();
  EXPECT_GT(result.violation, 0.01);
  EXPECT_LT(result.iterations(), 200);
}

TEST_P(Trouble, AWrongDerivativeIsNoSuccess) {
  Problem problem = near_a_blow_up();
  problem.objectives = {{.at_the_end = half_square_of_u()}};
  problem.objectives[0].at_the_end.derivative = [](double, ConstVector, ConstVector, Tangents all) {
    for (const Tangent& d : all) {
      d.result[0] = -0.1 * d.p[0];
    }
  };
  options.gradients = Gradients::forward;
  const Result result = run(problem);
  EXPECT_EQ(result.status, Status::stalled) << result.report();
  EXPECT_THAT(result.message, HasSubstr("derivative is wrong"));
}

// The third constraint repeats the first, and makes the program square.
TEST_P(Trouble, RedundantEqualitiesEndTheRun) {
  Problem problem = cart();
  problem.stages[0].intervals = 2;
  problem.constraints.push_back(problem.constraints[0]);
  options.termination.max_iterations = 50;
  const Result result = run(problem);
  EXPECT_LE(result.iterations(), 50);
  EXPECT_TRUE(result.ok() ? result.violation < 1e-7 : !result.message.empty());
}

// The decay is so fast that a straight step would take the nodes below zero.
TEST_P(Trouble, NodesKeepToTheSignThatTheIntegrationAsksFor) {
  const auto decay = [](double /*t*/, ConstVector y, ConstVector k, Vector f) {
    f[0] = -k[0] * y[0];
  };
  options.integration.non_negative = {0};
  const Result result =
      run({.model = {.explicit_form = ExplicitForm{decay}, .y0 = {1}, .parameters = {1}},
           .stages = {{.duration = 2, .intervals = 4}},
           .parameters = {{.index = 0}},
           .objectives = {{.measurements = {{0.2, 0, std::exp(-1.2)}}}}});
  EXPECT_TRUE(result.ok()) << result.report();
  EXPECT_NEAR(result.design.parameters[0], 6, 1e-4);
}

TEST_P(Trouble, ARunAtItsLimitCanGoOn) {
  Problem problem = cart();
  std::ostringstream log;
  options.trace = trace_to(log);
  options.termination.max_iterations = 1;
  const Result first = run(problem);
  EXPECT_EQ(first.status, Status::too_many_iterations);
  EXPECT_EQ(first.iterations(), 1);
  EXPECT_THAT(log.str(), testing::MatchesRegex("iteration +objective.*\n +0 .*\n +1 [^\n]*\n"));

  problem.guess = first.design;
  options.termination = {};
  const Result second = run(problem);
  EXPECT_NEAR(second.history.front().objective, first.objective, 1e-6);
  EXPECT_NEAR(second.objective, 6, 1e-4);
}

// The model has no value below u = 0, where the optimum lies.
TEST_P(Trouble, DifferencesKeepToOneSideOfABound) {
  Problem problem = near_a_blow_up();
  problem.model.explicit_form->f = [](double /*t*/, ConstVector /*y*/, ConstVector p, Vector f) {
    f[0] = p[0] + std::pow(p[0], 2.5);
  };
  problem.parameters[0].bounds = {0, 1};
  problem.objectives = {{.measurements = {{1, 0, 0}}}};
  options.gradients = Gradients::differences;
  const Result result = run(problem);
  ASSERT_TRUE(result.ok()) << result.report();
  EXPECT_NEAR(result.objective, 1, 1e-5);
  EXPECT_NEAR(result.multipliers.parameters[0], -2, 1e-2);
}

TEST_P(Trouble, WithNothingToChooseTheGuessIsJudged) {
  Problem problem = near_a_blow_up();
  problem.parameters[0].bounds = Bounds::equal_to(0.5);
  const Result result = run(problem);
  EXPECT_TRUE(result.ok()) << result.report();
  EXPECT_NEAR(result.objective, 64, 1e-4);
  problem.constraints = {{.states = {0}, .bounds = Bounds::at_most(1)}};
  EXPECT_EQ(run(problem).status, Status::infeasible);
}

// y' = p from 0, which is to end at 2. The model answers so wherever p is not its guess, 1.
Problem drift_that(Evaluation answer) {
  const auto drift = [=](double /*t*/, ConstVector /*y*/, ConstVector p, Vector f) {
    f[0] = p[0];
    return p[0] == 1 ? Evaluation::ok : answer;
  };
  return {.model = {.explicit_form = ExplicitForm{drift}, .y0 = {0}, .parameters = {1}},
          .stages = {{.duration = 1, .intervals = 2}},
          .parameters = {{.index = 0, .scale = 1}},
          .objectives = {{.measurements = {{1, 0, 2}}}},
          .objective_scale = 1};
}

TEST_P(Trouble, DifferencesThatFailOnBothSidesEndTheRun) {
  options.gradients = Gradients::differences;
  const Result refused = run(drift_that(Evaluation::refuse));
  EXPECT_EQ(refused.status, Status::evaluation_failed);
  EXPECT_THAT(refused.message, HasSubstr("in the interval from 0 to 0.5"));
  EXPECT_THAT(refused.report(), HasSubstr("\nobjective 1, violation 0; 0 iterations"));
  EXPECT_EQ(run(drift_that(Evaluation::stop)).status, Status::stopped);
}

// Each is finite until it is divided by its scale.
TEST_P(Trouble, AnObjectiveOrAConstraintThatOverflowsIsNoSuccess) {
  Problem problem = drift_that(Evaluation::ok);
  problem.objective_scale = 1e-310;
  const Result of_objective = run(problem);
  problem.objective_scale = 1;
  problem.constraints = {{.states = {0}, .bounds = Bounds::at_least(0), .scale = 1e-310}};
  for (const Result& result : {of_objective, run(problem)}) {
    EXPECT_EQ(result.status, Status::evaluation_failed) << result.report();
    EXPECT_THAT(result.message, HasSubstr("overflows when it is weighted and scaled"));
  }
}

// The objective is 1e308, and its slope twice that.
TEST_P(Trouble, ADerivativeThatOverflowsIsNoSuccess) {
  Problem problem = drift_that(Evaluation::ok);
  problem.stages[0].intervals = 1;
  problem.weights = {1e308};
  const Result result = run(problem);
  EXPECT_EQ(result.status, Status::evaluation_failed) << result.report();
  EXPECT_THAT(result.message, HasSubstr("overflows when it is weighted and scaled"));
}

// y[0]' = exp(y[1]) with y[1] = p, in a form that has no value at a slope of zero.
TEST_P(Trouble, AlgebraicVariablesAreFoundInAModelThatNeedsItsSlopes) {
  const auto residual = [](double /*t*/, ConstVector y, ConstVector yp, ConstVector p, Vector r) {
    r[0] = std::log(yp[0]) - y[1];
    r[1] = y[1] - p[0];
  };
  const Result result =
      run({.model = {.residual = residual, .y0 = {0, 0}, .yp0 = {1, 0}, .parameters = {0}},
           .stages = {{.duration = 1, .intervals = 2}},
           .parameters = {{.index = 0}},
           .objectives = {{.measurements = {{1, 0, 2}}}}});
  ASSERT_TRUE(result.ok()) << result.report();
  EXPECT_NEAR(result.design.parameters[0], std::log(2), 1e-5);
}

// The search for algebraic variables moves y[0] up, out of the domain.
TEST_P(Trouble, AlgebraicVariablesAreFoundInAModelAtTheEdgeOfItsDomain) {
  const auto residual = [](double /*t*/, ConstVector y, ConstVector yp, ConstVector p, Vector r) {
    r[0] = yp[0] + y[1];
    r[1] = y[1] - p[0];
    return y[0] < 1e-4 ? Evaluation::ok : Evaluation::refuse;
  };
  const Result result = run({.model = {.residual = residual, .y0 = {0, 0}, .parameters = {1}},
                             .stages = {{.duration = 1}},
                             .parameters = {{.index = 0}},
                             .objectives = {{.measurements = {{1, 0, -2}}}}});
  ASSERT_TRUE(result.ok()) << result.report();
  EXPECT_NEAR(result.design.parameters[0], 2, 1e-5);
}

// The search for a scale steps up from the guess, to where the model has no value.
TEST_P(Trouble, AScaleThatCannotBeProbedKeepsItsDefault) {
  Problem problem = drift_that(Evaluation::ok);
  problem.model.explicit_form->f = [](double /*t*/, ConstVector /*y*/, ConstVector p, Vector f) {
    f[0] = p[0];
    return p[0] < 1.9 ? Evaluation::ok : Evaluation::refuse;
  };
  problem.parameters[0].scale.reset();
  problem.objectives = {{.measurements = {{1, 0, 0.75}}}};
  const Result result = run(problem);
  ASSERT_TRUE(result.ok()) << result.report();
  EXPECT_NEAR(result.design.parameters[0], 0.75, 1e-5);
  EXPECT_GT(result.statistics.failed_shots, 0);
}

TEST_P(Trouble, CancellingAtOnceTakesOneShot) {
  options.integration.cancel = [] { return true; };
  const Result result = run(cart());
  EXPECT_EQ(result.status, Status::cancelled);
  EXPECT_THAT(result.message, HasSubstr("at the guess, in the interval from 0 to 0.333"));
  EXPECT_EQ(result.statistics.shots, 1);
}

// The slope of p^2 / 2 is right at the guess only, so the curvature along the first step overflows.
TEST(ModifiedShooting, LearnsNothingFromACurvatureThatOverflows) {
  Problem problem = drift_that(Evaluation::ok);
  problem.model.parameters = {4};
  problem.parameters[0].bounds = {-10, 10};
  problem.objectives = {{.at_the_end = half_square_of_u()}};
  problem.objectives[0].at_the_end.derivative = [](double, ConstVector, ConstVector, ConstVector p,
                                                   Tangents all) {
    for (const Tangent& d : all) {
      d.result[0] = (p[0] == 4 ? p[0] : 1e308) * d.p[0];
    }
  };
  for (const Choice& choice : optimisers()) {
    const Result result = solve(problem, *choice.optimiser, {.shooting = Shooting::modified});
    EXPECT_EQ(result.status, Status::stalled) << result.report();
    EXPECT_THAT(result.message, HasSubstr("derivative is wrong"));
    EXPECT_NEAR(result.design.parameters[0], 0, 1e-6);
  }
}

// The guess is integrated twice: to find the scales, and then with them.
TEST(Setup, CanBeCancelledUpToItsLastStep) {
  int polls = 0;
  int last = -1;
  Options options;
  options.integration.cancel = [&] { return ++polls == last; };
  ASSERT_TRUE(Discretization(cart(), options).ok());
  last = std::exchange(polls, 0);
  const Result result = Discretization(cart(), options).result({});
  EXPECT_EQ(result.status, Status::cancelled);
  EXPECT_THAT(result.message, HasSubstr("at the guess, in the interval from 0.666667 to 1"));
}

TEST(ForeignMinimum, ThatCannotBeIntegratedIsNoSuccess) {
  for (const auto& [answer, outcome] : {std::pair(Evaluation::refuse, Status::evaluation_failed),
                                        std::pair(Evaluation::stop, Status::stopped)}) {
    Discretization discretisation(drift_that(answer));
    const std::vector<double> x = {discretisation.program().guess[0] + 1};
    std::vector<double> gradient(1);
    EXPECT_EQ(discretisation.program().derivatives(x, gradient, {}), answer);
    const Result result = discretisation.result({.x = x});
    EXPECT_EQ(result.status, outcome);
    EXPECT_THAT(result.message, HasSubstr("in the interval from 0 to 0.5"));
    EXPECT_EQ(result.design.parameters[0], 2);
    EXPECT_TRUE(std::isnan(result.objective));
  }
}

}  // namespace
}  // namespace smoothdae::optimal::test::failures_test
