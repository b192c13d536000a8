// How a Solver takes a run over from one on another mesh.
#include <algorithm>
#include <utility>

#include "api/solver_implementation.hpp"
#include "bdf/carrying.hpp"
#include "solver/causes.hpp"

namespace smoothdae {
namespace {

// Puts values that pass every check in the place of those that are not read.
Problem starting_at(double t, Problem problem) {
  problem.t0 = t;
  problem.yp0.assign(problem.y0.size(), 0.0);
  std::ranges::fill(problem.y0, 0.0);
  if (const auto& wish = problem.initialization; wish && wish->signs.size() == problem.y0.size()) {
    std::ranges::transform(wish->signs, problem.y0.begin(),
                           [](Sign sign) { return static_cast<int>(sign); });
  }
  return problem;
}

api::Complaint check_successor(const Problem& next, const Problem& old, const Transfer& transfer) {
  const auto as_many = [](const char* what, std::size_t count, std::size_t before) {
    return api::require(count == before, std::string("the number of ") + what,
                        static_cast<double>(count), std::to_string(before) + ", as before");
  };
  return api::first_of({
      transfer.values ? api::Complaint() : "transfer.values is not set",
      as_many("parameters", next.parameters.size(), old.parameters.size()),
      as_many("sensitivities", next.sensitivities.size(), old.sensitivities.size()),
      as_many("quadratures", next.quadratures.count, old.quadratures.count),
      as_many("event functions", next.events.crossings.size(), old.events.crossings.size()),
      as_many("jumps", next.events.jumps.size(), old.events.jumps.size()),
      as_many("ranks", next.ranks ? next.ranks->size() : 0, old.ranks ? old.ranks->size() : 0),
  });
}

}  // namespace

Status Solver::Implementation::remesh(Problem next_problem, Transfer transfer,
                                      Options next_options) {
  api::Complaint complaint =
      unusable_ ? unusable_ : spread_.agree(check_successor(next_problem, problem, transfer));
  if (!complaint) {
    complaint =
        spread_.compare({{"whether the transfer has a derivative", transfer.derivative ? 1 : 0}});
  }
  if (complaint) {
    return report(Status::invalid_input, std::move(*complaint));
  }
  Implementation next(starting_at(state.t, std::move(next_problem)), std::move(next_options),
                      Unstarted());
  if (next.make_usable() == Status::ok) {
    next.spread_.adapt(transfer);
    next.inherit(*this, transfer);
  }
  if (next.status != Status::ok) {
    return report(next.status, std::move(next.message));
  }
  *this = std::move(next);
  return status;
}

Status Solver::Implementation::inherit(Implementation& old, const Transfer& transfer) {
  run_state = old.run_state;
  run_state.matrix = {};
  if (options.controller != old.options.controller) {
    forget_the_controller();
  }
  profile = {.statuses = old.profile.statuses, .matrices = old.profile.matrices};
  awaits_its_draft_ = old.awaits_its_draft_;
  progress_ = old.progress_;
  knows_natural_ = false;
  natural_.time_scale = old.natural_.time_scale;
  crossed = old.crossed;
  recording = old.recording;
  extension_.scales_of_values = old.extension_.scales_of_values;
  extension_.choose_scales(problem);
  extension_.choose_tolerances(options, team());
  choose_strictness();

  Status cause = has_stepped() ? inherit_history(old, transfer) : Status::ok;
  if (cause == Status::ok && has_stepped()) {
    cause = settle();
    if (cause == Status::ok) {
      return present_again(progress_.follows_the_event);
    }
    // Values too far from the new equations for that may still do for a new start.
    const bool can_restart = cause != Status::stopped && !progress_.jump_is_due;
    cause = can_restart ? Status::ok : cause;
  }
  State from = old.state;
  cause = cause == Status::ok ? old.transfer(transfer, from, state) : cause;
  if (cause == Status::ok && problem.initialization) {  // It may keep some of y' as it is given.
    cause = old.state_functions().transfer_slope(transfer, from, progress_.direction, state.yp);
  }
  if (cause != Status::ok) {
    return report(as_cancelled(cause), "at t = " + api::text(state.t) +
                                           " the run could not be carried over to the new mesh: " +
                                           std::string(solver::cause_of(cause)));
  }
  return go_on();
}

Status Solver::Implementation::inherit_history(Implementation& old, const Transfer& transfer) {
  State from = old.state;
  const auto carrier = [&](double t, ConstVector y, ConstVector yp, Vector new_y) {
    from.t = t;
    std::copy_n(y.begin(), from.y.size(), from.y.begin());
    std::copy_n(yp.begin(), from.y.size(), from.yp.begin());
    old.extension_.unpack(y, yp, from);
    const Status cause = old.transfer(transfer, from, state);
    if (!extension_.blocks.is_plain()) {
      extension_.pack(state);
    }
    std::ranges::copy(extension_.blocks.is_plain() ? state.y : extension_.y, new_y.begin());
    return cause;
  };
  return bdf::carry_over(run_state.grid, old.history_, history_, carrier);
}

// From a state of this mesh into one of the next, whose time stays.
Status Solver::Implementation::transfer(const Transfer& map, State& from, State& to) {
  to.quadratures = from.quadratures;
  for (std::size_t k = 0; k < to.sensitivities.size(); ++k) {
    to.sensitivities[k].t = from.sensitivities[k].t;
    to.sensitivities[k].quadratures = from.sensitivities[k].quadratures;
  }
  return state_functions().transfer(map, from, to);
}

Status Solver::Implementation::settle() {
  api::ProblemModel model = make_model(api::Purpose::stepping);
  solver::Run run = make_run(model, options.stop_time);
  std::optional<api::ExtendedRun> extended;
  extend(run, extended);
  return run.settle();
}

}  // namespace smoothdae
