#include "base/status_text.hpp"

#include <algorithm>
#include <array>

namespace smoothdae {
namespace {

struct Words {
  Status status;
  std::string_view name;
  std::string_view cause;
};

constexpr auto all_words = std::to_array<Words>({
    {Status::ok, "ok", "all went well"},
    {Status::stop_time, "stop_time", "the stop time was reached"},
    {Status::event, "event", "an event was found"},
    {Status::invalid_input, "invalid_input", "the input is invalid"},
    {Status::too_many_steps, "too_many_steps", "the steps allowed for one call were used up"},
    {Status::too_much_accuracy, "too_much_accuracy",
     "the tolerances are below the round-off of the solution"},
    {Status::bad_weight, "bad_weight", "an error weight rtol*|y| + atol is not a positive number"},
    {Status::step_too_small, "step_too_small",
     "the largest step allowed is below the round-off of t"},
    {Status::error_test_failed, "error_test_failed",
     "the error test kept failing down to the least step"},
    {Status::newton_failed, "newton_failed", "Newton's iteration kept failing to converge"},
    {Status::singular_matrix, "singular_matrix", "the iteration matrix kept being singular"},
    {Status::non_finite, "non_finite",
     "the residual, its Jacobian or the solution kept being non-finite"},
    {Status::refused, "refused", "the model kept refusing the points that it was given"},
    {Status::stopped, "stopped", "the model asked to stop"},
    {Status::controller_failed, "controller_failed",
     "the step rule gave a ratio that is not positive and finite"},
    {Status::preconditioner_failed, "preconditioner_failed",
     "the set-up of the preconditioner kept failing"},
    {Status::linear_solver_failed, "linear_solver_failed",
     "GMRES or the preconditioner's solve kept failing"},
    {Status::inconsistent_start, "inconsistent_start", "no consistent initial values were found"},
    {Status::record_outdated, "record_outdated", "the record no longer suits the problem"},
    {Status::cancelled, "cancelled", "the run was cancelled"},
    {Status::stalled, "stalled", "the steps had become so short that they hardly moved t"},
    {Status::storage_failed, "storage_failed", "the checkpoints could not be stored"},
    {Status::not_repeatable, "not_repeatable", "the run came out differently the second time"},
    {Status::out_of_memory, "out_of_memory", "the memory ran out"},
    {Status::not_differentiable, "not_differentiable", "there is no derivative"},
    {Status::plateau, "plateau", "a parameter has lost its effect"},
    {Status::too_many_iterations, "too_many_iterations", "the iterations allowed were used up"},
});

Words words_for(Status status) {
  const auto* const found = std::ranges::find(all_words, status, &Words::status);
  return found != all_words.end() ? *found : Words{status, "unknown", "the status is unknown"};
}

}  // namespace

std::string_view to_string(Status status) {
  return words_for(status).name;
}

std::string_view base::cause_of(Status status) {
  return words_for(status).cause;
}

}  // namespace smoothdae
