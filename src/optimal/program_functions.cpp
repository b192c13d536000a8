#include "optimal/program_functions.hpp"

#include <algorithm>
#include <memory>
#include <stdexcept>

#include "base/complaints.hpp"
#include "base/vectors.hpp"
#include "optimal/derivatives.hpp"

namespace smoothdae::optimal {
namespace {

void require_length(const char* name, ConstVector given, std::size_t size, const char* things) {
  if (const Complaint complaint = check_length(name, given.size(), size, things)) {
    throw std::invalid_argument(*complaint);
  }
}

}  // namespace

Program program_of(Transcription& transcription) {
  Program program{.guess = transcription.guess(),
                  .bounds = transcription.program().bounds,
                  .constraints = transcription.program().constraints,
                  .pattern = jacobian_pattern(transcription)};
  program.values = [&transcription](ConstVector x, double& objective, Vector constraints) {
    require_length("x", x, transcription.guess().size(), "variables");
    require_length("c", constraints, transcription.program().constraints.size(), "constraints");
    const Evaluation outcome = transcription.evaluate(x);
    if (outcome == Evaluation::ok) {
      objective = transcription.point().objective;
      std::ranges::copy(transcription.point().constraints, constraints.begin());
    }
    return outcome;
  };
  const std::size_t entries = program.pattern.size();
  program.derivatives = [&transcription, entries](ConstVector x, Vector gradient, Vector jacobian) {
    require_length("x", x, transcription.guess().size(), "variables");
    require_length("the gradient", gradient, x.size(), "variables");
    require_length("the Jacobian", jacobian, entries, "in its pattern");
    if (const Evaluation outcome = transcription.evaluate(x); outcome != Evaluation::ok) {
      return outcome;
    }
    transcription.renew_guesses();
    const Evaluation outcome = differentiate(transcription, gradient, jacobian);
    const bool overflows =
        outcome == Evaluation::ok && !(all_finite(gradient) && all_finite(jacobian));
    return overflows ? transcription.refuse_overflow("a derivative") : outcome;
  };
  return program;
}

// The start is never refused, since an optimiser may move it off its bounds.
Program program_with_short_steps(Transcription& transcription) {
  Program program = program_of(transcription);
  const auto last = std::make_shared<std::vector<double>>();
  program.values = [&transcription, last, values = program.values](ConstVector x, double& objective,
                                                                   Vector constraints) {
    const bool is_far = last->size() == x.size() && transcription.safe_share(*last, x) < 1;
    return is_far ? Evaluation::refuse : values(x, objective, constraints);
  };
  program.derivatives = [last, derivatives = program.derivatives](ConstVector x, Vector gradient,
                                                                  Vector jacobian) {
    const Evaluation outcome = derivatives(x, gradient, jacobian);
    if (outcome == Evaluation::ok) {
      last->assign(x.begin(), x.end());
    }
    return outcome;
  };
  return program;
}

}  // namespace smoothdae::optimal
