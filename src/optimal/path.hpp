// Path constraints between their points.
//
// The optimiser can be given only finitely many points of a path. So the path of its answer is
// searched for peaks beyond the bounds, further points are put around those, and it starts again
// from that answer. This is the exchange method of semi-infinite programming.
#pragma once

#include <vector>

#include "optimal/transcription.hpp"

namespace smoothdae::optimal {

/// Appends a path constraint without any points for each control that can pass its bounds between
/// its values.
void add_the_bounds_of_controls(Problem& problem);

struct PathFindings {
  /// The largest, as a share of its constraint's scale.
  double violation = 0;
  /// Where the optimiser should look too. It is empty if the path is feasible, or cannot be mended.
  std::vector<PathPoint> further{};
};

/// Of the transcription's point.
PathFindings inspect_the_path(Transcription& transcription);

}  // namespace smoothdae::optimal
