// The trust-region Gauss-Newton iteration from one start.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "fit/linear_model.hpp"

namespace smoothdae::fitting {

struct Ending {
  Status status = Status::ok;
  std::string message{};
  /// The best one. It is not ok if the start could not be integrated.
  Point point{};
  /// The sizes of the parameters that LinearModel takes.
  std::vector<double> magnitudes{};
  /// Scaled directions in which the cost is too flat for the iteration to find a minimum.
  std::vector<Step> flat{};
  int iterations = 0;
};

/// The tolerances of the integration at the start of a descent, and at its end.
struct ToleranceRange {
  explicit ToleranceRange(const Statement& statement);
  /// It is below 1 if the data vary little beside their size, and so need more digits.
  double contrast = 1;
  double loosest;
  double tightest;
};

/// It counts on from that many iterations, and leaves FitProgress::start to the caller.
Ending descend(Runs& runs, std::vector<double> start, int iterations, const FitTrace& progress);

}  // namespace smoothdae::fitting
