// How a simulation takes a run over from one on another mesh.

#include <algorithm>
#include <utility>

#include "base/status_text.hpp"
#include "simulation/simulation.hpp"

namespace smoothdae::simulation {
namespace {

// Maps a state of the old mesh to one of the new, whose time stays.
Status transfer_state(Engine& old, const Transfer& transfer, State& from, State& to) {
  to.quadratures = from.quadratures;
  for (std::size_t k = 0; k < to.sensitivities.size(); ++k) {
    to.sensitivities[k].t = from.sensitivities[k].t;
    to.sensitivities[k].quadratures = from.sensitivities[k].quadratures;
  }
  return old.state_functions().transfer(transfer, from, to);
}

struct Carried {
  Status transfer = Status::ok;
  Status settling = Status::ok;
};

Carried carry_the_history_over(Engine& old, Engine& next, const Transfer& transfer) {
  State from = old.state;
  bool has_scales = false;
  const auto change = [&](double t, ConstVector y, ConstVector yp, Vector new_y) {
    from.t = t;
    std::copy_n(y.begin(), from.y.size(), from.y.begin());
    std::copy_n(yp.begin(), from.y.size(), from.yp.begin());
    old.augmented.unpack(y, yp, from);
    const Status cause = transfer_state(old, transfer, from, next.state);
    if (!next.augmented.blocks.is_plain()) {
      next.augmented.pack(next.state);
    }
    if (!std::exchange(has_scales, true)) {
      next.start_the_scales();
    }
    next.note_the_sizes();
    base::copy(next.whole_y(), new_y);
    return cause;
  };
  return next.with_integrator(
      problem::Purpose::stepping, next.options.stop_time,
      [&](run::Integrator& integrator, auto& /*model*/) {
        const Status cause = integrator.method()->change_variables(old.memory.history, change);
        return Carried{cause, cause == Status::ok ? integrator.method()->settle() : cause};
      });
}

}  // namespace

// Copies all that does not depend on the mesh.
void Simulation::take_the_place_of(const Simulation& old) {
  run::State& run = engine.memory.state;
  run = old.engine.memory.state;
  run.matrix = {};
  if (engine.options.controller != old.engine.options.controller) {
    run.forget_the_controller();
  }
  engine.profile = {.statuses = old.engine.profile.statuses,
                    .matrices = old.engine.profile.matrices};
  engine.crossed = old.engine.crossed;
  engine.recording = old.engine.recording;
  engine.augmented.scales_of_values = old.engine.augmented.scales_of_values;
  engine.augmented.findings = old.engine.augmented.findings;
  engine.augmented.choose_scales(engine.problem);
  engine.adopt_options();
  engine.direction = old.engine.direction;
  engine.before_the_restart = old.engine.before_the_restart;
  discontinuities_ = old.discontinuities_;
  signs_ = old.signs_;
  initializer_.natural.time_scale = old.initializer_.natural.time_scale;
  awaits_its_draft_ = old.awaits_its_draft_;
  phase_ = old.phase_ == Phase::jump_is_due ? old.phase_ : phase_without_a_jump();
  limit_the_model_time();
}

Status Simulation::inherit(Simulation& old, const Transfer& transfer) {
  if (old.phase_ == Phase::jump_is_due && !old.engine.has_stepped()) {
    return report({Status::invalid_input,
                   "a jump is due at an event that a restart has brought about: go on from it "
                   "before changing the mesh"});
  }
  take_the_place_of(old);

  Status cause = Status::ok;
  if (engine.has_stepped()) {
    const Carried carried = carry_the_history_over(old.engine, engine, transfer);
    if (carried.settling == Status::ok) {
      return present_again(old.follows_the_event());
    }
    // Values too far from the new equations for that may still do for a new start.
    const bool can_restart = carried.settling != Status::stopped && phase_ != Phase::jump_is_due;
    cause = can_restart ? carried.transfer : carried.settling;
  }
  State from = old.engine.state;
  cause = cause == Status::ok ? transfer_state(old.engine, transfer, from, engine.state) : cause;
  if (cause == Status::ok &&
      engine.problem.initialization) {  // It may keep some of y' as it is given.
    cause = old.engine.state_functions().transfer_slope(transfer, from, engine.direction,
                                                        engine.state.yp);
  }
  engine.start_the_scales();
  return cause == Status::ok
             ? start_afresh()
             : report(failure(engine, cause,
                              " the run could not be carried over to the new mesh: " +
                                  std::string(cause_of(cause))));
}

}  // namespace smoothdae::simulation
