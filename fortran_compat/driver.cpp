#include "driver.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdlib>
#include <exception>
#include <limits>
#include <optional>
#include <variant>
#include <vector>

#include "control/names.hpp"
#include "controller_choice.hpp"
#include "diagnosis/examination.hpp"
#include "idid.hpp"
#include "input_checks.hpp"
#include "legacy_model.hpp"
#include "ranks.hpp"
#include "run/integrator.hpp"
#include "start_repair.hpp"
#include "step_watch.hpp"
#include "trace_file.hpp"
#include "work_arrays.hpp"
#include "workspace_cache.hpp"

namespace smoothdae::legacy {

linear::GmresSettings gmres_settings(const Call& call, const Setup& setup) {
  if (setup.method != Method::krylov) {
    return {};
  }
  // Under DASPK 3.1 these may be as large as all the blocks together.
  const auto within_the_state = [&](Integer slot) {
    return std::min(static_cast<std::size_t>(call.iwork[slot]), setup.blocks.state);
  };
  return {.dimension = within_the_state(Integer::krylov_dimension),
          .orthogonalized = within_the_state(Integer::orthogonalized),
          .restarts = call.iwork[Integer::krylov_restarts],
          .tolerance = control::daspk_newton_tolerance * call.rwork[Real::linear_tolerance]};
}

namespace {

// Twice what would just do, so that a growing solution does not meet the limit again at once.
void raise_tolerances(const Call& call, double excess_accuracy) {
  for (std::size_t i = 0; i < call.tolerance_count(); ++i) {
    call.rtol[i] *= 2 * excess_accuracy;
    if (call.atol != call.rtol) {  // Drivers do pass one variable for both.
      call.atol[i] *= 2 * excess_accuracy;
    }
  }
}

// DASPK aims at 0.5, but lengthens a step only when it can double it. So its errors lie anywhere
// down to 0.5 / 64, and mostly near that while the step grows. A filter sits on its set point,
// which has to be this low for a relinked program to lose no accuracy.
Controller relinked_controller(std::size_t place) {
  Controller controller = control::controller_at(place);
  if (std::holds_alternative<Filter>(controller.steps)) {
    controller.set_point = 0.048;
  }
  return controller;
}

// One call's work on a problem whose input has passed its checks.
class Integration {
 public:
  Integration(const Call& call, Callbacks& callbacks, StoredProblem& problem,
              const WorkspaceLoan& loan)
      : call_(call),
        callbacks_(callbacks),
        problem_(problem),
        state_(problem.state),
        model_(call, problem.setup, callbacks),
        watch_(call, problem.state),
        controller_(relinked_controller(problem.setup.controller)),
        run_(model_, settings(),
             {.state = state_,
              .history = history_storage(call, problem.setup),
              .matrices = matrix_storage(call, problem.setup),
              .y = {call.y, call.size()},
              .yp = {call.yprime, call.size()},
              .workspace = loan.workspace()}) {
    callbacks.join(run_, loan.routines());
  }

  InputError begin();
  InputError resume();

 private:
  run::Settings settings();
  [[nodiscard]] std::optional<double> given_first_step() const;
  InputError begin_with(const InitialValues& found);
  InputError advance_unless_a_root_function_stays_zero();
  void advance();
  run::Outcome set_out(const run::Request& request);
  run::Outcome take_the_first_step(const run::Request& request);
  [[nodiscard]] bool has_failed_at_the_start(const run::Outcome& outcome) const;
  Status mend_the_sensitivities();
  void save();
  Diagnosis examine(Status cause, double t, double step);
  void fail(int idid, Status cause, const Diagnosis& findings);

  const Call& call_;
  Callbacks& callbacks_;
  StoredProblem& problem_;
  run::State& state_;
  LegacyModel model_;
  StepWatch watch_;
  Controller controller_;
  run::Integrator run_;
};

run::Settings Integration::settings() {
  const Dialect& dialect = call_.dialect;
  const Setup& setup = problem_.setup;
  const bool wants_fresh_matrices = setup.method != Method::krylov &&
                                    dialect.wants_fresh_matrices != nullptr &&
                                    dialect.wants_fresh_matrices(call_);
  run::Settings settings{
      .method = {.controller = controller_,
                 .new_matrix_every_attempt = wants_fresh_matrices,
                 .attempts = trace_for(call_)},
      .bounds = {.max_order = setup.max_order, .max_singular = dialect.max_singular},
      .krylov = setup.stores_a_matrix() ? nullptr : &model_,
      .gmres = gmres_settings(call_, setup),
      .custom_norm = dialect.of_the_dassl_family ? &model_ : nullptr,
      .observer = &watch_};
  if (call_.has(Info::stop_time)) {
    settings.bounds.stop_time = call_.rwork[Real::stop_time];
  }
  if (call_.has(Info::max_step)) {
    settings.bounds.max_step = call_.rwork[Real::max_step];
  }
  if (call_.root_count > 0) {
    settings.roots = {.model = &model_,
                      .crossed = {call_.jroot, static_cast<std::size_t>(call_.root_count)}};
  }
  return settings;
}

std::optional<double> Integration::given_first_step() const {
  if (!call_.has(Info::first_step)) {
    return std::nullopt;
  }
  return std::abs(call_.rwork[Real::next_step]);
}

InputError Integration::begin() {
  take_up_share(call_);
  if (run_.start(call_.t, call_.tout, given_first_step()) != Status::ok) {
    return illegal_initial_weight();
  }
  if (call_.has(Info::initial_values)) {
    return begin_with(callbacks_.find_initial_values(run_, state_.step.next_step));
  }
  return advance_unless_a_root_function_stays_zero();
}

InputError Integration::begin_with(const InitialValues& found) {
  const auto first_step = found.h_is_first_step ? std::abs(found.h) : given_first_step();
  if (found.status == Status::bad_weight ||
      (found.idid > 0 && run_.start(call_.t, call_.tout, first_step) != Status::ok)) {
    return illegal_initial_weight();
  }
  if (found.idid > 0 && !call_.has(Info::stop_after_initial_values)) {
    return advance_unless_a_root_function_stays_zero();
  }
  const Diagnosis findings = found.idid < 0 ? examine(found.status, call_.t, 0) : Diagnosis();
  state_.step.next_step = found.h;
  state_.step.last_step = found.h_is_last_step ? found.h : 0;
  save();
  call_.idid = found.idid;
  if (found.idid < 0) {
    invalidate(call_);
    fail(found.idid, found.status, findings);
  }
  return std::nullopt;
}

InputError Integration::resume() {
  // Until a step has been accepted every call starts afresh, since the cause of the failure before,
  // such as too tight a tolerance, shaped the first step too. A bad weight shows again in the step.
  const method::Grid& grid = state_.grid;
  if (!grid.has_stepped() && grid.direction() * (call_.tout - grid.t) > 0) {
    run_.interpolate(grid.t);
    run_.start(grid.t, call_.tout, given_first_step());
  }
  if (state_.roots.at_root && call_.dialect.roots && call_.dialect.roots->as_in_daskr) {
    return advance_unless_a_root_function_stays_zero();
  }
  advance();
  return std::nullopt;
}

InputError Integration::advance_unless_a_root_function_stays_zero() {
  const std::optional<RootRules>& rules = call_.dialect.roots;
  // Rounding can hold a function at exactly zero for a while after an ordinary root too.
  const double step = std::min(std::abs(state_.step.next_step), std::abs(call_.tout - call_.t));
  if (rules && run_.root_function_stays_zero(rules->as_in_daskr ? step / 10 : 0)) {
    run_.interpolate(state_.roots.t_searched);
    return Message{rules->zero_error,
                   "A root function is zero at T (= R1) and stays zero just after it.",
                   {},
                   {state_.roots.t_searched},
                   rules->as_in_daskr ? 1 : 0};
  }
  advance();
  return std::nullopt;
}

void Integration::advance() {
  const Dialect& dialect = call_.dialect;
  // The history in RWORK moves on before the scalars are stored again. If a callback leaves
  // meanwhile, the two do not match and must not be continued.
  invalidate(call_);
  const bool tie_applies = dialect.tie == run::Tie::end_of_step || call_.has(Info::stop_time);
  const run::Request request{.t_returned = call_.t,
                             .t_out = call_.tout,
                             .single_step = call_.has(Info::single_step),
                             .max_steps = call_.max_steps,
                             .tie = tie_applies ? dialect.tie : run::Tie::output_time};
  const run::Outcome outcome =
      !state_.grid.has_stepped() ? set_out(request) : run_.advance(request);
  const bool failed = outcome.status() != Status::ok;
  const Diagnosis findings =
      failed ? examine(outcome.status(), outcome.t, state_.step.next_step) : Diagnosis();
  save();
  call_.t = outcome.t;
  call_.idid = idid_of(dialect, outcome);
  call_.info[Info::continuation] = 1;
  for (int i = 0; i < call_.root_count && !dialect.roots->as_in_daskr; ++i) {
    call_.jroot[i] = std::abs(call_.jroot[i]);
  }
  if (outcome.status() == Status::too_much_accuracy) {
    raise_tolerances(call_, run_.excess_accuracy());
  }
  if (call_.idid < 0) {
    fail(model_.psol_stopped() ? psol_stopped : call_.idid, outcome.status(), findings);
  }
}

// A few failed attempts at the first step are reason enough to look at the initial values. If the
// repaired ones do no better, the run has its full share of attempts with those that were given.
run::Outcome Integration::set_out(const run::Request& request) {
  constexpr int attempts_before_a_repair = 3;
  const run::Outcome stopped{.t = call_.t, .last_step = {Status::stopped}};
  // A variable of index 2, which a program shows by masking it, would turn a flaw of the
  // sensitivities into a kick that a step may survive.
  if (problem_.setup.masks_algebraic && mend_the_sensitivities() == Status::stopped) {
    return stopped;
  }
  watch_.limit_first_attempts(attempts_before_a_repair);
  run::Outcome outcome = run_.advance(request);
  watch_.limit_first_attempts(std::numeric_limits<int>::max());
  if (!has_failed_at_the_start(outcome)) {
    return outcome;
  }
  const double step = state_.step.next_step;
  const std::vector<double> given(call_.y, call_.y + call_.size());
  const std::span<const int> types =
      problem_.setup.masks_algebraic ? type_flags(call_, problem_.setup) : std::span<const int>();
  const Status repair = repair_the_start(call_, run_, step, types);
  if (repair == Status::stopped) {
    return stopped;
  }
  if (repair == Status::ok) {
    if (run_.start(call_.t, call_.tout, given_first_step()) == Status::ok) {
      outcome = take_the_first_step(request);
    }
    if (!has_failed_at_the_start(outcome)) {
      return outcome;
    }
    std::ranges::copy(given, call_.y);
    run_.start(call_.t, call_.tout, std::abs(step));
  }
  return take_the_first_step(request);
}

run::Outcome Integration::take_the_first_step(const run::Request& request) {
  const run::Outcome outcome = run_.advance(request);
  if (problem_.setup.masks_algebraic || !has_failed_at_the_start(outcome)) {
    return outcome;
  }
  const Status status = mend_the_sensitivities();
  if (status == Status::ok) {
    return run_.advance(request);
  }
  return status == Status::stopped ? run::Outcome{.t = call_.t, .last_step = {status}} : outcome;
}

bool Integration::has_failed_at_the_start(const run::Outcome& outcome) const {
  return !state_.grid.has_stepped() && method::may_be_the_start(outcome.status());
}

Status Integration::mend_the_sensitivities() {
  const Status status = callbacks_.mend_initial_values(run_);
  return status == Status::ok ? run_.start(call_.t, call_.tout, given_first_step()) : status;
}

void Integration::save() {
  store(problem_, call_);
  if (problem_.setup.blocks.directions > 0 && model_.has_weighed()) {
    std::ranges::copy(run_.context().scratch.weights, kept_weights(call_, problem_.setup).begin());
  }
}

Diagnosis Integration::examine(Status cause, double t, double step) {
  const bool stops = call_.has(Info::stop_time);
  return diagnosis::examine(run_,
                            {cause, t, step, call_.tout - t,
                             stops ? std::optional(call_.rwork[Real::stop_time]) : std::nullopt});
}

void Integration::fail(int idid, Status cause, const Diagnosis& findings) {
  call_.idid = idid;
  call_.info[Info::continuation] = -1;
  print_failure(call_, cause, state_.step.next_step, findings);
}

InputError integrate(const Call& call, Callbacks& callbacks, StoredProblem& problem) {
  const Setup& setup = problem.setup;
  std::optional<WorkspaceLoan> loan;
  try {
    const std::size_t dimension = gmres_settings(call, setup).dimension;
    loan.emplace(
        &call.rwork[Real::first],
        Layout{setup.shape, setup.stores_a_matrix() ? std::nullopt : std::optional(dimension),
               static_cast<std::size_t>(call.root_count), setup.blocks});
    callbacks.make_room(setup, loan->routines());
  } catch (const std::exception&) {
    return Message{out_of_memory,
                   "There is no memory for the factors of the matrix, or for scratch."};
  }
  Integration integration(call, callbacks, problem, *loan);
  return call.has(Info::continuation) ? integration.resume() : integration.begin();
}

InputError begin_problem(const Call& call, Callbacks& callbacks) {
  invalidate(call);
  if (InputError error = check_first_call(call)) {
    return error;
  }
  const auto controller = chosen_controller();
  if (const auto* error = std::get_if<Message>(&controller)) {
    return *error;
  }
  StoredProblem problem{setup_of(call, std::get<std::size_t>(controller))};
  initialise_slots(call, problem.setup);
  return integrate(call, callbacks, problem);
}

InputError continue_problem(const Call& call, Callbacks& callbacks) {
  StoredProblem problem;
  if (InputError error = load(call, problem)) {
    return error;
  }
  if (InputError error = check_continuation(call, problem)) {
    return error;
  }
  return integrate(call, callbacks, problem);
}

}  // namespace

void drive(const Call& call, Callbacks& callbacks) {
  InputError error;
  switch (call.info[Info::continuation]) {
    case 0:
      error = begin_problem(call, callbacks);
      break;
    case 1:
      error = continue_problem(call, callbacks);
      break;
    case -1:
      print_ignored_failure(call);
      break;
    default:
      error = illegal_info(1);
  }
  if (error) {
    call.idid = illegal_input;
    call.info[Info::continuation] = -1;
    call.print(*error);
  }
}

}  // namespace smoothdae::legacy
