#include <string>
#include <utility>

#include "api/validation.hpp"
#include "smoothdae/result.hpp"
#include "smoothdae/solver.hpp"

namespace smoothdae {

Result solve(const Problem& problem, const std::vector<double>& times, const Options& options) {
  Solver solver(problem, options);
  if (solver.status() == Status::ok) {
    if (auto complaint = api::check_times(times, problem.t0, options.stop_time)) {
      return {.status = Status::invalid_input,
              .message = std::move(*complaint),
              .last = solver.state()};
    }
  }
  std::vector<State> outputs;
  for (const double t : times) {
    if (solver.advance_to(t) != Status::ok) {
      break;
    }
    outputs.push_back(solver.state());
  }
  return {.status = solver.status(),
          .message = solver.message(),
          .outputs = std::move(outputs),
          .last = solver.state(),
          .statistics = solver.statistics()};
}

std::string Result::report() const {
  using std::to_string;
  const std::string outcome = ok() ? "reached t = " + api::text(last.t)
                                   : std::string(smoothdae::to_string(status)) + ": " + message;
  return outcome + "\n" + to_string(statistics.steps) + " steps, " +
         to_string(statistics.rejected) + " rejected, " + to_string(statistics.failed) +
         " failed; " + to_string(statistics.residuals) + " residuals, " +
         to_string(statistics.jacobians) + " Jacobians, " + to_string(statistics.factorizations) +
         " factorisations";
}

}  // namespace smoothdae
