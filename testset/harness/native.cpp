#include <algorithm>
#include <cstddef>
#include <optional>
#include <utility>

#include "harness/solving.hpp"
#include "smoothdae/solver.hpp"

namespace smoothdae::testset {
namespace {

// An outdated record still gives the solution, and Solution::replay_error tells of it.
bool arrived(Status status) {
  return status == Status::ok || status == Status::record_outdated;
}

// The last stretch has none, so that the solver may step beyond the end.
std::optional<double> stop_time_of(const TestProblem& problem, std::size_t stretch) {
  return stretch + 2 < problem.times.size() ? std::optional(problem.times[stretch + 1])
                                            : std::nullopt;
}

Options options_for(const TestProblem& problem, double tol, const Controller& controller,
                    const Extras& extras) {
  auto [rtol, atol] = problem.tolerances(tol);
  Options options{.rtol = std::move(rtol),
                  .atol = std::move(atol),
                  .controller = controller,
                  .stop_time = stop_time_of(problem, 0),
                  .max_steps = extras.max_steps,
                  .record = extras.record};
  if (!extras.replay.empty()) {
    options.replay = extras.replay.front();
  }
  return options;
}

Status begin_stretch(Solver& solver, const TestProblem& problem, std::size_t stretch,
                     const std::vector<Record>& replay) {
  State state = solver.state();
  problem.cross_jump(state.t, state.y, state.yp);
  const std::vector<double> parameters = solver.parameters();
  const Status status = solver.restart(state, parameters, stop_time_of(problem, stretch));
  if (status != Status::ok || replay.empty()) {
    return status;
  }
  Options options = solver.options();
  options.replay = stretch < replay.size() ? std::optional(replay[stretch]) : std::nullopt;
  return solver.set_options(std::move(options));
}

}  // namespace

Status advance(Solver& solver, double end, const StepObserver& observe) {
  if (!observe) {
    return solver.advance_to(end);
  }
  while (solver.state().t != end) {
    if (solver.statistics().steps >= solver.options().max_steps) {
      return Status::too_many_steps;
    }
    if (const Status status = solver.step_towards(end); !arrived(status)) {
      return status;
    }
    observe(solver);
  }
  return Status::ok;
}

std::vector<std::vector<double>> sensitivities_of(const State& state) {
  std::vector<std::vector<double>> all;
  all.reserve(state.sensitivities.size());
  for (const Sensitivity& sensitivity : state.sensitivities) {
    all.push_back(sensitivity.y);
  }
  return all;
}

std::optional<std::string> why_no_sparse_solver() {
  const auto constant = [](double /*t*/, ConstVector /*y*/, ConstVector yp, Vector r) {
    r[0] = yp[0];
  };
  const Solver trial({.residual = constant, .y0 = {1}, .yp0 = {0}, .sparse = Sparse()});
  return trial.status() == Status::ok ? std::nullopt : std::optional(trial.message());
}

Solution solve_natively(const TestProblem& problem, double tol, const Controller& controller,
                        const Extras& extras) {
  Problem statement = statement_of(problem);
  if (extras.sensitivity) {
    statement = parametric_statement_of(problem);
    statement.derivative = problem.derivative;
  }
  if (extras.sparse) {
    statement.band.reset();
    statement.sparse.emplace();
  }
  Solver solver(std::move(statement), options_for(problem, tol, controller, extras));
  Solution solution;
  for (std::size_t stretch = 0; stretch + 1 < problem.times.size(); ++stretch) {
    Status status =
        stretch == 0 ? Status::ok : begin_stretch(solver, problem, stretch, extras.replay);
    if (status == Status::ok) {
      cross_stretch(problem.times[stretch + 1], extras.outputs, solution.path, [&](double t) {
        status = advance(solver, t, extras.observe);
        return arrived(status) ? ConstVector(solver.state().y) : ConstVector();
      });
      solution.statistics += solver.statistics();
    }
    if (!arrived(status)) {
      solution.status = to_string(status);
      return solution;
    }
    if (extras.record) {
      solution.records.push_back(solver.record());
    }
    solution.replay_error = std::max(solution.replay_error, solver.replay_error());
  }
  solution.y = solver.state().y;
  solution.sensitivities = sensitivities_of(solver.state());
  return solution;
}

}  // namespace smoothdae::testset
