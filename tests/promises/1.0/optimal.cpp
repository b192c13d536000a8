// A program for smoothdae/optimal.hpp and both optimisers of release 1.0.
#include <smoothdae/optimal.hpp>
#include <smoothdae/optimal/ipopt.hpp>
#include <smoothdae/optimal/slsqp.hpp>
#include <sstream>

#include "model.hpp"

namespace {

namespace optimal = smoothdae::optimal;

void fit(const optimal::Optimizer& optimizer) {
  const optimal::Problem problem{
      .model = model(),
      .stages = {{.duration = 1, .intervals = 1}},
      .parameters = {{.index = 0, .bounds = optimal::Bounds::at_least(0.1), .logarithmic = true}},
      .objectives = {{.measurements = {{1, 0, inverse_e * inverse_e}}}}};
  std::ostringstream lines;
  const optimal::Options options{
      .shooting = optimal::Shooting::single,
      .gradients = optimal::Gradients::forward,
      .termination = {.optimality = 1e-6, .feasibility = 1e-7, .max_iterations = 100},
      .trace = optimal::trace_to(lines)};
  const optimal::Result result = optimal::solve(problem, optimizer, options);
  EXPECT(result.status == optimal::Status::converged && result.statistics.shots > 0);
  EXPECT(!lines.str().empty() && !result.report().empty() && result.iterations() > 0);
  EXPECT_NEAR(result.design.parameters.at(0), 2);
  EXPECT(optimal::pareto_front(problem, {{1}, {2}}, optimizer).at(1).ok());
  optimal::Discretization program(problem);
  EXPECT_NEAR(program.result({.x = program.program().guess}).design.parameters.at(0), 1);
}

// The least integral of p^2 that takes y0 down to 1 / e^2 is that of p = 2.
void steer(const optimal::Optimizer& optimizer) {
  const auto effort = [](double /*t*/, auto /*y*/, auto /*yp*/, auto p, auto f) {
    f[0] = p[0] * p[0];
  };
  const optimal::Problem problem{
      .model = model(),
      .stages = {{.duration = 1, .intervals = 2}},
      .controls = {{.index = 0, .degree = 0}},
      .objectives = {{.integrand = smoothdae::functions_of(1, effort)}},
      .constraints = {{.states = {0},
                       .bounds = optimal::Bounds::equal_to(inverse_e * inverse_e),
                       .where = optimal::AtTheEnd{}}}};
  const optimal::Result result =
      optimal::solve(problem, optimizer, {.shooting = optimal::Shooting::multiple});
  EXPECT_NEAR(result.objective, 4);
  EXPECT_NEAR(result.trajectory.back().y[0], inverse_e * inverse_e);
}

}  // namespace

int main() {
  fit(optimal::Slsqp());
  steer(optimal::Ipopt("mu_strategy adaptive"));
  return failures;
}
