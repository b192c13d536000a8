#include "optimal/start.hpp"

#include <utility>

#include "api/dealing.hpp"
#include "optimal/checks.hpp"
#include "optimal/reading_off.hpp"
#include "optimal/scaling.hpp"

namespace smoothdae::optimal {
namespace {

// This one needs to know which variables are algebraic.
api::Complaint check_initial_values(const Layout& layout) {
  const std::optional<Initialization>& wish = layout.initialization_of(0);
  for (std::size_t i = 0; i < layout.problem.parameters.size(); ++i) {
    const std::optional<std::size_t> state = layout.problem.parameters[i].initial_value_of;
    if (state && wish && !wish->unknowns.empty() && wish->unknowns[*state] == Unknown::value) {
      return api::entry("parameters", i) + ".initial_value_of is " + std::to_string(*state) +
             ", but the equations determine that variable at the start";
    }
  }
  return std::nullopt;
}

api::Complaint on_all_ranks(const api::Complaint& own, const Options& options) {
  return options.ranks ? api::first_complaint(own, *options.ranks) : own;
}

}  // namespace

std::unique_ptr<Transcription> start(Problem problem, const Options& options, Result& failure) {
  const auto refuse = [&](std::string complaint) {
    failure = {.status = Status::invalid_input, .message = std::move(complaint)};
    return nullptr;
  };
  smoothdae::Problem& model = problem.model;
  model.sensitivities.clear();
  model.quadratures = model.derived = {};
  if (model.yp0.empty()) {
    model.yp0.resize(model.y0.size());
  }
  if (api::Complaint complaint = on_all_ranks(check(problem, options), options)) {
    return refuse(*complaint);
  }
  Transcription scout(std::move(problem), options);
  if (api::Complaint complaint = on_all_ranks(check_initial_values(scout.layout()), options)) {
    return refuse(*complaint);
  }
  std::optional<Problem> scaled =
      scout.start() == Evaluation::ok ? with_scales(scout) : std::nullopt;
  if (!scaled) {
    failure = failure_at_the_guess(scout);
    return nullptr;
  }
  auto transcription =
      std::make_unique<Transcription>(std::move(*scaled), options, scout.statistics());
  if (transcription->start() != Evaluation::ok) {
    failure = failure_at_the_guess(*transcription);
    return nullptr;
  }
  return transcription;
}

}  // namespace smoothdae::optimal
