#include "optimal/footprint.hpp"

#include <string>

#include "api/memory.hpp"
#include "optimal/layout.hpp"
#include "optimal/leg.hpp"

namespace smoothdae::optimal {
namespace {

std::size_t intervals_of(const Problem& problem) {
  std::size_t count = 0;
  for (const Stage& stage : problem.stages) {
    count += stage.intervals;
  }
  return count;
}

// A lower bound. Each interval keeps y and y' at its start and at its end, and its samples.
double bytes_for(const Problem& problem, const Options& options) {
  const auto y = static_cast<double>(problem.model.y0.size() * sizeof(double));
  const double samples = static_cast<double>(options.samples) * (sizeof(Sample) + y);
  constexpr double bookkeeping = sizeof(Interval) + sizeof(Ledger) + sizeof(Node) + sizeof(Shot);
  return static_cast<double>(intervals_of(problem)) * (bookkeeping + 4 * y + samples);
}

std::string what_is_held(const Problem& problem, const Options& options) {
  return std::to_string(intervals_of(problem)) + " intervals, each with " +
         std::to_string(problem.model.y0.size()) + " unknowns and " +
         std::to_string(options.samples) + " samples";
}

}  // namespace

api::Complaint check_footprint(const Problem& problem, const Options& options) {
  const double bytes = bytes_for(problem, options);
  return api::memory_holds(bytes) ? api::Complaint()
                                  : api::no_memory_for(what_is_held(problem, options), bytes);
}

Result lack_of_memory(const Problem& problem, const Options& options) {
  return {
      .status = Status::out_of_memory,
      .message = api::no_memory_for(what_is_held(problem, options), bytes_for(problem, options)) +
                 ", with their derivatives and the optimiser's matrices"};
}

}  // namespace smoothdae::optimal
