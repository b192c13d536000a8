// The decisions of a run, from which another run can repeat them.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "method/renewal.hpp"

namespace smoothdae::method {

/// An accepted step, or a dropped attempt that changed the matrix, the slope or an increment.
/// Repeating those too makes a replay at the same parameters agree with the recorded run bit for
/// bit.
struct RecordedAttempt {
  double step = 0;     ///< The magnitude of the step.
  double to_stop = 0;  ///< The distance from its start to the stop time; 0 if there was none.
  double stop_time = 0;
  double time_scale = 0;
  int order = 1;
  bool accepted = false;
  bool gave_slope = false;         ///< See control::Plan::takes_its_slope.
  newton::Decisions newton{};      ///< Its iterations are 0 unless the solution was used.
  int further_iterations = 0;      ///< The iterations of the sensitivities, if any.
  std::size_t piece = 0;           ///< How many discontinuities lie before it.
  bool mended_increments = false;  ///< See IncrementReview::after_a_rejection().
  bool rescaled = false;           ///< It was dropped, and has changed the automatic tolerances.
  bool was_estimated = false;      ///< Its error was, which may change those tolerances too.
  bool has_floors = false;         ///< See method/singular_points.hpp.

  [[nodiscard]] bool is_used() const {
    return accepted || gave_slope || mended_increments || rescaled;
  }

  void fields(auto& archive) {
    archive(step, to_stop, stop_time, time_scale, order, accepted, gave_slope, further_iterations);
    archive(newton);
    if (archive.format > 1) {
      archive(piece, mended_increments, rescaled, was_estimated, has_floors);
    }
  }
};

using Attempts = std::vector<RecordedAttempt>;

/// Why a replay has gone back to deciding for itself.
enum class Departure { none, record_ended, step_failed };

struct ReplayState {
  std::size_t next = 0;
  /// The largest estimate so far of a local error, or of what Newton's iteration left.
  double largest_error = 0;
  /// The start of the first step that missed the tolerance, or that was not the record's.
  std::optional<double> outdated_at{};
  Departure departure = Departure::none;  ///< Within the present piece.

  void fields(auto& archive) { archive(next, largest_error, outdated_at, departure); }
};

/// What a run writes its decisions to, and what it reads them from. Either may be missing.
struct Records {
  Attempts* written = nullptr;
  std::span<const RecordedAttempt> read{};  ///< Up to the end of the present piece.
  ReplayState* replay = nullptr;
  std::size_t piece = 0;
};

}  // namespace smoothdae::method
