// A program for smoothdae/smoothdae.hpp and smoothdae/autodiff.hpp of release 1.0.
#include <memory>
#include <sstream>
#include <string_view>

#include "model.hpp"

namespace {

using namespace smoothdae;

Evaluation jacobian(double /*t*/, ConstVector y, ConstVector /*yp*/, ConstVector p, double cj,
                    MatrixView a) {
  a(0, 0) = cj + p[0];
  a(1, 0) = -2 * y[0];
  a(1, 1) = 1;
  return a.size() == 2 && a.holds(1, 0) ? Evaluation::ok : Evaluation::stop;
}

void solve_with_every_option() {
  Problem problem = model();
  problem.jacobian = jacobian;
  problem.band = Band{.lower = 1, .upper = 0};
  problem.indices = {1, 1};
  problem.names = {.variables = {"amount", "square"}, .equations = {}};
  std::ostringstream rows;
  const Options options{.rtol = 1e-7,
                        .atol = {1e-9, 1e-9},
                        .controller = Controller::pi42(),
                        .stop_time = 1,
                        .first_step = 1e-6,
                        .max_step = 0.5,
                        .max_order = 4,
                        .max_steps = 1000,
                        .excluded_from_error_test = {1},
                        .non_negative = {0},
                        .record = true,
                        .cancel = [] { return false; },
                        .trace = trace_to(rows),
                        .profile = true};
  const Result result = solve(problem, {0.5, 1}, options);
  EXPECT(result.ok() && result.message.empty() && !result.report().empty());
  EXPECT_NEAR(result.outputs.at(1).y[0], inverse_e);
  EXPECT_NEAR(result.last.yp[0], -inverse_e);
  EXPECT(result.statistics.steps == result.record.steps());
  EXPECT(result.statistics.steps == result.profile.statuses.at(Status::ok));
  EXPECT(rows.str().starts_with("t,step,order,status,error,iterations,matrix,component,direction"));
  EXPECT(
      solve(model(), {1}, {.replay = solve(model(), {1}, {.record = true}).record}).replay_error <=
      1);
  EXPECT(check_jacobian(problem).ok());
}

class Halving final : public StepRule {
 public:
  double accepted(const StepReport& report, StepMemory& /*memory*/) const override {
    return report.error > report.set_point ? 0.5 : 1.1;
  }
};

void choose_controllers() {
  for (const std::string_view name :
       {"h211b", "PI42", "h110", "classic", "h211pi", "h312b", "h312pid"}) {
    EXPECT_NEAR(solve(model(), {1}, {.controller = Controller::named(name).value()}).last.y[0],
                inverse_e);
  }
  Controller own{.steps = Filter{.beta = {0.6, -0.2, 0}, .alpha = {0, 0}},
                 .order = OrderChoice::filtered,
                 .newton = NewtonMode::tight,
                 .set_point = 0.2,
                 .newton_tolerance = 0.01,
                 .limiter = 2,
                 .anticipation = 1,
                 .caution = 0.1,
                 .proportionality = 0};
  EXPECT_NEAR(solve(model(), {1}, {.controller = own}).last.y[0], inverse_e);
  own.steps = std::make_shared<Halving>();
  EXPECT_NEAR(solve(model(), {1}, {.controller = own}).last.y[0], inverse_e);
}

void step_by_step() {
  Problem problem = model();
  problem.y0[1] = 3;
  problem.initialization = Initialization{.unknowns = {Unknown::derivative, Unknown::value},
                                          .signs = {Sign::any, Sign::positive}};
  const auto half = [](double /*t*/, auto y, auto /*yp*/, auto g) { g[0] = y[0] - 0.5; };
  problem.events = events_of({Crossing::falling}, half);
  Solver solver(problem);
  EXPECT_NEAR(solver.state().y[1], 1);
  EXPECT(solver.step_towards(1) == Status::ok && solver.last_order() == 1 &&
         solver.last_step() > 0);
  EXPECT(solver.advance_to(1) == Status::event && solver.crossed().at(0) == -1);
  EXPECT_NEAR(solver.interpolate(solver.state().t).value().t, std::log(2.0));

  Solver other(problem);
  EXPECT(other.restore(solver.checkpoint()) == Status::ok);
  EXPECT(other.set_stop_time(2) == Status::ok && other.advance_to(3) == Status::stop_time);
  EXPECT_NEAR(other.state().y[0], inverse_e * inverse_e);
  const auto same = [](double /*t*/, auto y, auto /*yp*/, auto after) {
    after[0] = y[0];
    after[1] = y[1];
  };
  EXPECT(solver.remesh(problem, jump_of(same)) == Status::ok);
  EXPECT(solver.restart({.t = 0, .y = {0.25, 1}, .yp = {0, 0}}, {2}) == Status::ok);
  EXPECT(solver.set_options({.rtol = 1e-8}) == Status::ok && solver.advance_to(0.5) == Status::ok);
  EXPECT_NEAR(solver.state().y[0], inverse_e / 4);
}

void take_other_forms() {
  const auto slope = [](double /*t*/, auto y, auto f) { f[0] = -2 * y[0]; };
  Problem problem{.explicit_form = explicit_form_of(slope, {{.row = 0, .column = 0, .value = 2}}),
                  .y0 = {1},
                  .breakpoints = {0.5}};
  EXPECT_NEAR(solve(problem, {1}).last.y[0], inverse_e);
  const auto divide = [](double /*t*/, ConstVector /*y*/, ConstVector /*yp*/, double cj, Vector b) {
    b[0] /= 2 * cj + 2;
  };
  problem.krylov = Krylov{.precondition = divide,
                          .dimension = 1,
                          .orthogonalized = 1,
                          .restarts = 2,
                          .tolerance = 0.01};
  EXPECT_NEAR(solve(problem, {1}).last.y[0], inverse_e);
  const std::vector<Member> members = {{.y0 = {2}}, {.y0 = {3}}};
  EXPECT_NEAR(solve_ensemble(problem, members, {1}, {}, 2).at(1).last.y[0], 3 * inverse_e);
}

void differentiate() {
  Problem problem = model();
  set_residual(problem, equations);
  problem.sensitivities = each_parameter(1);
  problem.sensitivities.push_back(Direction::initial_value(0));
  problem.quadratures = problem.derived = functions_of(1, first_value);
  const Options options{.sensitivities = {.corrector = SensitivityCorrector::simultaneous,
                                          .in_error_test = true,
                                          .formula = DifferenceFormula::central,
                                          .increment = Increment::bounded,
                                          .difference_factor = 1e-3},
                        .quadratures = {.in_error_test = true, .rtol = 1e-7, .atol = 1e-9}};
  const State end = solve(problem, {1}, options).last;
  EXPECT_NEAR(end.quadratures.at(0), 1 - inverse_e);
  EXPECT_NEAR(end.sensitivities.at(0).derived.at(0), -inverse_e);
  EXPECT_NEAR(end.sensitivities.at(1).y[0], inverse_e);

  const std::vector<Objective> objectives = {
      {.integrand = problem.derived},
      {.at_the_end = problem.derived},
      {.measurements = {{.t = 1, .index = 0, .value = 0, .weight = 1}}}};
  const GradientResult result =
      gradient(problem, 1, objectives, {}, {.memory = 1000000, .tolerance_factor = 1});
  EXPECT(result.ok() && result.statistics.backward.steps > 0 && !result.report().empty());
  EXPECT_NEAR(result.gradients.at(0).parameters[0], 2 * inverse_e - 1);
  EXPECT_NEAR(result.gradients.at(1).y0[0], inverse_e);
  EXPECT_NEAR(result.gradients.at(2).along(Direction::parameter(0)), -2 * inverse_e * inverse_e);
}

void fail() {
  EXPECT(to_string(solve(model(), {1}, {.rtol = -1}).status) == "invalid_input");
  EXPECT(solve(model(), {1}, {.max_steps = 2}).status == Status::too_many_steps);
  Problem problem = model();
  problem.y0[1] = 3;
  const Diagnosis found = solve(problem, {1}).diagnosis;
  EXPECT(found.trouble == Trouble::inconsistent_start && found.equations.at(0).index == 1);
}

}  // namespace

int main() {
  solve_with_every_option();
  choose_controllers();
  step_by_step();
  take_other_forms();
  differentiate();
  fail();
  EXPECT(
      std::string_view(smoothdae_version()).starts_with(std::to_string(SMOOTHDAE_VERSION_MAJOR)));
  return failures;
}
