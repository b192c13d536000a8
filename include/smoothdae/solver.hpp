// Solving a problem: to a list of times in one call, or step by step.
#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "smoothdae/detail/export.h"
#include "smoothdae/options.hpp"
#include "smoothdae/problem.hpp"
#include "smoothdae/result.hpp"
#include "smoothdae/status.hpp"

namespace smoothdae {

/// Solves from problem.t0 to each of `times`, which run away from t0, forwards or backwards.
/// Outputs are interpolated: apart from the first, which bounds the first step, they do not
/// change the steps taken.
[[nodiscard]] SMOOTHDAE_EXPORT Result solve(const Problem& problem,
                                            const std::vector<double>& times,
                                            const Options& options = {});

/// A run in progress. It is a value: a copy continues bit for bit as the original would.
/// One that has been moved from may only be assigned to or destroyed.
class SMOOTHDAE_EXPORT Solver {
 public:
  /// Checks its arguments, and finds consistent values if the problem has an initialization: see
  /// status(). After a failure here every attempt to advance fails in the same way.
  explicit Solver(Problem problem, Options options = {});
  Solver(const Solver& other);
  Solver(Solver&& other) noexcept;
  Solver& operator=(const Solver& other);
  Solver& operator=(Solver&& other) noexcept;
  ~Solver();

  /// Moves state() to time t, or to the stop time or an event if that comes first. The first call
  /// fixes the direction. The solver may step beyond t and interpolate.
  Status advance_to(double t);

  /// Like advance_to(), but returns at the end of the next step if that comes first.
  Status step_towards(double t);

  /// The solution at a time within the last step taken, or nothing if t lies outside it.
  [[nodiscard]] std::optional<State> interpolate(double t) const;

  /// Starts again, as after a discontinuity or an event that changes the state or the model.
  /// Applies the problem's initialization, if any, and clears the stop time and the statistics.
  /// The run is that of a new Solver, bit for bit, and allocates nothing unless it is sparse.
  /// Quadratures and sensitivities go on from the state's, or else start as the problem's do.
  Status restart(const State& state);
  /// The same with new parameters, and with the next stop time.
  Status restart(const State& state, const std::vector<double>& parameters,
                 std::optional<double> stop_time = std::nullopt);
  [[nodiscard]] const std::vector<double>& parameters() const;

  /// Goes on with the same equations on another mesh, at the order and the step that the run has.
  /// `problem` states them. Its y0 gives only their number, and its t0 and yp0 are not read; it has
  /// as many parameters, directions, quadratures and event functions as the old one. The transfer
  /// is called at the times of the last few steps. After a failure the run is as it was.
  Status remesh(Problem problem, const Transfer& transfer);
  /// The same with new options, as tolerances for each component need.
  Status remesh(Problem problem, const Transfer& transfer, Options options);

  /// The whole run, its parameters and its options, but no callbacks. Empty if the problem or the
  /// options were refused.
  [[nodiscard]] Bytes checkpoint() const;
  /// Makes a solver of the same problem continue bit for bit as that run would have. Bytes that are
  /// truncated, damaged or of a later format give `storage_failed`, and those of another problem
  /// `invalid_input`. The solver then stays as it was.
  Status restore(std::span<const std::byte> checkpoint);
  /// The same through a file, which is replaced only by a complete new one. With Problem::ranks,
  /// rank r has the file "path.r".
  Status save(const std::string& path);
  Status load(const std::string& path);

  /// Changes Options::stop_time alone, and allocates nothing.
  Status set_stop_time(std::optional<double> t);
  /// Changes the options, in mid-run too. Bad ones are refused and the old ones stay.
  Status set_options(Options options);
  [[nodiscard]] const Options& options() const;

  /// Where the last call left the solution. After a failure, the last good state.
  [[nodiscard]] const State& state() const;
  [[nodiscard]] const Statistics& statistics() const;
  /// After Status::event, for each function: 1 if it rose through zero, -1 if it fell, or else 0.
  [[nodiscard]] const std::vector<int>& crossed() const;
  /// The signed size and the order of the last step taken; 0 before the first.
  [[nodiscard]] double last_step() const;
  [[nodiscard]] int last_order() const;

  /// Of a sparse problem: the pattern given, and all that has been found since the run started or
  /// restarted, column by column. As Sparse::pattern it spares later runs the search.
  [[nodiscard]] std::vector<Position> pattern() const;

  /// The decisions since the run started or restarted. Empty unless Options::record was set then.
  [[nodiscard]] Record record() const;
  /// Under Options::replay, the largest error estimate of any repeated step. The tolerance is 1.
  [[nodiscard]] double replay_error() const;

  /// The outcome of the last call, and its explanation if it failed.
  [[nodiscard]] Status status() const;
  [[nodiscard]] const std::string& message() const;
  [[nodiscard]] const Diagnosis& diagnosis() const;
  /// Of the attempts made with Options::profile set, since the run started or restarted.
  [[nodiscard]] const Profile& profile() const;

 private:
  class Implementation;
  std::unique_ptr<Implementation> implementation_;
};

}  // namespace smoothdae
