#include "solver/causes.hpp"

namespace smoothdae {
namespace {

struct Words {
  std::string_view name;
  std::string_view cause;
};

Words words_for(Status status) {
  switch (status) {
    case Status::ok:
      return {"ok", "all went well"};
    case Status::stop_time:
      return {"stop_time", "the stop time was reached"};
    case Status::event:
      return {"event", "an event was found"};
    case Status::invalid_input:
      return {"invalid_input", "the input is invalid"};
    case Status::too_many_steps:
      return {"too_many_steps", "the steps allowed for one call were used up"};
    case Status::too_much_accuracy:
      return {"too_much_accuracy", "the tolerances are below the round-off of the solution"};
    case Status::bad_weight:
      return {"bad_weight", "an error weight rtol*|y| + atol is not a positive number"};
    case Status::step_too_small:
      return {"step_too_small", "the largest step allowed is below the round-off of t"};
    case Status::error_test_failed:
      return {"error_test_failed", "the error test kept failing down to the least step"};
    case Status::newton_failed:
      return {"newton_failed", "Newton's iteration kept failing to converge"};
    case Status::singular_matrix:
      return {"singular_matrix", "the iteration matrix kept being singular"};
    case Status::non_finite:
      return {"non_finite", "the residual, its Jacobian or the solution kept being non-finite"};
    case Status::refused:
      return {"refused", "the model kept refusing the points that it was given"};
    case Status::stopped:
      return {"stopped", "the model asked to stop"};
    case Status::controller_failed:
      return {"controller_failed", "the step rule gave a ratio that is not positive and finite"};
    case Status::preconditioner_failed:
      return {"preconditioner_failed", "the set-up of the preconditioner kept failing"};
    case Status::linear_solver_failed:
      return {"linear_solver_failed", "GMRES or the preconditioner's solve kept failing"};
    case Status::inconsistent_start:
      return {"inconsistent_start", "no consistent initial values were found"};
    case Status::record_outdated:
      return {"record_outdated", "the record no longer suits the problem"};
    case Status::cancelled:
      return {"cancelled", "the run was cancelled"};
    case Status::stalled:
      return {"stalled", "the steps had become so short that they hardly moved t"};
    case Status::storage_failed:
      return {"storage_failed", "the checkpoints could not be stored"};
    case Status::not_repeatable:
      return {"not_repeatable", "the run came out differently the second time"};
    case Status::out_of_memory:
      return {"out_of_memory", "the memory ran out"};
  }
  return {"unknown", "the status is unknown"};
}

}  // namespace

std::string_view to_string(Status status) {
  return words_for(status).name;
}

std::string_view solver::cause_of(Status status) {
  return words_for(status).cause;
}

}  // namespace smoothdae
