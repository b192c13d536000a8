// Solving an optimal control problem: in one call, or by an optimiser that you drive yourself.
#pragma once

#include <memory>
#include <vector>

#include "smoothdae/detail/export.h"
#include "smoothdae/optimal/options.hpp"
#include "smoothdae/optimal/problem.hpp"
#include "smoothdae/optimal/program.hpp"
#include "smoothdae/optimal/result.hpp"

namespace smoothdae::optimal {

/// Finds a local minimum. An exception of a callback reaches the caller.
[[nodiscard]] SMOOTHDAE_EXPORT Result solve(const Problem& problem, const Optimizer& optimiser,
                                            const Options& options = {});

/// Solves with each list of weights in turn, starting from the last design that was found. Weighted
/// sums reach only the convex parts of a front.
[[nodiscard]] SMOOTHDAE_EXPORT std::vector<Result> pareto_front(
    const Problem& problem, const std::vector<std::vector<double>>& weights,
    const Optimizer& optimiser, const Options& options = {});

class Transcription;

/// A problem as a nonlinear program. One that has been moved from may only be assigned to or
/// destroyed.
class SMOOTHDAE_EXPORT Discretization {
 public:
  /// Checks its arguments, and evaluates the guess.
  explicit Discretization(Problem problem, const Options& options = {});
  Discretization(Discretization&& other) noexcept;
  Discretization& operator=(Discretization&& other) noexcept;
  ~Discretization();

  /// If not, the program is empty, and result() says why.
  [[nodiscard]] bool ok() const;

  /// Its functions refer to this object, and serve one thread at a time. Those of modified shooting
  /// are the ones of multiple shooting. With multiple shooting or replay, a call leaves guesses
  /// for the next, so values repeat only to within the integration's tolerance.
  [[nodiscard]] const Program& program() const;

  /// What a point of the program means. The history is left empty.
  [[nodiscard]] Result result(const Minimum& minimum);

 private:
  std::unique_ptr<Transcription> transcription_;
  Result failure_;
  Program program_;
};

}  // namespace smoothdae::optimal
