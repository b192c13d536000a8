#include "adjoint/adjoint_problem.hpp"

#include <algorithm>
#include <cstdint>
#include <limits>
#include <optional>
#include <utility>
#include <vector>

#include "adjoint/adjoint_checks.hpp"
#include "adjoint/objectives.hpp"
#include "adjoint/statistics_chain.hpp"
#include "base/vectors.hpp"
#include "control/names.hpp"
#include "driver.hpp"
#include "idid.hpp"

namespace smoothdae::daspk31 {
namespace {

using legacy::Info;

// INFO(3).
enum class Mode { to_the_end, single_step, to_tout };

constexpr int checkpoints_failed = -67;

}  // namespace

AdjointProblem::AdjointProblem(const AdjointCall& call, std::size_t budget)
    : call_(call),
      options_(call),
      lengths_(call, options_),
      forward_(call_, options_,
               lengths_.is_single_pass ? std::optional(call.infob[InfoB::most_forward_steps])
                                       : std::nullopt),
      segments_(forward_, options_.shape.neq,
                std::max(budget, adjoint::Segments::least_budget(options_.shape.neq)), "") {}

bool AdjointProblem::begin() {
  if (const Status status = segments_.record(); status != Status::ok) {
    fail_forward(status);
    return false;
  }
  forward_.keep_the_end();
  differentiate_objectives(call_, options_, forward_.ddaspk());
  prepare_the_backward_run();
  if (const Status status = find_final_conditions(); status != Status::ok) {
    fail_backward(status, true);
    return false;
  }
  return answer();
}

bool AdjointProblem::resume(const AdjointCall& call) {
  if (const auto error = check_later_adjoint_call(call, call_, options_, backward_->time())) {
    refuse(call, *error);
    return true;
  }
  call_ = call;
  return answer();
}

void AdjointProblem::prepare_the_backward_run() {
  const legacy::Call ddaspk = forward_.ddaspk();
  const legacy::Setup setup = forward_.setup();
  adjoint::BackwardSettings settings{
      .layout = {options_.shape.state, options_.shape.parameters, options_.objectives},
      .shape = setup.shape,
      .controller = control::controller_at(setup.controller),
      .max_order = setup.max_order};
  if (options_.shape.state == 0) {
    settings.gmres.emplace().dimension = 0;  // There is nothing to solve, and no matrix to store.
  } else if (!setup.stores_a_matrix()) {
    settings.gmres = legacy::gmres_settings(ddaspk, setup);
  }
  backward_ = std::make_unique<adjoint::Backward>(std::move(settings));
  model_ = std::make_unique<AdjointModel>(call_, options_, ddaspk, setup, *backward_, segments_);
}

Status AdjointProblem::find_final_conditions() {
  if (options_.final_conditions != FinalConditions::given) {
    for (std::size_t k = 0; k < options_.objectives; ++k) {
      model_->start_from_the_gradient(k);
    }
  } else if (const Status status = take_final_conditions_from_adinit(); status != Status::ok) {
    return status;
  }
  if (!all_finite(backward_->values())) {
    return Status::non_finite;
  }
  adjoint::FinalValueTask task{.t = options_.tf, .has_index_two = options_.has_index_two};
  for (std::size_t k = 0; k < options_.objectives; ++k) {
    for (std::size_t j = 0; j < options_.shape.state; ++j) {
      task.depends_on_index_two |= options_.variables[j] == index_two && backward_->mu(k)[j] != 0;
    }
  }
  const Status status = backward_->settle(*model_, stretch(), task);
  model_->keep_the_end_terms();
  return status;
}

Status AdjointProblem::take_final_conditions_from_adinit() {
  const ProductRoutines& user = call_.products;
  const std::size_t block = options_.shape.block;
  std::vector<double> ady(block * options_.objectives);
  std::vector<double> adyp(ady.size());
  double t = options_.tf;
  int neqad = call_.neqad;
  int nq = call_.nq;
  call_.adinit(&t, &neqad, &nq, call_.y, call_.yprime, ady.data(), adyp.data(), call_.qsen,
               user.rpar, user.ipar, user.senpar);
  Status status = model_->move_to(options_.tf);
  for (std::size_t k = 0; k < options_.objectives && status == Status::ok; ++k) {
    status = model_->start_from_the_adjoint(k, std::span(ady).subspan(k * block, block));
  }
  return status;
}

bool AdjointProblem::answer() {
  const Mode mode{call_.info[Info::single_step]};
  const bool is_within = options_.direction() * (call_.tout - options_.t0) > 0;
  const double target = mode == Mode::to_tout && is_within ? call_.tout : options_.t0;
  if (!go_back_to(target, mode == Mode::single_step)) {
    return false;
  }
  report();
  if (mode == Mode::to_the_end) {
    store_the_gradients();
    *call_.t = call_.info[Info::continuation] == 0 ? options_.tf : *call_.t;
    *call_.idid = 2;
    return false;
  }
  store_the_adjoint();
  *call_.t = backward_->time();
  *call_.idid = backward_->time() == stretch().begin() ? 2 : 1;
  call_.info[Info::continuation] = 1;
  return true;
}

// Returns false after a failure, which it reports.
bool AdjointProblem::go_back_to(double t, bool single_step) {
  const Status status =
      backward_->advance(*model_, segments_, {.t_out = t, .single_step = single_step});
  if (segments_.has_failed()) {
    fail_forward(status);
  } else if (status != Status::ok) {
    fail_backward(status, false);
  }
  return status == Status::ok;
}

void AdjointProblem::store_the_adjoint() {
  const std::size_t block = options_.shape.block;
  if (backward_->time() != options_.tf) {
    model_->move_to(backward_->time());
  }
  for (std::size_t k = 0; k < options_.objectives; ++k) {
    model_->store_block(k, {call_.ady + k * block, block}, {call_.adyp + k * block, block});
  }
}

// dg/dp = q + mu^T dy/dp at the start, where a quadrature's mu is its constant.
void AdjointProblem::store_the_gradients() {
  const AdjointShape& shape = options_.shape;
  for (std::size_t k = 0; k < options_.objectives; ++k) {
    const std::span<double> mu = backward_->mu(k);
    const std::span<double> constants = model_->constants(k);
    const std::span<double> shown = options_.adds_initial_values ? backward_->lambda(k) : mu;
    std::size_t column = 1;
    for (const std::span<double> part : {shown, constants, backward_->q(k)}) {
      for (const double value : part) {
        call_.result(k, column++) = value;
      }
    }
    for (std::size_t j = 0; j < options_.parameter_columns(); ++j) {
      double& gradient = call_.result(k, 1 + shape.neq + j);
      gradient = j < shape.parameters ? gradient : 0;
      if (options_.adds_initial_values && j < options_.directions) {
        const std::span<const double> s(call_.y + (1 + j) * shape.neq, shape.neq);
        gradient += dot(mu, s.first(shape.state));
        gradient += dot(constants, s.subspan(shape.state));
      }
    }
  }
}

// Y, YPRIME and the forward header are left as they were at the final time.
void AdjointProblem::report() {
  forward_.restore_the_end();
  write_statistics_chain(call_, lengths_, options_.tf, &backward_->state());
}

// DDASPK has reported its own failures.
void AdjointProblem::fail_forward(Status status) {
  *call_.t = forward_.time();
  if (status != Status::stopped) {
    *call_.idid = checkpoints_failed;
    dialect.voice.print({-checkpoints_failed, "IDID = -67: " + segments_.failure() + "."});
  }
  write_statistics_chain(call_, lengths_, options_.tf, backward_ ? &backward_->state() : nullptr);
}

void AdjointProblem::fail_backward(Status status, bool at_the_start) {
  report();
  *call_.t = at_the_start ? options_.tf : backward_->time();
  model_->move_to(*call_.t);
  *call_.idid = legacy::idid_of(dialect, {.last_step = {status}});
  if (model_->psol_stopped()) {
    *call_.idid = legacy::psol_stopped;
  } else if (at_the_start && status == Status::newton_failed) {
    *call_.idid = legacy::no_initial_values;
  }
  dialect.voice.print({600, at_the_start ? "The final conditions of the adjoint were not found."
                                         : "The backward run failed, and cannot be resumed."});
  legacy::print_failure(call_.of_ddaspk(call_.info, *call_.t, options_.tf), status,
                        backward_->state().step.next_step, {});
}

}  // namespace smoothdae::daspk31
