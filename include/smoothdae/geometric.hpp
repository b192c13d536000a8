// Störmer-Verlet methods for long runs of mechanical systems,
//
//   q' = M^-1 p,   p' = f(q) - D(q) M^-1 p,
//
// with steps that may adapt and still retrace themselves when time is reversed.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "smoothdae/callback.hpp"
#include "smoothdae/detail/export.h"
#include "smoothdae/status.hpp"

namespace smoothdae::geometric {

struct State {
  double t = 0;
  std::vector<double> q{};
  std::vector<double> p{};
  /// The next step is about Options::step over this.
  double density = 1;

  bool operator==(const State&) const = default;
};

/// (q, v): the rate d log Q / dt at the velocity v, where Q(q) is what the density is to follow.
using StepControl = std::function<double(ConstVector, ConstVector)>;

/// For Q = |q|^-alpha, which shortens the steps near a centre of attraction at the origin.
SMOOTHDAE_EXPORT StepControl inverse_distance(double alpha);

struct Problem {
  /// (q, f): stores every entry of the force. A NaN ends the run.
  std::function<void(ConstVector, Vector)> force{};
  State start{};
  /// The diagonal of M. Without it or the next, M is the identity.
  std::vector<double> masses{};
  /// (p, v): stores M^-1 p, for any constant, positive definite M.
  std::function<void(ConstVector, Vector)> velocity{};
  /// (q, v, d): stores D(q) v, where D is positive semi-definite, and small. Optional.
  std::function<void(ConstVector, ConstVector, Vector)> damping{};
  /// Without one the steps are constant.
  StepControl step_control{};
};

struct Options {
  /// The magnitude of a step at the density 1. It has no default, since no error is estimated.
  double step = 0;
  /// For reaching one output time.
  std::int64_t max_steps = 1'000'000'000;
  /// It is shown the end of every step.
  std::function<void(const State&)> trace{};
  /// It is asked before every step. If it says yes, the run ends as `cancelled`.
  std::function<bool()> cancel{};
};

struct Statistics {
  std::int64_t steps = 0;
  std::int64_t forces = 0;  ///< Calls of Problem::force.
};

struct SMOOTHDAE_EXPORT Result {
  Status status = Status::ok;
  /// What went wrong, and what to try. Empty on success.
  std::string message{};
  /// One for each output time that was reached.
  std::vector<State> outputs{};
  /// The end of the last whole step. A run that starts from it goes on as this one would have.
  State last{};
  Statistics statistics{};

  [[nodiscard]] bool ok() const { return status == Status::ok; }
  /// The status and the counts, for people to read.
  [[nodiscard]] std::string report() const;
};

/// Solves to each of `times`, which run away from the start, forwards or backwards. An output is a
/// partial step off to the side, so outputs do not change the steps.
[[nodiscard]] SMOOTHDAE_EXPORT Result solve(const Problem& problem,
                                            const std::vector<double>& times,
                                            const Options& options);

/// Takes so many steps, backwards if the count is negative.
[[nodiscard]] SMOOTHDAE_EXPORT Result take_steps(const Problem& problem, std::int64_t count,
                                                 const Options& options);

}  // namespace smoothdae::geometric
