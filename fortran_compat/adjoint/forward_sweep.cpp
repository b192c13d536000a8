#include "adjoint/forward_sweep.hpp"

#include <algorithm>
#include <limits>
#include <string>

#include "adjoint/adjoint_checks.hpp"
#include "daspk31_lengths.hpp"
#include "daspk31_routines.hpp"
#include "driver.hpp"
#include "lengths.hpp"

namespace smoothdae::daspk31 {
namespace {

std::size_t header_and_codes(const legacy::Call& call) {
  const int blocks = type_flag_blocks(call) + (call.has_constraint_codes() ? 1 : 0);
  return static_cast<std::size_t>(legacy::integer_header) +
         static_cast<std::size_t>(blocks) * call.block_size();
}

}  // namespace

ForwardSweep::ForwardSweep(const AdjointCall& call, const AdjointOptions& options,
                           std::optional<int> most_steps)
    : call_(call),
      options_(options),
      most_steps_(most_steps),
      steps_left_(most_steps.value_or(0)),
      info_(forward_info(call)),
      t_(options.t0),
      history_vectors_(static_cast<std::size_t>(ddaspk().max_order()) + 1),
      integers_(header_and_codes(ddaspk())) {}

Status ForwardSweep::advance(adjoint::Trajectory& trajectory, std::size_t bytes) {
  trajectory_ = &trajectory;
  bytes_ = bytes;
  legacy::Call call = ddaspk();
  call.max_steps = std::numeric_limits<int>::max();
  call.observer = this;
  Routines routines(call, call_.forward);
  legacy::drive(call, routines);
  if (call.idid > 0 && most_steps_ && !has_ended()) {
    refuse(call_, plain_error("The forward run needs more than INFOB(7) = " +
                              std::to_string(*most_steps_) + " steps."));
  }
  return call.idid < 0 ? Status::stopped : Status::ok;
}

// The last step ends on TFINAL, so that the final values are those of a step.
void ForwardSweep::before_step(std::int64_t /*steps*/, const method::DenseOutput& solution,
                               method::StepBounds& bounds) {
  bounds.stop_time = options_.tf;
  if (trajectory_->stretches().empty()) {
    trajectory_->begin(solution);
  }
}

bool ForwardSweep::after_step(const method::DenseOutput& solution) {
  trajectory_->add_step(solution);
  return most_steps_ ? --steps_left_ == 0 : trajectory_->bytes() >= bytes_;
}

legacy::Setup ForwardSweep::setup() {
  legacy::StoredProblem problem;
  legacy::load(ddaspk(), problem);
  return problem.setup;
}

// With that many vectors of the history, which lies behind the room for dF/dy'.
template <class Archive>
void ForwardSweep::changing_fields(Archive& archive, std::size_t vectors) {
  const std::size_t neq = options_.shape.neq;
  archive(t_, info_[0]);
  archive.of_known_length(call_.values(), call_.slopes(),
                          std::span(call_.rwork, dialect.real_header),
                          ddaspk().vectors(jacobian::MassMatrix::narrow_width * neq, vectors * neq),
                          std::span(call_.iwork, integers_));
}

// A dense matrix remembers which of its entries were ever seen, so it is cleared too.
void ForwardSweep::drop_the_matrix() {
  const legacy::Call call = ddaspk();
  legacy::StoredProblem problem;
  if (call.has(legacy::Info::continuation) && !legacy::load(call, problem)) {
    problem.state.matrix = {};
    legacy::store(problem, call);
    std::ranges::fill(legacy::matrix_storage(call, problem.setup).matrix, 0.0);
  }
}

void ForwardSweep::save(storage::Writer& archive) {
  drop_the_matrix();
  changing_fields(archive, history_vectors_);
}

void ForwardSweep::load(storage::Reader& archive) {
  changing_fields(archive, history_vectors_);
  drop_the_matrix();
}

void ForwardSweep::keep_the_end() {
  storage::Writer archive;
  changing_fields(archive, 0);
  end_ = std::move(archive.bytes);
}

// The history is no longer that of the end, so DDASPK must not go on from it.
void ForwardSweep::restore_the_end() {
  storage::Reader archive(end_);
  changing_fields(archive, 0);
  legacy::invalidate(ddaspk());
}

}  // namespace smoothdae::daspk31
