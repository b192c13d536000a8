// The fields of the core's state, in the order of a checkpoint. A change here is a new format.
#pragma once

#include "bdf/record.hpp"
#include "solver/run.hpp"
#include "storage/public_fields.hpp"

namespace smoothdae::storage {

void fields(auto& archive, control::Memory& memory) {
  control::OrderMemory& order = memory.order;
  archive(memory.step, order.raise_signal, order.lower_signal, order.stall_signal, order.step_drift,
          order.oscillates, order.steady_steps, order.settled, memory.noise.level,
          memory.noise.evidence, memory.suspect_stretch);
}

void fields(auto& archive, linear::MatrixState& state) {
  linear::Experience& known = state.experience;
  archive(state.cj_evaluated, state.cj_factored, known.mass.form, known.mass.constant_for,
          known.colouring.colours, known.colouring.debt, known.looks.evaluations,
          known.looks.halvings, known.prefers_fine, known.balances);
}

void fields(auto& archive, solver::RunState& run) {
  archive(run.grid.t, run.grid.origin, run.grid.remainder, run.grid.psi, run.grid.order);
  archive(run.step.next_step, run.step.next_order, run.step.last_step, run.step.time_scale);
  archive(run.newton.rate_factor, run.newton.last_cj, run.newton.wasted_iterations,
          run.newton.standing);
  archive(run.control, run.matrix, run.roots.t_searched, run.roots.at_root, run.statistics);
  if (archive.format > 1) {
    archive(run.step.index_scale, run.step.recent_span);
  } else {
    bdf::complete_format_1(run.grid, run.step);
  }
}

void fields(auto& archive, bdf::RecordedAttempt& attempt) {
  newton::Decisions& newton = attempt.newton;
  archive(attempt.step, attempt.to_stop, attempt.stop_time, attempt.index_scale, attempt.order,
          attempt.accepted, attempt.gave_slope, attempt.further_iterations);
  archive(newton.renewal, newton.other_increments, newton.damped, newton.iterations, newton.probed,
          newton.linear_step, newton.accompanied);
}

void fields(auto& archive, bdf::ReplayState& replay) {
  archive(replay.next, replay.largest_error, replay.outdated_at, replay.departure);
}

}  // namespace smoothdae::storage
