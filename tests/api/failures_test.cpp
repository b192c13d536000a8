// Bad input, and runs that fail.
#include <gmock/gmock.h>

#include <cmath>
#include <limits>
#include <memory>
#include <stdexcept>
#include <string>

#include "api/problems.hpp"

namespace smoothdae::test::failures_test {
namespace {

using testing::HasSubstr;
constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();
constexpr double infinity = std::numeric_limits<double>::infinity();

void expect_refused(const Result& result, const std::string& words) {
  EXPECT_EQ(result.status, Status::invalid_input) << words;
  EXPECT_THAT(result.message, HasSubstr(words));
  EXPECT_EQ(result.statistics.residuals, 0) << words;
}

TEST(BadInput, OptionsAreNamedWithTheirValues) {
  const auto with = [](const Options& options) { return solve(circle(), {1}, options); };
  expect_refused(with({.rtol = -1}), "rtol is -1");
  expect_refused(with({.atol = {1, not_a_number, 1}}), "atol[1] is nan");
  expect_refused(with({.atol = {1, 1}}), "atol has 2 entries");
  expect_refused(with({.rtol = 0, .atol = 0}), "both 0");
  expect_refused(with({.atol = 0}), "positive atol");
  expect_refused(with({.controller = {.steps = Filter{.beta = {3, 0, 0}}}}), "unstable");
  expect_refused(with({.controller = {.steps = std::shared_ptr<const StepRule>()}}), "null");
  expect_refused(with({.controller = {.set_point = 1}}), "set_point is 1");
  expect_refused(with({.controller = {.newton_tolerance = 0}}), "newton_tolerance is 0");
  expect_refused(with({.controller = {.limiter = not_a_number}}), "limiter is nan");
  expect_refused(with({.stop_time = 0.5}), "stop_time is 0.5");
  expect_refused(with({.stop_time = infinity}), "stop_time is inf");
  expect_refused(with({.first_step = -0.1}), "first_step is -0.1");
  expect_refused(with({.max_step = 0}), "max_step is 0");
  expect_refused(with({.max_order = 6}), "max_order is 6");
  expect_refused(with({.max_steps = 0}), "max_steps is 0");
  expect_refused(with({.excluded_from_error_test = {3}}), "holds 3");
}

TEST(BadInput, NoOptionMayBeNaN) {
  const auto with = [](const Options& options) { return solve(circle(), {1}, options); };
  constexpr double x = not_a_number;
  expect_refused(with({.rtol = x}), "rtol is nan");
  expect_refused(with({.atol = x}), "atol is nan");
  expect_refused(with({.controller = {.steps = Filter{.beta = {0.25, x, 0}}}}), "0.25, nan");
  expect_refused(with({.controller = {.steps = Filter{{1, 0, 0}, {0, x}}}}), "(0, nan)");
  expect_refused(with({.controller = {.set_point = x}}), "set_point is nan");
  expect_refused(with({.controller = {.newton_tolerance = x}}), "newton_tolerance is nan");
  expect_refused(with({.controller = {.anticipation = x}}), "anticipation is nan");
  expect_refused(with({.controller = {.caution = x}}), "caution is nan");
  expect_refused(with({.controller = {.resolution = x}}), "resolution is nan");
  expect_refused(with({.controller = {.proportionality = x}}), "proportionality is nan");
  expect_refused(with({.stop_time = x}), "stop_time is nan");
  expect_refused(with({.first_step = x}), "first_step is nan");
  expect_refused(with({.max_step = x}), "max_step is nan");
  expect_refused(with({.sensitivities = {.difference_factor = x}}), "difference_factor is nan");
  expect_refused(with({.quadratures = {.rtol = x}}), "quadratures.rtol is nan");
  expect_refused(with({.quadratures = {.atol = x}}), "quadratures.atol is nan");
}

template <class Change>
Result solve_changed(Change change) {
  Problem problem = circle();
  change(problem);
  return solve(problem, {1});
}

TEST(BadInput, NorMayAnyNumberOfAProblem) {
  static constexpr double x = not_a_number;
  expect_refused(solve_changed([](Problem& p) { p.yp0[1] = x; }), "yp0[1] is nan");
  expect_refused(solve_changed([](Problem& p) { p.parameters = {1, x}; }), "parameters[1] is nan");
  expect_refused(solve_changed([](Problem& p) { p.breakpoints = {x}; }), "breakpoints[0] is nan");
  expect_refused(solve_changed([](Problem& p) { p.krylov = {.tolerance = x}; }),
                 "krylov.tolerance is nan");
  expect_refused(solve_changed([](Problem& p) { p.initialization = {.time_scale = x}; }),
                 "time_scale is nan");
  expect_refused(solve_changed([](Problem& p) { p.sensitivities = {{.t0 = x}}; }), "t0 is nan");
  expect_refused(solve_changed([](Problem& p) { p.sensitivities = {{.scale = x}}; }),
                 "scale is nan");
  expect_refused(solve_changed([](Problem& p) {
                   p.sensitivities = {{.y0 = {{1, x}}}};
                 }),
                 "index 1 with the value nan");

  Problem problem = circle();
  problem.parameters = {infinity};
  Solver solver(problem);
  EXPECT_EQ(solver.status(), Status::ok);
  EXPECT_EQ(solver.restart(solver.state(), {x}), Status::invalid_input);
  EXPECT_THAT(solver.message(), HasSubstr("parameters[0] is nan"));
}

TEST(BadInput, AnEnumerationMustHoldOneOfItsEnumerators) {
  expect_refused(solve(circle(), {1}, {.controller = {.order = OrderChoice{3}}}), "order is 3");
  expect_refused(solve(circle(), {1}, {.controller = {.newton = NewtonMode{-1}}}), "newton is -1");
  expect_refused(solve_changed([](Problem& p) {
                   p.initialization = {{{}, Unknown{3}, {}}};
                 }),
                 "unknowns[1] is 3");
  expect_refused(solve_changed([](Problem& p) {
                   p.initialization = {{}, {{}, {}, Sign{-3}}};
                 }),
                 "signs[2] is -3");
  expect_refused(solve_changed([](Problem& p) {
                   p.events = {p.residual, {Crossing{2}}};
                 }),
                 "crossings[0] is 2");
}

TEST(BadInput, ProblemsAndTimesAreNamedWithTheirValues) {
  const Residual residual = circle().residual;
  expect_refused(solve({.y0 = {1}, .yp0 = {1}}, {1}), "residual is not set");
  expect_refused(solve({residual}, {1}), "y0 is empty");
  expect_refused(solve({.residual = residual, .t0 = not_a_number, .y0 = {1}, .yp0 = {1}}, {1}),
                 "t0 is nan");
  expect_refused(solve({.residual = residual, .y0 = {1, infinity}, .yp0 = {1, 1}}, {1}),
                 "y0[1] is inf");
  expect_refused(solve({.residual = residual, .y0 = {1, 1}, .yp0 = {1}}, {1}), "yp0 has 1 entries");
  expect_refused(solve({.residual = residual, .y0 = {1}, .yp0 = {1}, .band = Band{0, 1}}, {1}),
                 "band.upper is 1");
  expect_refused(solve(circle(), {}), "times is empty");
  expect_refused(solve(circle(), {1, not_a_number}), "times[1] is nan");
  expect_refused(solve(circle(), {1, 3, 2, 4}), "times[2] is 2");
  expect_refused(solve(circle(), {-1, 1}), "times[0] is -1");
}

TEST(BadInput, LosesNothingOfARunInProgress) {
  Solver solver(circle());
  solver.advance_to(1);
  EXPECT_EQ(solver.advance_to(0.5), Status::invalid_input);
  EXPECT_THAT(solver.message(), HasSubstr("behind"));
  EXPECT_EQ(solver.advance_to(infinity), Status::invalid_input);
  EXPECT_EQ(solver.set_options({.max_order = 0}), Status::invalid_input);
  EXPECT_EQ(solver.restart({0, {1}, {1}}), Status::invalid_input);
  solver.set_options({.stop_time = 0.5});
  EXPECT_EQ(solver.advance_to(2), Status::invalid_input);
  solver.set_options({});

  EXPECT_EQ(solver.advance_to(2), Status::ok);
  EXPECT_EQ(solver.message(), "");
  EXPECT_EQ(solver.state(), solve(circle(), {1, 2}).last);
}

TEST(BadInput, ASolverBuiltWithBadOptionsWorksOnceTheyAreMended) {
  Solver solver(decay(), {.rtol = -1});
  EXPECT_EQ(solver.status(), Status::invalid_input);
  EXPECT_EQ(solver.advance_to(1), Status::invalid_input);
  EXPECT_EQ(solver.set_options({}), Status::ok);
  EXPECT_EQ(solver.advance_to(1), Status::ok);
}

// y' = -y up to t = 1, and from there whatever `trouble` makes of the residual.
template <class Trouble>
Problem troubled(Trouble trouble) {
  Problem problem = decay();
  problem.residual = [=](double t, ConstVector y, ConstVector yp, Vector r) {
    r[0] = yp[0] + y[0];
    return t > 1 ? trouble(r[0]) : Evaluation::ok;
  };
  return problem;
}

void expect_last_good_state(const Result& result, Status status) {
  EXPECT_EQ(result.status, status) << result.report();
  EXPECT_THAT(result.message, HasSubstr("at t = "));
  EXPECT_EQ(result.outputs.size(), 1U);
  EXPECT_NEAR(result.last.t, 0.9, 0.1 + 1e-9);
  EXPECT_NEAR(result.last.y[0], std::exp(-result.last.t), 1e-5);
}

TEST(Failure, NonFiniteResidualsAreNeverASuccess) {
  for (const double value : {not_a_number, infinity}) {
    const Problem problem = troubled([=](double& r) {
      r = value;
      return Evaluation::ok;
    });
    expect_last_good_state(solve(problem, {0.5, 2}), Status::non_finite);
  }
}

TEST(Failure, ANonFiniteValueInAnUntestedComponentCountsToo) {
  Problem problem = circle();
  problem.residual = [inner = problem.residual](double t, ConstVector y, ConstVector yp, Vector r) {
    inner(t, y, yp, {}, r);
    r[2] = not_a_number;
  };
  const Result result = solve(problem, {1}, {.excluded_from_error_test = {2}});
  EXPECT_EQ(result.status, Status::non_finite);
  EXPECT_EQ(result.last, (State{0, problem.y0, problem.yp0}));
  EXPECT_EQ(result.statistics.failed, 10);
}

TEST(Failure, ACallbackCanRefuseOrStop) {
  const auto answering = [](Evaluation answer) {
    return solve(troubled([=](double& /*r*/) { return answer; }), {0.5, 2});
  };
  expect_last_good_state(answering(Evaluation::refuse), Status::refused);
  expect_last_good_state(answering(Evaluation::stop), Status::stopped);

  Problem problem = decay();
  problem.jacobian = [](double /*t*/, ConstVector /*y*/, ConstVector /*yp*/, double /*cj*/,
                        MatrixView /*a*/) { return Evaluation::stop; };
  EXPECT_EQ(solve(problem, {1}).status, Status::stopped);
}

TEST(Failure, OneBadTrialPointOnlyShortensAStep) {
  int bad_points = 0;
  const Problem problem = troubled([&](double& r) {
    r = bad_points++ == 0 ? not_a_number : r;
    return bad_points == 2 ? Evaluation::refuse : Evaluation::ok;
  });
  const Result result = solve(problem, {2});
  EXPECT_NEAR(result.last.y[0], std::exp(-2), 1e-5);
  EXPECT_EQ(result.statistics.failed, 2);
}

TEST(Failure, AnExceptionAtAnyCallReachesTheCallerAndTheRunCanGoOn) {
  const std::int64_t calls = solve(circle(), {1}).statistics.residuals;
  for (std::int64_t fatal = 1; fatal <= calls; ++fatal) {
    Problem problem = circle();
    problem.residual = [inner = problem.residual, left = fatal](double t, ConstVector y,
                                                                ConstVector yp, Vector r) mutable {
      return --left == 0 ? throw std::domain_error("model") : inner(t, y, yp, {}, r);
    };
    Solver solver(problem);
    EXPECT_THROW(solver.advance_to(1), std::domain_error);
    EXPECT_NEAR(solver.state().y[0], std::cos(solver.state().t), 1e-5);
    ASSERT_EQ(solver.advance_to(1), Status::ok);
    EXPECT_NEAR(solver.state().y[0], std::cos(1), 1e-5);
  }
}

// A sawtooth with an algebraic variable, whose restarts search for consistent values.
TEST(Failure, SoItCanAfterOneInTheRestartAfterAJump) {
  std::int64_t calls_left = 0;
  Problem problem{.y0 = {0, 0}, .yp0 = {1, 2}};
  problem.residual = [&](double /*t*/, ConstVector y, ConstVector yp, Vector r) {
    if (--calls_left == 0) {
      throw std::domain_error("model");
    }
    r[0] = yp[0] - 1;
    r[1] = y[1] - 2 * y[0];
  };
  const auto fall = [](double, ConstVector y, ConstVector, Vector after) {
    after[0] = y[0] - 1;
    after[1] = y[1];
  };
  problem.events = {.values = [](double, ConstVector y, ConstVector, Vector g) { g[0] = y[0] - 1; },
                    .crossings = {Crossing::rising},
                    .jumps = {Jump{fall}}};
  for (std::int64_t fatal = 1; fatal <= 30; ++fatal) {
    Solver solver(problem);
    ASSERT_EQ(solver.advance_to(1.5), Status::event);
    calls_left = fatal;
    EXPECT_THROW(solver.advance_to(1.5), std::domain_error);
    ASSERT_EQ(solver.advance_to(1.5), Status::ok) << fatal;
    EXPECT_NEAR(solver.state().y[1], 1, 1e-6);
  }
}

// A resistor and a capacitor join two nodes, which only equal leaks tie to 0 and to the source.
TEST(Failure, AFloatingCircuitWithALeakIsNotTakenForSingular) {
  for (const double leak : {1e-6, 1e-8}) {
    Problem circuit{.y0 = {0, 0, 0}, .yp0 = {500, 500, 0}};
    circuit.residual = [=](double t, ConstVector y, ConstVector yp, Vector r) {
      const double current = y[0] - y[1] + 1e-6 * (yp[0] - yp[1]);
      r[0] = current + leak * y[0];
      r[1] = -current + leak * (y[1] - std::sin(1000 * t));
      r[2] = 1e-3 * yp[2] + y[2] - std::sin(1000 * t);
    };
    const Result result = solve(circuit, {0.01}, {.rtol = 1e-8, .atol = 1e-11});
    ASSERT_TRUE(result.ok()) << result.message;
    EXPECT_NEAR(result.last.y[0], std::sin(10.0) / 2, 1e-6);
  }
}

// The error of the multiplier does not fall with the step, so retries must not chase it. A quarter
// of these runs would fail if they did. About one in a hundred meets noise above the tolerance.
TEST(Failure, APendulumOfUndeclaredIndexTwoSeldomFails) {
  int failures = 0;
  for (int i = 1; i <= 100; ++i) {
    const double sine = std::sin(0.014 * i);
    const double cosine = std::cos(0.014 * i);
    Problem pendulum{.y0 = {sine, -cosine, 0, 0, cosine},
                     .yp0 = {0, 0, -cosine * sine, -sine * sine, 0}};
    pendulum.residual = [](double /*t*/, ConstVector y, ConstVector yp, Vector r) {
      r[0] = yp[0] - y[2];
      r[1] = yp[1] - y[3];
      r[2] = yp[2] + y[4] * y[0];
      r[3] = yp[3] + y[4] * y[1] + 1;
      r[4] = y[0] * y[2] + y[1] * y[3];
    };
    const Result result = solve(pendulum, {5}, {.rtol = 1e-8, .atol = 1e-8});
    failures += result.ok() ? 0 : 1;
    const auto& y = result.last.y;
    EXPECT_NEAR((y[2] * y[2] + y[3] * y[3]) / 2 + y[1], -cosine, 1e-6);  // The energy.
  }
  EXPECT_LE(failures, 5);
}

TEST(Failure, AJacobianEntryOutsideTheBandThrows) {
  Problem problem = chain(4);
  problem.band = Band{.upper = 1};
  problem.jacobian = chain_jacobian;
  EXPECT_THROW(static_cast<void>(solve(problem, {1})), std::out_of_range);
}

TEST(Failure, ABlowUpEndsNearItsTime) {
  const Result result = solve(scalar(1, [](double /*t*/, double y) { return y * y; }), {2});
  EXPECT_FALSE(result.ok());
  EXPECT_NEAR(result.last.t, 1, 1e-3);
  EXPECT_TRUE(std::isfinite(result.last.y[0]));
  EXPECT_LT(result.statistics.steps, 2000);
}

TEST(Failure, EachCauseHasItsStatus) {
  const auto status_of = [](double (*constraint)(double)) {
    const auto residual = [=](double /*t*/, ConstVector y, ConstVector yp, Vector r) {
      r[0] = yp[0] + y[0];
      r[1] = constraint(y[1]);
    };
    return solve({.residual = residual, .y0 = {1, 0.5}, .yp0 = {-1, 0}}, {1}).status;
  };
  EXPECT_EQ(status_of([](double /*z*/) { return 0.0; }), Status::singular_matrix);
  EXPECT_EQ(status_of([](double z) { return z * z + 1; }), Status::newton_failed);
  EXPECT_EQ(status_of([](double z) { return z - 1; }), Status::error_test_failed);
  EXPECT_EQ(solve(decay(), {1e4}, {.rtol = 1e-3, .atol = 0}).status, Status::bad_weight);

  Problem late = decay();
  late.t0 = 1e9;
  EXPECT_EQ(solve(late, {2e9}, {.max_step = 1e-9}).status, Status::step_too_small);
}

TEST(Failure, TheStepLimitInterruptsWithoutChangingTheRun) {
  Solver solver(circle(), {.max_steps = 7});
  EXPECT_EQ(solver.advance_to(5), Status::too_many_steps);
  EXPECT_EQ(solver.statistics().steps, 7);
  while (solver.advance_to(5) == Status::too_many_steps) {
  }
  EXPECT_EQ(solver.state(), solve(circle(), {5}).last);
}

TEST(Failure, TooTightAToleranceCanBeLoosened) {
  Solver solver(decay(), {.rtol = 1e-18, .atol = 0});
  EXPECT_EQ(solver.advance_to(1), Status::too_much_accuracy);
  EXPECT_THAT(solver.message(), HasSubstr("a factor above 22205"));
  solver.set_options({});
  solver.advance_to(1);
  EXPECT_EQ(solver.state(), solve(decay(), {1}).last);
}

class Constant final : public StepRule {
 public:
  explicit Constant(double ratio) : ratio_(ratio) {}
  double accepted(const StepReport& /*report*/, StepMemory& /*memory*/) const override {
    return ratio_;
  }
  double rejected(const StepReport& /*report*/, StepMemory& /*memory*/) const override {
    return ratio_;
  }

 private:
  double ratio_;
};

TEST(Failure, ABadStepRuleNeitherHangsNorSpoilsTheAnswer) {
  const auto with_ratio = [](double ratio) {
    return solve(decay(), {1}, {.controller = {.steps = std::make_shared<Constant>(ratio)}});
  };
  for (const double ratio : {0.0, -1.0, not_a_number, infinity}) {
    EXPECT_EQ(with_ratio(ratio).status, Status::controller_failed);
  }
  // The error test still holds each step to the tolerance, and in a decay their errors at most add.
  const Result reckless = with_ratio(3);
  ASSERT_TRUE(reckless.ok());
  EXPECT_LT(reckless.statistics.steps, 1000);
  EXPECT_NEAR(reckless.last.y[0], std::exp(-1),
              1e-6 * static_cast<double>(reckless.statistics.steps));
}

}  // namespace
}  // namespace smoothdae::test::failures_test
