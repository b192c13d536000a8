// Sensitivities on several ranks. Each runs on its own, so they meet only to gather the results.
#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

#include "api/extension_checks.hpp"
#include "api/solve.hpp"
#include "ranks/agreement.hpp"
#include "ranks/gathering.hpp"
#include "smoothdae/parallel.hpp"

namespace smoothdae {
namespace {

using Results = std::vector<Result>;

bool is_a_failure(const Result& result) {
  return !result.ok() && result.status != Status::stop_time;
}

// The state of rank 0, with the sensitivities of all. pick(result) is a rank's.
template <class Pick>
bool merge(Results& all, Pick pick) {
  std::vector<std::vector<Sensitivity>> hands;
  std::size_t count = 0;
  for (Result& result : all) {
    count += pick(result).sensitivities.size();
    hands.push_back(std::move(pick(result).sensitivities));
  }
  State& state = pick(all.front());
  state.sensitivities = ranks::in_order(std::move(hands));
  return state.sensitivities.size() == count;
}

// How many entries of that list of the results are alike on all ranks.
template <class List, class Alike>
std::size_t common_length(const Results& all, List Result::*list, Alike alike) {
  const List& first = all.front().*list;
  auto end = first.end();
  for (const Result& result : all) {
    const List& own = result.*list;
    end = std::mismatch(first.begin(), end, own.begin(), own.end(), alike).first;
  }
  return static_cast<std::size_t>(end - first.begin());
}

// An event comes at the same time only within the tolerances.
bool ends_alike(const Result& a, const Result& b) {
  return a.status == b.status && (a.status == Status::event || a.last.t == b.last.t) &&
         a.outputs.size() == b.outputs.size() &&
         std::ranges::equal(a.events, b.events, {}, &Event::crossed, &Event::crossed);
}

struct Verdict {
  Status status = Status::ok;
  std::string message{};
  Diagnosis diagnosis{};
};

// An outdated record has reached the end, and so comes after every other failure.
std::optional<Verdict> first_failure(const Results& all) {
  auto failed = std::ranges::find_if(all, [](const Result& result) {
    return is_a_failure(result) && result.status != Status::record_outdated;
  });
  failed = failed != all.end() ? failed : std::ranges::find_if(all, is_a_failure);
  if (failed != all.end()) {
    const RoundRobin dealt{static_cast<std::size_t>(failed - all.begin()), all.size()};
    Diagnosis diagnosis = failed->diagnosis;
    for (Suspect& suspect : diagnosis.variables) {
      suspect.direction =
          suspect.direction ? std::optional(dealt.job(*suspect.direction)) : std::nullopt;
    }
    return Verdict{failed->status, ranks::on_rank(dealt.rank, failed->message), diagnosis};
  }
  if (std::ranges::all_of(all, [&](const Result& each) { return ends_alike(each, all.front()); })) {
    return std::nullopt;
  }
  return Verdict{Status::not_repeatable,
                 "the ranks have reached different times or events. Give all the same output "
                 "times, and move any that lies within the tolerance of an event."};
}

// Keeps the outputs and the events that all have.
Result merged(Results all) {
  const std::optional<Verdict> failure = first_failure(all);
  const bool same_end = !failure || std::ranges::all_of(all, [&](const Result& each) {
    return each.last.t == all.front().last.t;
  });
  const std::size_t outputs = common_length(
      all, &Result::outputs, [](const State& a, const State& b) { return a.t == b.t; });
  const std::size_t events = common_length(
      all, &Result::events, [](const Event& a, const Event& b) { return a.crossed == b.crossed; });
  bool complete = merge(all, [](Result& result) -> State& { return result.last; });
  for (std::size_t k = 0; k < outputs; ++k) {
    complete &= merge(all, [=](Result& result) -> State& { return result.outputs[k]; });
  }
  for (std::size_t k = 0; k < events; ++k) {
    complete &= merge(all, [=](Result& result) -> State& { return result.events[k].state; });
  }
  const double replay_error =
      std::ranges::max_element(all, {}, &Result::replay_error)->replay_error;
  Result result = std::move(all.front());
  result.outputs.resize(outputs);
  result.events.resize(events);
  result.replay_error = replay_error;
  if (failure) {
    result.status = failure->status;
    result.message = failure->message;
    result.diagnosis = failure->diagnosis;
  } else if (!complete) {
    result.status = Status::invalid_input;
    result.message = "the ranks do not have their shares of the same directions";
  }
  if (!same_end) {
    result.last.sensitivities.clear();
  }
  return result;
}

Result solve_own_share(const Problem& problem, const std::vector<double>& times,
                       const Options& options, const Ranks& ranks) {
  // All directions are checked, so that a complaint has the number that the user knows.
  if (Complaint complaint = problem.ranks
                                ? "ranks is set, but ranks share either the state or the directions"
                                : api::check_extension(problem)) {
    return {.status = Status::invalid_input, .message = std::move(*complaint)};
  }
  try {
    return solve(own_share(problem, ranks), times, options);
  } catch (...) {
    return {.status = Status::stopped, .message = ranks::words_of_the_exception()};
  }
}

}  // namespace

Result api::gathered(Result own, const Communicator& ranks) {
  Record record = std::exchange(own.record, {});
  Result result = merged(ranks::gather_values(own, ranks));
  result.record = std::move(record);
  return result;
}

Problem own_share(Problem problem, const Ranks& ranks) {
  if (!ranks) {
    return problem;
  }
  const RoundRobin dealt = ranks::round_robin_of(*ranks);
  std::vector<Direction> own(dealt.share_of(problem.sensitivities.size()));
  for (std::size_t k = 0; k < own.size(); ++k) {
    own[k] = std::move(problem.sensitivities[dealt.job(k)]);
  }
  problem.sensitivities = std::move(own);
  return problem;
}

Result solve(const Problem& problem, const std::vector<double>& times, const Options& options,
             const Ranks& ranks) {
  return ranks ? api::gathered(solve_own_share(problem, times, options, ranks), *ranks)
               : solve(problem, times, options);
}

Result gather(const Solver& solver, const Ranks& ranks) {
  Result own{.status = solver.status(),
             .message = solver.message(),
             .last = solver.state(),
             .statistics = solver.statistics(),
             .replay_error = solver.replay_error(),
             .diagnosis = solver.diagnosis()};
  if (own.status == Status::event) {
    own.events.push_back({solver.state(), solver.crossed()});
  }
  return ranks ? api::gathered(std::move(own), *ranks) : own;
}

}  // namespace smoothdae
