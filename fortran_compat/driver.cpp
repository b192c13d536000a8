#include "driver.hpp"

#include <cmath>
#include <cstddef>
#include <exception>
#include <optional>
#include <variant>

#include "control/names.hpp"
#include "controller_choice.hpp"
#include "idid.hpp"
#include "input_checks.hpp"
#include "solver/run.hpp"
#include "work_arrays.hpp"
#include "workspace_cache.hpp"

namespace smoothdae::legacy {
namespace {

constexpr int steps_per_call = 500;

solver::RunSettings settings_of(const Dialect& dialect, const Call& call, const Setup& setup,
                                const Controller& controller) {
  solver::RunSettings settings{.controller = controller,
                               .bounds = {.max_order = setup.max_order},
                               .new_matrix_every_attempt = dialect.wants_fresh_matrices(call)};
  if (call.has(Info::stop_time)) {
    settings.bounds.stop_time = call.rwork[Real::stop_time];
  }
  if (call.has(Info::max_step)) {
    settings.bounds.max_step = call.rwork[Real::max_step];
    settings.max_step_source = &call.rwork[Real::max_step];
  }
  return settings;
}

std::optional<double> given_first_step(const Call& call) {
  if (!call.has(Info::first_step)) {
    return std::nullopt;
  }
  return std::abs(call.rwork[Real::next_step]);
}

// Twice what would just do, so that a growing solution does not meet the limit again at once.
void raise_tolerances(const Call& call, double excess_accuracy) {
  for (std::size_t i = 0; i < call.tolerance_count(); ++i) {
    call.rtol[i] *= 2 * excess_accuracy;
    if (call.atol != call.rtol) {  // Drivers do pass one variable for both.
      call.atol[i] *= 2 * excess_accuracy;
    }
  }
}

void advance(const Dialect& dialect, const Call& call, solver::Run& run,
             const StoredProblem& problem) {
  // The history in RWORK moves on before the scalars are stored again. If a callback leaves
  // meanwhile, the two do not match and must not be continued.
  invalidate(call);
  const solver::Outcome outcome =
      run.advance({.t_returned = call.t,
                   .t_out = call.tout,
                   .single_step = call.has(Info::single_step),
                   .max_steps = steps_per_call,
                   .must_pass_t_out = dialect.strict_stop_time && call.has(Info::stop_time)});
  store(problem, call);
  call.t = outcome.t;
  call.idid = idid_of(outcome);
  call.info[Info::continuation] = call.idid > 0 ? 1 : -1;
  if (outcome.status() == Status::too_much_accuracy) {
    raise_tolerances(call, run.excess_accuracy());
  }
  if (call.idid < 0) {
    print_failure(outcome, problem.state.step.next_step);
  }
}

// Until a step has been accepted every call starts afresh, since the cause of the failure before,
// such as too tight a tolerance, shaped the first step too.
void restart_if_unmoved(const Call& call, solver::Run& run, const bdf::Grid& grid) {
  if (grid.order == 0 && grid.direction() * (call.tout - grid.t) > 0) {
    run.interpolate(grid.t);
    run.start(grid.t, call.tout, given_first_step(call));  // A bad weight shows again in the step.
  }
}

InputError integrate(const Dialect& dialect, const Call& call, const Callbacks& callbacks,
                     StoredProblem& problem) {
  const Setup& setup = problem.setup;
  std::optional<WorkspaceLoan> loan;
  try {
    loan.emplace(history_storage(call, setup).data(), setup.shape);
  } catch (const std::exception&) {
    return Message{out_of_memory, "There is no memory for the factors of the matrix."};
  }
  LegacyModel model(call, setup, callbacks);
  const Controller controller = control::controller_at(setup.controller);
  solver::Run run(model, settings_of(dialect, call, setup, controller),
                  {.state = problem.state,
                   .history = history_storage(call, setup),
                   .matrices = matrix_storage(call, setup),
                   .y = {call.y, call.size()},
                   .yp = {call.yprime, call.size()},
                   .workspace = loan->workspace()});
  if (call.has(Info::continuation)) {
    restart_if_unmoved(call, run, problem.state.grid);
  } else if (run.start(call.t, call.tout, given_first_step(call)) != Status::ok) {
    return illegal_initial_weight();
  }
  advance(dialect, call, run, problem);
  return std::nullopt;
}

InputError begin_problem(const Dialect& dialect, const Call& call, const Callbacks& callbacks) {
  invalidate(call);
  if (InputError error = check_first_call(dialect, call)) {
    return error;
  }
  const auto controller = chosen_controller();
  if (const auto* error = std::get_if<Message>(&controller)) {
    return *error;
  }
  StoredProblem problem{setup_of(call, std::get<std::size_t>(controller))};
  initialise_slots(call, problem.setup);
  dialect.initialise_slots(call);
  return integrate(dialect, call, callbacks, problem);
}

InputError continue_problem(const Dialect& dialect, const Call& call, const Callbacks& callbacks) {
  auto loaded = load(call);
  if (const auto* error = std::get_if<Message>(&loaded)) {
    return *error;
  }
  auto& problem = std::get<StoredProblem>(loaded);
  if (InputError error = check_continuation(dialect, call, problem.state)) {
    return error;
  }
  return integrate(dialect, call, callbacks, problem);
}

}  // namespace

void drive(const Dialect& dialect, const Call& call, const Callbacks& callbacks) {
  InputError error;
  switch (call.info[Info::continuation]) {
    case 0:
      error = begin_problem(dialect, call, callbacks);
      break;
    case 1:
      error = continue_problem(dialect, call, callbacks);
      break;
    case -1:
      print_ignored_failure(call.idid);
      break;
    default:
      error = illegal_info(1);
  }
  if (error) {
    call.idid = illegal_input;
    call.info[Info::continuation] = -1;
    print(*error);
  }
}

}  // namespace smoothdae::legacy
