// Failures that take some contrivance to bring about.
#include <gmock/gmock.h>

#include <cmath>
#include <limits>
#include <memory>
#include <stdexcept>
#include <system_error>
#include <thread>

#include "api/problems.hpp"
#include "no_threads.hpp"
#include "smoothdae/smoothdae.h"

namespace smoothdae::test::error_paths_test {
namespace {

using testing::HasSubstr;
const double not_a_number = std::nan("");

void first_value(double /*t*/, ConstVector y, ConstVector /*yp*/, Vector f) {
  f[0] = y[0];
}

void no_tangents(double /*t*/, ConstVector /*y*/, ConstVector /*yp*/, Tangents /*tangents*/) {}

TEST(ErrorPaths, ADerivativeNeedsItsFunction) {
  Problem problem = decay();
  problem.derived.derivative = no_tangents;
  EXPECT_THAT(solve(problem, {1}).message, HasSubstr("derived has a derivative, but no values"));

  problem = decay();
  problem.events = {.values = first_value, .crossings = {{}}, .jumps = {{{}, no_tangents}}};
  EXPECT_THAT(solve(problem, {1}).message, HasSubstr("jumps[0] has a derivative, but no values"));
}

TEST(ErrorPaths, EveryPartOfASensitivityIsCheckedAtARestart) {
  Problem problem = decay();
  problem.sensitivities = {Direction::initial_value(0)};
  problem.quadratures = {1, first_value};
  Solver solver(problem);
  const auto complaint = [&](const auto& change) {
    State state = solver.state();
    change(state.sensitivities);
    EXPECT_EQ(solver.restart(state), Status::invalid_input);
    return solver.message();
  };
  EXPECT_THAT(complaint([](auto& all) { all[0].t = not_a_number; }), HasSubstr("[0].t is nan"));
  EXPECT_THAT(complaint([](auto& all) { all[0].yp = {1, 2}; }), HasSubstr("[0].yp has 2"));
  EXPECT_THAT(complaint([](auto& all) {
                all[0].quadratures = {1, 2};
              }),
              HasSubstr("quadratures has 2"));
  EXPECT_THAT(complaint([](auto& all) { all.resize(2); }), HasSubstr("sensitivities has 2"));
}

// An event at t = 0.5, with a derived quantity that fails for as long as the flag is set.
Problem with_an_event(const bool& fails) {
  Problem problem = decay();
  problem.events = {
      .values = [](double t, ConstVector /*y*/, ConstVector /*yp*/, Vector g) { g[0] = t - 0.5; },
      .crossings = {Crossing::rising}};
  problem.derived = {1, [&](double /*t*/, ConstVector /*y*/, ConstVector /*yp*/, Vector f) {
                       f[0] = fails ? not_a_number : 1;
                     }};
  return problem;
}

void expect_to_fail_and_go_on(Solver& solver, bool& fails, double y_at_one) {
  fails = true;
  EXPECT_EQ(solver.advance_to(1), Status::non_finite);
  EXPECT_EQ(solver.state().t, 0.5);
  fails = false;
  EXPECT_EQ(solver.advance_to(1), Status::ok);
  EXPECT_NEAR(solver.state().y[0], y_at_one, 1e-5);
}

TEST(ErrorPaths, AFailureOnLeavingAnEventLosesNeitherTheJumpNorTheBreakpoint) {
  bool fails = false;
  Problem problem = with_an_event(fails);
  problem.breakpoints = {0.5};
  Solver at_a_breakpoint(problem);
  ASSERT_EQ(at_a_breakpoint.advance_to(1), Status::event);
  expect_to_fail_and_go_on(at_a_breakpoint, fails, std::exp(-1));

  problem.sensitivities = {Direction::initial_value(0)};
  problem.events.jumps = {
      {[](double /*t*/, ConstVector /*y*/, ConstVector /*yp*/, Vector after) { after[0] = 1; }}};
  Solver at_a_jump(problem);
  ASSERT_EQ(at_a_jump.advance_to(1), Status::event);
  ASSERT_EQ(at_a_jump.advance_to(0.5), Status::ok);
  expect_to_fail_and_go_on(at_a_jump, fails, std::exp(-0.5));
}

TEST(ErrorPaths, ASlopeThatOverflowsIsNoStart) {
  const Problem problem{
      .explicit_form = {{.f = [](double /*t*/, ConstVector /*y*/, Vector f) { f[0] = 1e300; },
                         .mass = {{0, 0, 1e-300}}}},
      .y0 = {1}};
  const Solver solver(problem);
  EXPECT_EQ(solver.status(), Status::inconsistent_start);
  EXPECT_EQ(solver.state().yp[0], 0);
}

TEST(ErrorPaths, AStepRuleMayFailAfterARejectionToo) {
  struct Rule final : StepRule {
    double accepted(const StepReport& /*report*/, StepMemory& /*memory*/) const override {
      return 10;
    }
    double rejected(const StepReport& /*report*/, StepMemory& /*memory*/) const override {
      return -1;
    }
  };
  const Result result = solve(decay(), {10}, {.controller = {.steps = std::make_shared<Rule>()}});
  EXPECT_EQ(result.status, Status::controller_failed);
  EXPECT_EQ(result.statistics.rejected, 1);
}

TEST(ErrorPaths, AModelMayStopWhileItsLastPointIsExamined) {
  Problem problem = decay();
  int refusals = 0;
  problem.residual = [&](double t, ConstVector y, ConstVector yp, Vector r) {
    r[0] = yp[0] + y[0];
    if (t < 0.5 && refusals == 0) {
      return Evaluation::ok;
    }
    return ++refusals <= 2 ? Evaluation::refuse : Evaluation::stop;
  };
  EXPECT_EQ(solve(problem, {1}).status, Status::stopped);
  EXPECT_EQ(refusals, 3);
}

// The calls of a start with a hidden constraint and a sensitivity, and those that check a Jacobian.
TEST(ErrorPaths, AModelMayStopAtAnyCallOfASearchOrACheck) {
  int left = 0;
  const auto answer = [&] { return --left == 0 ? Evaluation::stop : Evaluation::ok; };
  const Problem hidden{.residual =
                           [&](double t, ConstVector y, ConstVector yp, ConstVector p, Vector r) {
                             r[0] = yp[0] - y[1];
                             r[1] = y[0] - p[0] * std::sin(t);
                             return answer();
                           },
                       .y0 = {0, 0},
                       .yp0 = {0, 0},
                       .parameters = {1},
                       .initialization = {{{Unknown::derivative, Unknown::value}, {}, {1}}},
                       .indices = {1, 2},
                       .sensitivities = each_parameter(1)};
  const Problem stiff{.residual =
                          [&](double /*t*/, ConstVector y, ConstVector yp, Vector r) {
                            r[0] = yp[0] + 1e12 * (y[0] - 1);
                            return answer();
                          },
                      .y0 = {1},
                      .yp0 = {0},
                      .jacobian = [](double /*t*/, ConstVector /*y*/, ConstVector /*yp*/, double cj,
                                     MatrixView a) { a(0, 0) = cj + 1e12; }};
  for (const Problem& problem : {hidden, stiff}) {
    left = 0;
    ASSERT_TRUE(solve(problem, {1e-3}).ok());
    for (int call = -left; call > 0; --call) {
      left = call;
      EXPECT_EQ(solve(problem, {1e-3}).status, Status::stopped) << call;
      EXPECT_EQ(left, 0);
    }
  }
}

TEST(ErrorPaths, ASensitivityThatOverflowsIsNoStart) {
  Problem problem = decay();
  problem.parameters = {1};
  problem.sensitivities = each_parameter(1);
  problem.derivative = [](double /*t*/, ConstVector /*y*/, ConstVector /*yp*/, Tangents tangents) {
    tangents[0].result[0] = HUGE_VAL;
  };
  EXPECT_THAT(solve(problem, {1}).message,
              HasSubstr("sensitivities or quadratures could not be started"));
}

TEST(ErrorPaths, AQuadratureIsNamedAsOne) {
  Problem problem = decay();
  problem.quadratures = {1, [](double t, ConstVector /*y*/, ConstVector /*yp*/, Vector f) {
                           f[0] = std::cos(1e4 * t);
                         }};
  EXPECT_THAT(solve(problem, {1}, {.max_steps = 100}).message, HasSubstr("quadratures[0]"));
}

TEST(ErrorPaths, AnErrorEstimateThatOverflowsFailsTheAttempt) {
  const auto residual = [](double t, ConstVector y, ConstVector /*yp*/, Vector r) {
    r[0] = y[0] - (t < 0.5 ? 0 : 1e300);
  };
  Problem problem{.residual = residual, .y0 = {0}, .yp0 = {0}};
  problem.jacobian = [](double /*t*/, ConstVector /*y*/, ConstVector /*yp*/, double /*cj*/,
                        MatrixView a) { a(0, 0) = 1; };
  const Result result = solve(problem, {1}, {.atol = 1e-100});
  EXPECT_FALSE(result.ok());
  EXPECT_NEAR(result.last.t, 0.5, 1e-6);
  EXPECT_EQ(result.last.y[0], 0);
}

TEST(ErrorPaths, AJacobianCheckCountsTheEntriesThatItDoesNotShow) {
  constexpr std::size_t size = 25;
  const auto residual = [](double /*t*/, ConstVector y, ConstVector /*yp*/, Vector r) {
    std::ranges::copy(y, r.begin());
  };
  const Problem problem{.residual = residual,
                        .y0 = std::vector(size, 1.0),
                        .yp0 = std::vector(size, 0.0),
                        .jacobian = [](double /*t*/, ConstVector /*y*/, ConstVector /*yp*/,
                                       double /*cj*/, MatrixView /*a*/) {}};
  EXPECT_THAT(check_jacobian(problem).message, testing::EndsWith("and 5 more"));
}

TEST(ErrorPaths, CTurnsAnyExceptionIntoAStatus) {
  const auto residual = [](double t, const double* /*y*/, const double* /*yp*/, const double* /*p*/,
                           double* /*r*/, void* /*data*/) -> int {
    if (t > 0) {
      throw std::length_error("vector");
    }
    throw 1;  // NOLINT(hicpp-exception-baseclass): that is the point.
  };
  const std::unique_ptr<smoothdae_solver, decltype(&smoothdae_destroy)> solver(
      smoothdae_create(1, residual, nullptr), smoothdae_destroy);
  const double one = 1;
  smoothdae_start(solver.get(), 0, &one, &one);
  EXPECT_EQ(smoothdae_advance_to(solver.get(), 1), SMOOTHDAE_OUT_OF_MEMORY);
  EXPECT_EQ(smoothdae_advance_to(solver.get(), -1), SMOOTHDAE_STOPPED);

  EXPECT_EQ(smoothdae_set_breakpoints(solver.get(), 1, nullptr), SMOOTHDAE_INVALID_INPUT);
  EXPECT_THAT(smoothdae_message(solver.get()), HasSubstr("times"));
}

TEST(ErrorPaths, TheCallerSolvesAllMembersIfNoHelperCanBeStarted) {
  const NoThreads famine;
  ASSERT_THROW(std::thread([] {}).join(), std::system_error);
  const std::vector<Result> results = solve_ensemble(decay(), std::vector<Member>(3), {1}, {}, 3);
  for (const Result& result : results) {
    EXPECT_NEAR(result.last.y[0], std::exp(-1), 1e-5);
  }
}

// A parabola whose top, at t = 1, is just beyond the doubles. The steps pass over it.
TEST(ErrorPaths, AnOutputThatOverflowsBetweenTwoStepsIsNoSuccess) {
  constexpr double height = 1e300;
  const auto rise = [](double t, ConstVector /*y*/, Vector f) { f[0] = 2 * height * (1 - t); };
  const auto zero = [](double /*t*/, ConstVector /*y*/, MatrixView /*a*/) {};
  const Problem problem{.explicit_form = ExplicitForm{.f = rise, .jacobian = zero},
                        .y0 = {std::numeric_limits<double>::max() - 0.999 * height}};
  const Result result = solve(problem, {1});
  EXPECT_EQ(result.status, Status::non_finite);
  EXPECT_GT(result.last.t, 1);
  EXPECT_TRUE(std::isfinite(result.last.y[0]));
}

}  // namespace
}  // namespace smoothdae::test::error_paths_test
