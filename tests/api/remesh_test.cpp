// Carrying a run over to other unknowns.
#include <gmock/gmock.h>

#include <array>
#include <cmath>
#include <memory>
#include <stdexcept>

#include "ranks/problems.hpp"
#include "smoothdae/smoothdae.h"

namespace smoothdae::test::remesh_test {
namespace {

using testing::HasSubstr;

const Options tight{.rtol = 1e-8, .atol = 1e-8};

const Transfer identity{[](double /*t*/, ConstVector y, ConstVector /*yp*/, Vector same) {
  std::ranges::copy(y, same.begin());
}};

Solver at(double t, const Problem& problem, const Options& options = tight) {
  Solver solver(problem, options);
  solver.advance_to(t);
  return solver;
}

// Changes the mesh before every step on the way, and returns their number.
std::int64_t steps_with_remeshing(Solver& solver, double end) {
  const std::int64_t so_far = solver.statistics().steps;
  while (solver.state().t < end && solver.status() == Status::ok) {
    const std::pair before(solver.last_order(), solver.last_step());
    EXPECT_EQ(solver.remesh(wheel(false), identity), Status::ok) << solver.message();
    EXPECT_EQ(std::pair(solver.last_order(), solver.last_step()), before);
    EXPECT_EQ(solver.step_towards(end), Status::ok) << solver.message();
  }
  return solver.statistics().steps - so_far;
}

TEST(Remesh, KeepsOrderAndStepFromTheStartAndCostsNoStepLater) {
  Solver solver(wheel(false), tight);
  steps_with_remeshing(solver, 0.5);
  Solver straight = solver;
  straight.advance_to(3);
  const std::int64_t needed = straight.statistics().steps - solver.statistics().steps;
  EXPECT_LE(steps_with_remeshing(solver, 3), needed + 2);
  EXPECT_LT(wheel_error(solver.state()), 1e-5);
}

// From y' = -p y to z = (y^2 + t, p y), which is neither linear nor free of t and p.
TEST(Remesh, TakesAnyMapWithItsEffectOnTheSensitivities) {
  const auto decay = [](double /*t*/, auto y, auto yp, auto p, auto r) {
    r[0] = yp[0] + p[0] * y[0];
  };
  const auto mapped = [](double t, auto z, auto zp, auto p, auto r) {
    r[0] = zp[0] - 1.0 + 2.0 * p[0] * (z[0] - t);
    r[1] = zp[1] + p[0] * z[1];
  };
  const auto map = [](double t, auto y, auto /*yp*/, auto p, auto z) {
    z[0] = y[0] * y[0] + t;
    z[1] = p[0] * y[0];
  };
  const Problem before{.residual = decay,
                       .y0 = {1},
                       .yp0 = {-1},
                       .parameters = {1},
                       .sensitivities = each_parameter(1)};
  const Problem after{
      .residual = mapped, .y0 = {0, 0}, .parameters = {1}, .sensitivities = each_parameter(1)};
  for (const Transfer& transfer : {Transfer{map}, jump_of(map)}) {
    Solver solver = at(1, before);
    const Statistics so_far = solver.statistics();
    ASSERT_EQ(solver.remesh(after, transfer), Status::ok) << solver.message();
    EXPECT_NEAR(solver.state().yp[0], 1 - 2 * std::exp(-2), 1e-6);
    ASSERT_EQ(solver.advance_to(1.5), Status::ok);
    EXPECT_NEAR(solver.state().y[0], std::exp(-3) + 1.5, 1e-7);
    EXPECT_NEAR(solver.state().sensitivities[0].y[0], -3 * std::exp(-3), 1e-6);
    EXPECT_NEAR(solver.state().sensitivities[0].y[1], -0.5 * std::exp(-1.5), 1e-6);
    EXPECT_LT(solver.statistics().steps - so_far.steps, so_far.steps / 2);
  }
}

// A transfer that is off by that much in one component.
Transfer off_by(std::size_t index, double error) {
  return {[=](double /*t*/, ConstVector y, ConstVector /*yp*/, Vector moved) {
    std::ranges::copy(y, moved.begin());
    moved[index] += error;
  }};
}

void expect_no_more_work(Solver& solver, const Problem& problem, const Options& options = tight) {
  const Statistics straight = at(2, problem, options).statistics();
  ASSERT_EQ(solver.advance_to(2), Status::ok) << solver.message();
  EXPECT_LE(solver.statistics().steps, straight.steps + 2);
  EXPECT_EQ(solver.statistics().rejected, straight.rejected);
}

TEST(Remesh, PutsAnAlgebraicVariableBackOnItsEquation) {
  Solver solver = at(1, wheel(true));
  ASSERT_EQ(solver.remesh(wheel(true), off_by(2, 0.01)), Status::ok);
  EXPECT_LT(wheel_error(solver.state()), 1e-6);
  expect_no_more_work(solver, wheel(true));
}

TEST(Remesh, LikewiseAStiffOne) {
  const Problem stiff =
      scalar(0, [](double t, double y) { return std::cos(t) - 1e7 * (y - std::sin(t)); });
  Solver solver = at(1, stiff);
  ASSERT_EQ(solver.remesh(stiff, off_by(0, 1e-4)), Status::ok);
  EXPECT_NEAR(solver.state().y[0], std::sin(1), 1e-8);
  expect_no_more_work(solver, stiff);
}

TEST(Remesh, LikewiseAConstraintOfIndexTwo) {
  Solver solver = at(1, driven());
  ASSERT_EQ(solver.remesh(driven(), off_by(0, 1e-4)), Status::ok);
  EXPECT_NEAR(solver.state().y[0], std::sin(1), 1e-7);
  EXPECT_NEAR(solver.state().y[1], std::cos(1), 1e-5);
  expect_no_more_work(solver, driven());
}

TEST(Remesh, ChangesOnlyTheSlopeOfWhatIsNotStiff) {
  const auto drifting = [](double bias) {
    return scalar(0, [=](double t, double /*y*/) { return std::cos(t) + bias; });
  };
  Solver solver(drifting(0), {.rtol = 1e-8, .atol = 1e-8, .stop_time = 1});
  solver.advance_to(1);
  const double before = solver.state().y[0];
  ASSERT_EQ(solver.remesh(drifting(1e-3), identity, tight), Status::ok);
  EXPECT_NEAR(solver.state().y[0], before, 1e-12);
  EXPECT_NEAR(solver.state().yp[0], std::cos(1) + 1e-3, 1e-9);
  solver.advance_to(2);
  EXPECT_NEAR(solver.state().y[0], std::sin(2) + 1e-3, 1e-7);
}

TEST(Remesh, AJumpThatIsDueComesAfterIt) {
  Solver solver = at(2, bouncing_ball());
  ASSERT_EQ(solver.status(), Status::event);
  ASSERT_EQ(solver.remesh(bouncing_ball(), identity), Status::ok) << solver.message();
  ASSERT_EQ(solver.advance_to(3), Status::event);
  EXPECT_NEAR(solver.state().t, 2.6, 1e-6);
  EXPECT_NEAR(solver.state().sensitivities[0].t, 2, 1e-5);
}

TEST(Remesh, StartsAgainWhereTheValuesAreTooFarOff) {
  const auto residual = [](double t, ConstVector y, ConstVector yp, Vector r) {
    r[0] = yp[0] + y[0];
    r[1] = std::atan(y[1] - t);
  };
  const Problem problem{.residual = residual, .y0 = {1, 0}, .yp0 = {-1, 1}};
  Solver solver = at(1, problem);
  ASSERT_EQ(solver.remesh(problem, off_by(1, 3)), Status::ok) << solver.message();
  EXPECT_EQ(solver.last_order(), 0);
  ASSERT_EQ(solver.advance_to(2), Status::ok);
  EXPECT_NEAR(solver.state().y[0], std::exp(-2), 1e-7);
  EXPECT_NEAR(solver.state().y[1], 2, 1e-7);
}

TEST(Remesh, ANewStartGetsTheSlopeThatItsInitializationKeeps) {
  Problem problem = decay();
  problem.yp0 = {-3};
  problem.initialization = {.unknowns = {Unknown::value}};
  const auto doubled = [](double /*t*/, ConstVector y, ConstVector /*yp*/, Vector z) {
    z[0] = 2 * y[0];
  };
  Solver solver(problem, tight);
  ASSERT_EQ(solver.remesh(problem, {doubled}), Status::ok);
  EXPECT_NEAR(solver.state().y[0], 6, 1e-8);
}

class FirstMemory final : public StepRule {
 public:
  double accepted(const StepReport& /*report*/, StepMemory& memory) const override {
    seen = seen.value_or(memory);
    return 1;
  }

  mutable std::optional<StepMemory> seen;
};

TEST(Remesh, AnotherControllerStartsWithoutMemoryAndTheProfileGoesOn) {
  Solver solver = at(1, circle(), {.profile = true});
  const auto rule = std::make_shared<FirstMemory>();
  ASSERT_EQ(solver.remesh(circle(), identity, {.controller = {.steps = rule}, .profile = true}),
            Status::ok);
  solver.advance_to(1.5);
  EXPECT_EQ(rule->seen, StepMemory{});
  EXPECT_EQ(solver.profile().statuses.at(Status::ok), solver.statistics().steps);
}

TEST(Remesh, AFailureLeavesTheRunAsItWas) {
  Solver solver = at(1, wheel(true));
  const Bytes before = solver.checkpoint();
  const auto outcome = [&](const Problem& problem, const Transfer& transfer) {
    const Status status = solver.remesh(problem, transfer);
    EXPECT_EQ(solver.checkpoint(), before);
    return std::string(to_string(status)) + ": " + solver.message();
  };
  const auto answering = [](Evaluation answer) {
    return Transfer{
        [=](double /*t*/, ConstVector /*y*/, ConstVector /*yp*/, Vector /*z*/) { return answer; }};
  };
  Problem without_equations = wheel(true);
  without_equations.residual = {};
  EXPECT_THAT(outcome(wheel(true), {}), HasSubstr("invalid_input: transfer.values is not set"));
  EXPECT_THAT(outcome(circle(), identity),
              HasSubstr("the number of parameters is 0, but must be 1"));
  EXPECT_THAT(outcome(without_equations, identity),
              HasSubstr("invalid_input: residual is not set"));
  EXPECT_THAT(outcome(wheel(true), answering(Evaluation::refuse)),
              HasSubstr("refused: at t = 1 the run could not"));
  EXPECT_THAT(outcome(wheel(true), answering(Evaluation::stop)), HasSubstr("stopped"));
  EXPECT_THAT(outcome(wheel(true), answering(Evaluation::ok)), HasSubstr("non_finite"));
  const auto throwing = [](double /*t*/, ConstVector /*y*/, ConstVector /*yp*/, Vector /*z*/) {
    throw std::domain_error("no");
  };
  EXPECT_THROW(solver.remesh(wheel(true), {throwing}), std::domain_error);
  EXPECT_EQ(solver.checkpoint(), before);
}

TEST(Remesh, TolerancesForEachComponentMustBeGivenAnew) {
  const auto first_two = [](double /*t*/, ConstVector y, ConstVector /*yp*/, Vector z) {
    std::ranges::copy(y.first(2), z.begin());
  };
  Solver solver = at(1, chain(3), {.atol = {1e-8, 1e-8, 1e-8}});
  Problem shorter = chain(2);
  shorter.initialization = {.signs = {Sign::positive, Sign::positive}};
  EXPECT_EQ(solver.remesh(shorter, {first_two}), Status::invalid_input);
  EXPECT_THAT(solver.message(), HasSubstr("atol"));
  ASSERT_EQ(solver.remesh(shorter, {first_two}, {.atol = {1e-8, 1e-8}}), Status::ok);
  solver.advance_to(2);
  EXPECT_NEAR(solver.state().y.at(1), 2 * std::exp(-2), 1e-6);
}

TEST(Remesh, WorksFromC) {
  using Handle = std::unique_ptr<smoothdae_solver, decltype(&smoothdae_destroy)>;
  const auto decay = [](double /*t*/, const double* y, const double* p, double* f, void* size) {
    for (std::size_t i = 0; i < *static_cast<std::size_t*>(size); ++i) {
      f[i] = -p[0] * y[i];
    }
    return 0;
  };
  const auto split = [](double /*t*/, const double* y, const double* /*yp*/, const double* /*p*/,
                        double* z, void* /*data*/) {
    z[0] = y[0] / 4;
    z[1] = 3 * y[0] / 4;
    return 0;
  };
  const double one = 1;
  const auto make = [&](std::size_t& size) {
    Handle solver(smoothdae_create_explicit(size, decay, &size), smoothdae_destroy);
    smoothdae_set_parameters(solver.get(), 1, &one);
    smoothdae_set_sensitivities(solver.get(), 1, nullptr, 0, nullptr);
    return solver;
  };
  std::array<std::size_t, 2> sizes = {1, 2};
  const Handle coarse = make(sizes[0]);
  const Handle fine = make(sizes[1]);
  EXPECT_EQ(smoothdae_remesh(fine.get(), coarse.get(), split, nullptr), SMOOTHDAE_INVALID_INPUT);
  smoothdae_start(coarse.get(), 0, &one, nullptr);
  smoothdae_advance_to(coarse.get(), 1);
  const Handle without_parameters(smoothdae_create_explicit(2, decay, &sizes[1]),
                                  smoothdae_destroy);
  EXPECT_EQ(smoothdae_remesh(without_parameters.get(), coarse.get(), split, nullptr),
            SMOOTHDAE_INVALID_INPUT);
  EXPECT_THAT(smoothdae_message(without_parameters.get()), HasSubstr("parameters"));

  ASSERT_EQ(smoothdae_remesh(fine.get(), coarse.get(), split, nullptr), SMOOTHDAE_OK);
  EXPECT_EQ(smoothdae_last_step(fine.get()), smoothdae_last_step(coarse.get()));
  ASSERT_EQ(smoothdae_advance_to(fine.get(), 2), SMOOTHDAE_OK);
  std::array<double, 2> y{};
  std::array<double, 2> dy{};
  smoothdae_state state{};
  state.y = y.data();
  state.dy = dy.data();
  smoothdae_get_all(fine.get(), &state);
  EXPECT_NEAR(y[1], 0.75 * std::exp(-2), 1e-6);
  EXPECT_NEAR(dy[0], -0.5 * std::exp(-2), 1e-6);
}

}  // namespace
}  // namespace smoothdae::test::remesh_test
