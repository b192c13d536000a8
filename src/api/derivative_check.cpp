#include "smoothdae/derivative_check.hpp"

#include <algorithm>
#include <functional>
#include <numeric>
#include <utility>

#include "adjoint/gradient/forward_sweep.hpp"
#include "api/objectives.hpp"
#include "api/replayed_differences.hpp"
#include "api/validation.hpp"
#include "base/status_text.hpp"
#include "diagnosis/wording.hpp"
#include "problem/memory.hpp"

namespace smoothdae {
namespace {

using Numbers = std::vector<double>;

// The derivatives that are to be checked: `width` of them at each time, for each direction.
struct Given {
  std::vector<Direction> directions{};
  std::vector<Numbers> derivatives{};
  Numbers times{};
  std::size_t width = 0;
  std::function<std::string(std::size_t)> name{};
};

std::string in_words(const std::vector<WrongDerivative>& wrong, const Given& given) {
  constexpr std::size_t most_shown = 20;
  std::string text;
  for (const WrongDerivative& each : std::span(wrong).first(std::min(wrong.size(), most_shown))) {
    text += "at t = " + base::text(each.t) + " the derivative of " + given.name(each.index) +
            " along direction " + std::to_string(each.direction) + " is " + base::text(each.given) +
            ", but differences say " + base::text(each.by_differences) + "\n";
  }
  return text + (wrong.empty() ? "" : std::to_string(wrong.size()) + " in all");
}

DerivativeCheck compare(const Given& given, api::ReplayedDifferences differences) {
  DerivativeCheck check{.status = differences.begin()};
  for (std::size_t k = 0; k < given.directions.size() && check.status == Status::ok; ++k) {
    check.status = differences.differentiate(given.directions[k]);
    const Numbers& derivatives = given.derivatives[k];
    for (std::size_t i = 0; i < derivatives.size() && check.status == Status::ok; ++i) {
      if (!differences.agrees(i, derivatives[i])) {
        check.wrong.push_back({k, i % given.width, given.times[i / given.width], derivatives[i],
                               differences.derivatives()[i]});
      }
    }
  }
  check.message = check.status == Status::ok
                      ? in_words(check.wrong, given)
                      : "the differences could not be taken: " + differences.message();
  return check;
}

// What `part` picks from each output, and from the state at a terminal event.
template <class Part>
Numbers in_a_row(const Result& run, std::size_t outputs, Part part) {
  Numbers row;
  for (std::size_t i = 0; i < std::min(run.outputs.size() + 1, outputs); ++i) {
    const auto& values = part(i < run.outputs.size() ? run.outputs[i] : run.last);
    for (const Numbers* each : {&values.y, &values.quadratures, &values.derived}) {
      row.insert(row.end(), each->begin(), each->end());
    }
    row.push_back(values.t);
  }
  return row;
}

std::string name_in_a_row(const Problem& problem, std::size_t index) {
  const std::size_t n = problem.y0.size();
  const std::size_t derived = n + problem.quadratures.count;
  if (index < derived) {
    return index < n ? diagnosis::Vocabulary{.names = &problem.names}.variable({index})
                     : entry("quadratures", index - n);
  }
  return index < derived + problem.derived.count ? entry("derived", index - derived) : "t";
}

DerivativeCheck compare_sensitivities(const Problem& problem, const Numbers& times,
                                      const Options& options) {
  const Result run = solve(problem, times, options);
  if (!run.ok()) {
    return {run.status, run.message};
  }
  Given given{.directions = problem.sensitivities,
              .width = problem.y0.size() + problem.quadratures.count + problem.derived.count + 1,
              .name = [&](std::size_t index) { return name_in_a_row(problem, index); }};
  for (std::size_t k = 0; k < given.directions.size(); ++k) {
    given.derivatives.push_back(
        in_a_row(run, times.size(),
                 [k](const State& state) -> const Sensitivity& { return state.sensitivities[k]; }));
  }
  given.times = times;
  given.times[std::min(run.outputs.size(), times.size() - 1)] = run.last.t;
  const auto values_of = [&](const Result& other, ConstVector /*p*/, Vector values) {
    if (other.outputs.size() != run.outputs.size()) {
      return Status::refused;
    }
    std::ranges::copy(in_a_row(other, times.size(), std::identity()), values.begin());
    return Status::ok;
  };
  return compare(given, {problem, times, options, values_of, given.derivatives[0].size()});
}

Status add_term(const Functions& term, const State& at, ConstVector p, double& sum) {
  Numbers values(term.count);
  const Status status =
      values.empty() ? Status::ok : checked(term.values(at.t, at.y, at.yp, p, values), values);
  sum = std::accumulate(values.begin(), values.end(), sum);
  return status;
}

// The run has the integrals as its quadratures, and an output for each time of observation.
Status evaluate(const std::vector<Objective>& objectives, const Numbers& times, const Result& run,
                ConstVector p, Vector values) {
  const double direction = times.back() < times.front() ? -1 : 1;
  Status status = Status::ok;
  for (std::size_t k = 0; k < objectives.size() && status == Status::ok; ++k) {
    values[k] = run.last.quadratures.empty() ? 0 : run.last.quadratures[k];
    status = add_term(objectives[k].at_the_end, run.last, p, values[k]);
    for (const auto& [t, term] : objectives[k].observations) {
      const auto output = std::ranges::lower_bound(
          run.outputs, direction * t, {}, [=](const State& state) { return direction * state.t; });
      if (status == Status::ok && output != run.outputs.end()) {
        status = add_term(term, *output, p, values[k]);
      }
    }
  }
  return status;
}

Numbers times_of(const std::vector<Objective>& objectives, double t0, double t_end) {
  Numbers times{t_end};
  for (const Objective& objective : objectives) {
    std::ranges::transform(objective.observations, std::back_inserter(times), &Observation::t);
  }
  std::ranges::sort(times, {}, [=](double t) { return t_end < t0 ? -t : t; });
  times.erase(std::unique(times.begin(), times.end()), times.end());
  return times;
}

DerivativeCheck compare_gradients(Problem problem, double t_end,
                                  const std::vector<Objective>& stated, Options options,
                                  const AdjointOptions& adjoint) {
  const GradientResult result = gradient(problem, t_end, stated, options, adjoint);
  if (!result.ok()) {
    return {result.status, result.message};
  }
  Given given{.directions = problem.sensitivities.empty()
                                ? each_parameter(problem.parameters.size())
                                : problem.sensitivities,
              .times = {result.last.t},
              .width = stated.size(),
              .name = [](std::size_t index) { return entry("objectives", index); }};
  for (const Direction& direction : given.directions) {
    std::ranges::transform(result.gradients, std::back_inserter(given.derivatives.emplace_back()),
                           [&](const Gradient& each) { return each.along(direction); });
  }
  const std::vector<Objective> objectives = api::with_misfits_as_observations(stated);
  const Numbers times = times_of(objectives, problem.t0, t_end);
  adjoint::prepare_the_forward_run(problem, options, t_end, objectives);
  problem.sensitivities = given.directions;
  const auto values_of = [&](const Result& run, ConstVector p, Vector values) {
    return evaluate(objectives, times, run, p, values);
  };
  return compare(given, {std::move(problem), times, std::move(options), values_of, stated.size()});
}

template <class Work>
DerivativeCheck checked_comparison(const Problem& problem, bool has_directions, Work work) {
  Complaint complaint =
      problem.ranks ? "a problem on several ranks cannot be checked" : api::check_problem(problem);
  if (complaint || !has_directions) {
    return {
        Status::invalid_input,
        complaint.value_or("there is nothing to check: give problem.sensitivities a direction")};
  }
  return problem::unless_memory_runs_out(work, [&] {
    return DerivativeCheck{Status::out_of_memory, problem::no_memory_for(problem)};
  });
}

}  // namespace

DerivativeCheck check_sensitivities(const Problem& problem, const std::vector<double>& times,
                                    const Options& options) {
  if (times.empty()) {
    return {Status::invalid_input, "there is nothing to check: give a time"};
  }
  return checked_comparison(problem, !problem.sensitivities.empty(),
                            [&] { return compare_sensitivities(problem, times, options); });
}

DerivativeCheck check_gradient(const Problem& problem, double t_end,
                               const std::vector<Objective>& objectives, const Options& options,
                               const AdjointOptions& adjoint) {
  return checked_comparison(
      problem, !problem.sensitivities.empty() || !problem.parameters.empty(),
      [&] { return compare_gradients(problem, t_end, objectives, options, adjoint); });
}

}  // namespace smoothdae
