// How an optimal control problem is to be solved.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <iosfwd>

#include "smoothdae/detail/export.h"
#include "smoothdae/optimal/program.hpp"
#include "smoothdae/options.hpp"
#include "smoothdae/ranks.hpp"

namespace smoothdae::optimal {

enum class Shooting {
  /// Each interval starts where the last one ended.
  single,
  /// The differential variables at the start of each interval are unknowns, and their continuity
  /// is a constraint. It suits unstable models, and takes a sensitivity for each such variable.
  multiple,
  /// Multiple shooting with the sensitivities of single shooting, and one more. Our own SQP method
  /// runs it, and the optimiser solves its quadratic programs.
  modified,
};

enum class Gradients {
  /// For single shooting, whichever of the next two should cost less. Otherwise forward.
  automatic,
  forward,
  /// For single shooting only.
  adjoint,
  /// Central differences of plain runs.
  differences,
};

/// One line of the history. Number 0 is the start.
struct Iteration {
  int number = 0;
  double objective = 0;
  /// These two are what Termination judges.
  double violation = 0;
  double optimality = 0;
  /// Integrations of an interval so far.
  std::int64_t shots = 0;
};

using Trace = std::function<void(const Iteration&)>;

/// Writes a line for each iteration, under a header. The stream must outlive the runs.
SMOOTHDAE_EXPORT Trace trace_to(std::ostream& out);

struct Options {
  Shooting shooting = Shooting::single;
  Gradients gradients = Gradients::automatic;
  Termination termination{};

  /// For every interval. It must leave stop_time, record and replay unset. An automatic rtol is a
  /// thousandth of the optimality, and is tightened if the optimiser stalls.
  smoothdae::Options integration{.rtol = Tolerance::automatic(), .max_steps = 100'000};
  /// Each interval repeats its last steps for as long as they meet the tolerance, which takes the
  /// noise out of the objective.
  bool replay = false;
  /// Of Gradients::differences, as a share of each scale.
  double difference_factor = 1e-3;

  /// For the intervals of multiple shooting; 0 means one for each processor. Each has its own copy
  /// of the callbacks, as in an ensemble. The result does not depend on their number.
  std::size_t threads = 1;
  /// If set, the intervals are dealt out to these ranks first. Every rank states the whole problem
  /// and runs the optimiser, and gets the result of one process. An exception in an interval ends
  /// the optimisation as a callback's Evaluation::stop does.
  Ranks ranks{};
  /// Result::trajectory has both ends of each interval, and so many equal steps between them.
  std::size_t samples = 20;
  /// It is shown every line of the history. See trace_to().
  Trace trace{};
};

}  // namespace smoothdae::optimal
