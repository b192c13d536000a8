// A run of Störmer-Verlet steps: its checks, its outputs and its failures.
#include <cmath>
#include <string>
#include <utility>

#include "api/validation.hpp"
#include "base/vectors.hpp"
#include "geometric/verlet.hpp"
#include "problem/memory.hpp"

namespace smoothdae::geometric {
namespace {

using base::text;

Complaint check_masses(const Problem& problem) {
  if (problem.masses.empty()) {
    return std::nullopt;
  }
  if (problem.velocity) {
    return "masses and velocity are both set, but only one of them may be";
  }
  Complaint complaint =
      check_length("masses", problem.masses.size(), problem.start.q.size(), "coordinates");
  for (std::size_t i = 0; i < problem.masses.size() && !complaint; ++i) {
    complaint = require_positive(base::entry("masses", i), problem.masses[i]);
  }
  return complaint;
}

Complaint check(const Problem& problem, const Options& options) {
  const State& start = problem.start;
  if (!problem.force) {
    return "force is not set";
  }
  if (start.q.empty()) {
    return "start.q is empty, but a problem needs at least one coordinate";
  }
  return first_of({
      require_finite("start.t", start.t),
      check_vector("start.q", start.q, start.q.size()),
      check_vector("start.p", start.p, start.q.size(), "coordinates"),
      require_positive("start.density", start.density),
      check_masses(problem),
      require_positive("step", options.step),
      base::require(options.max_steps > 0, "max_steps", static_cast<double>(options.max_steps),
                    "positive"),
  });
}

class Run {
 public:
  Run(const Problem& problem, const Options& options, double direction)
      : options_(options), verlet_(problem, std::copysign(options.step, direction)) {}

  bool step() {
    if (options_.cancel && options_.cancel()) {
      return fail(Status::cancelled, "the run was cancelled");
    }
    if (!check_step_length() || !check_step(verlet_.step())) {
      return false;
    }
    ++result_.statistics.steps;
    if (options_.trace) {
      options_.trace(verlet_.state());
    }
    return true;
  }

  bool advance_to(double t) {
    for (std::int64_t taken = 0; t != verlet_.state().t; ++taken) {
      if (!check_step_length()) {
        return false;
      }
      if (std::abs(t - verlet_.state().t) < std::abs(verlet_.next_length())) {
        break;
      }
      if (taken == options_.max_steps) {
        return fail(Status::too_many_steps, "max_steps was used up");
      }
      if (!step()) {
        return false;
      }
    }
    State output;
    if (check_step(verlet_.partial_step(t, output))) {
      result_.outputs.push_back(std::move(output));
    }
    return result_.ok();
  }

  Result finish() {
    result_.last = verlet_.state();
    result_.statistics.forces = verlet_.forces();
    return std::move(result_);
  }

 private:
  bool fail(Status status, const std::string& cause) {
    result_.status = status;
    result_.message = "at t = " + text(verlet_.state().t) + " " + cause;
    return false;
  }

  // Returns whether the status of a step is ok, and records the failure if it is not.
  bool check_step(Status status) {
    if (status == Status::step_too_small) {
      return fail(
          status,
          "the damping acts thousands of times faster than a step. That is a stiff problem: "
          "solve it by BDF");
    }
    if (status == Status::error_test_failed) {
      return fail(status,
                  "the step is too long for the fastest oscillation, which would grow without "
                  "bound. It must be below 2 over that angular frequency");
    }
    return status == Status::ok || fail(status,
                                        "the force, the damping, the control or the solution is "
                                        "infinite, NaN or not stored");
  }

  // Returns whether the density allows another step, and records the failure if it does not.
  bool check_step_length() {
    const double density = verlet_.next_density();
    if (!std::isfinite(density)) {
      return check_step(Status::non_finite);
    }
    if (density <= 0) {
      return fail(Status::controller_failed,
                  "the density has fallen to " + text(density) +
                      ". Take a shorter step, or a control that changes more slowly");
    }
    const double t = verlet_.state().t;
    return std::abs(verlet_.next_length()) > 4 * round_off * std::abs(t) ||
           fail(Status::step_too_small, "the steps no longer move t, as before a collision");
  }

  const Options& options_;
  Verlet verlet_;
  Result result_;
};

Result invalid_input(const Problem& problem, std::string complaint) {
  return {.status = Status::invalid_input, .message = std::move(complaint), .last = problem.start};
}

double bytes_for(const State& state) {
  return static_cast<double>(sizeof(State) + 2 * state.q.size() * sizeof(double));
}

template <class Work>
Result catch_out_of_memory(const Problem& problem, std::size_t outputs, Work work) {
  return problem::unless_memory_runs_out(work, [&] {
    const std::string what = "a run of " + std::to_string(problem.start.q.size()) +
                             " coordinates with " + std::to_string(outputs) + " outputs";
    const double bytes = static_cast<double>(outputs + 2) * bytes_for(problem.start);
    return Result{.status = Status::out_of_memory, .message = problem::no_memory_for(what, bytes)};
  });
}

}  // namespace

std::string Result::report() const {
  return base::headline(status, message, last.t) + "\n" + std::to_string(statistics.steps) +
         " steps, " + std::to_string(statistics.forces) + " forces";
}

StepControl inverse_distance(double alpha) {
  return [alpha](ConstVector q, ConstVector v) { return -alpha * dot(q, v) / dot(q, q); };
}

Result solve(const Problem& problem, const std::vector<double>& times, const Options& options) {
  return catch_out_of_memory(problem, times.size(), [&] {
    if (Complaint complaint = first_of(
            {check(problem, options), api::check_times(times, problem.start.t, std::nullopt),
             problem::check_room_for_outputs(times.size(), bytes_for(problem.start))})) {
      return invalid_input(problem, *complaint);
    }
    Run run(problem, options, times.empty() || times.back() >= problem.start.t ? 1 : -1);
    for (const double t : times) {
      if (!run.advance_to(t)) {
        break;
      }
    }
    return run.finish();
  });
}

Result take_steps(const Problem& problem, std::int64_t count, const Options& options) {
  return catch_out_of_memory(problem, 0, [&] {
    if (Complaint complaint = check(problem, options)) {
      return invalid_input(problem, *complaint);
    }
    const int direction = count < 0 ? -1 : 1;
    Run run(problem, options, direction);
    for (std::int64_t left = count; left != 0 && run.step();) {
      left -= direction;
    }
    return run.finish();
  });
}

}  // namespace smoothdae::geometric
