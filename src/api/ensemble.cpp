#include "smoothdae/ensemble.hpp"

#include <algorithm>
#include <optional>
#include <string>
#include <tuple>
#include <utility>

#include "api/solve.hpp"
#include "api/validation.hpp"
#include "base/threads.hpp"
#include "problem/memory.hpp"
#include "ranks/agreement.hpp"
#include "ranks/gathering.hpp"
#include "smoothdae/parallel.hpp"

namespace smoothdae {
namespace {

Complaint check_member(const Member& member, const Problem& problem) {
  if (problem.ranks) {
    return "ranks is set, but the members of an ensemble each hold the whole state";
  }
  for (const auto& [field, own, common] :
       {std::tuple("parameters", member.parameters.size(), problem.parameters.size()),
        std::tuple("y0", member.y0.size(), problem.y0.size()),
        std::tuple("yp0", member.yp0.size(), problem.y0.size())}) {
    if (own != 0 && own != common) {
      return "the member's " + std::string(field) + " has " + std::to_string(own) +
             " entries, but the problem's has " + std::to_string(common);
    }
  }
  return std::nullopt;
}

const std::vector<double>& own_or(const std::vector<double>& own,
                                  const std::vector<double>& common) {
  return own.empty() ? common : own;  // NOLINT(bugprone-return-const-ref-from-parameter)
}

// Solves one member after another. It takes its memory on first use, and so on its own thread,
// where the allocator keeps it apart from that of the others.
class Worker {
 public:
  Worker(const Problem& problem, const Options& options) : problem_(problem), options_(options) {}

  Result solve(const Member& member, const std::vector<double>& times) {
    if (auto complaint = check_member(member, problem_)) {
      return {.status = Status::invalid_input, .message = std::move(*complaint)};
    }
    return problem::unless_memory_runs_out(
        [&] { return api::solve_with(start(member), problem_, times); },
        [&] {
          solver_.reset();
          return api::refusal_for_memory(problem_);
        });
  }

 private:
  Solver& start(const Member& member) {
    const std::vector<double>& parameters = own_or(member.parameters, problem_.parameters);
    start_.t = problem_.t0;
    start_.y = own_or(member.y0, problem_.y0);
    start_.yp = own_or(member.yp0, problem_.yp0);
    if (solver_ &&
        solver_->restart(start_, parameters, options_.stop_time) != Status::invalid_input) {
      return *solver_;
    }
    // Bad input comes here too, to be refused just as solve() would refuse it.
    Problem problem = problem_;
    problem.parameters = parameters;
    problem.y0 = start_.y;
    problem.yp0 = start_.yp;
    return solver_.emplace(std::move(problem), options_);
  }

  const Problem& problem_;
  const Options& options_;
  State start_;
  std::optional<Solver> solver_;
};

}  // namespace

std::vector<Result> solve_ensemble(const Problem& problem, const std::vector<Member>& members,
                                   const std::vector<double>& times, const Options& options,
                                   std::size_t threads) {
  std::vector<Result> results(members.size());
  share_out(members.size(), threads,
            [&, worker = Worker(problem, options)](std::size_t index) mutable {
              results[index] = worker.solve(members[index], times);
            });
  return results;
}

std::vector<Result> solve_ensemble(const Problem& problem, const std::vector<Member>& members,
                                   const std::vector<double>& times, const Options& options,
                                   const Ranks& ranks, std::size_t threads) {
  if (!ranks) {
    return solve_ensemble(problem, members, times, options, threads);
  }
  const RoundRobin dealt = ranks::round_robin_of(*ranks);
  std::vector<Result> own(dealt.share_of(members.size()));
  share_out(own.size(), threads, [&, worker = Worker(problem, options)](std::size_t k) mutable {
    try {
      own[k] = worker.solve(members[dealt.job(k)], times);
    } catch (...) {
      own[k] = {.status = Status::stopped, .message = ranks::words_of_the_exception()};
    }
  });
  const std::vector<std::size_t> counts = ranks::gather_values(members.size(), *ranks);
  if (std::ranges::count(counts, members.size()) != std::ssize(counts)) {
    return std::vector(members.size(),
                       Result{.status = Status::invalid_input,
                              .message = "the ranks differ in the number of members"});
  }
  return ranks::in_order(ranks::gather_values(own, *ranks, options.controller));
}

}  // namespace smoothdae
