// Finds where functions of the solution pass through zero, on the polynomial of the last step.
// They are sampled as closely as their curvature calls for, so that a pair of roots shows too.
// The bracketing is the Illinois method, as Hiebert and Shampine use it (Sandia SAND80-0180).
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "method/dense_output.hpp"
#include "smoothdae/problem.hpp"
#include "smoothdae/status.hpp"

namespace smoothdae::run {

class RootModel {
 public:
  /// y and yp are the caller's own. A value of NaN has no sign.
  virtual Status evaluate(double t, std::span<const double> y, std::span<const double> yp,
                          std::span<double> g) = 0;

 protected:
  ~RootModel() = default;
};

/// How a function gets from one value to the next, if that way is wanted: 1 up, -1 down, or 0.
int crossing_between(double before, double after, Crossing wanted);

struct RootSettings {
  RootModel* model = nullptr;  ///< Null if there are no functions.
  /// Those that count, for each function. Empty means either, for all.
  std::span<const Crossing> crossings{};
  /// At a root: 1 for each function that rose, -1 for each that fell, and 0 for the others.
  std::span<int> crossed{};
};

/// No function values are kept between calls: there is no room for them in every legacy layout,
/// and callers may redefine the functions.
struct RootState {
  double t_searched = 0;
  bool at_root = false;  ///< The search last ended on one.
  double spacing = 0;    ///< The longest interval to sample next, or 0 before the first.

  void fields(auto& visit) { visit(t_searched, at_root, spacing); }
};

struct RootScratch {
  std::vector<double> left;
  std::vector<double> middle;
  std::vector<double> right;

  void resize(std::size_t count);
};

class RootFinder {
 public:
  RootFinder(const RootSettings& settings, const method::DenseOutput& solution, std::span<double> y,
             std::span<double> yp, RootState& state, RootScratch& scratch, Statistics& statistics)
      : settings_(settings),
        solution_(solution),
        y_(y),
        yp_(yp),
        state_(state),
        scratch_(scratch),
        statistics_(statistics) {}

  /// Searches on as far as `limit`, which lies within the last step. The status is `event` if
  /// t_searched is now at most `tolerance` past the earliest root. There must be a model.
  Status search(double limit, double tolerance);

  /// For a run that can take no further step, and whose search has reached its last point. Returns
  /// `event` if a function has a root within `distance` beyond that, along the secant of the last
  /// step; or, with `at_the_iterate`, on the way to the point in y and yp. The search then stands
  /// past the root, so that it is not found again.
  Status search_beyond(double distance, double tolerance, bool at_the_iterate);

  /// Whether a function is zero both where the search stands and `distance` further on.
  bool stays_zero(double distance);

 private:
  Status evaluate(double t, std::span<double> g);
  Status search_by_intervals(double limit, double tolerance);
  Status resolve(double& t_right, double shortest);
  [[nodiscard]] bool is_resolved() const;
  Status search_to(double t_right, double tolerance);
  Status conclude(double t_right, double tolerance);
  Status search_inside(double outside, double tolerance, Status failure);
  Status narrow(double& t_right, double tolerance);
  [[nodiscard]] int crossing(std::size_t i, std::span<const double> later) const;
  [[nodiscard]] bool any_crossing(std::span<const double> later) const;
  [[nodiscard]] double secant_share(double left_weight) const;

  RootSettings settings_;
  const method::DenseOutput& solution_;
  std::span<double> y_;
  std::span<double> yp_;
  RootState& state_;
  RootScratch& scratch_;
  Statistics& statistics_;
  bool knows_left_ = false;
};

}  // namespace smoothdae::run
