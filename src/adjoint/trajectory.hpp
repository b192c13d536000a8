// The forward solution over a part of the run, kept for the way back.
//
// The polynomial of a step of order k passes through the last k + 1 values. So one vector for each
// step is enough to have the solution anywhere, as accurately as the run itself had it.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "base/model_times.hpp"
#include "method/dense_output.hpp"
#include "smoothdae/result.hpp"

namespace smoothdae::adjoint {

/// A discontinuity at which a stretch ends.
struct Ending {
  enum class Cause {
    event,          ///< Its time is that at which the function `index` crosses zero.
    induced_event,  ///< Its time is that of the restart before.
    /// A further jump of the event before, at the time at which the function `index` crossed zero.
    further_jump,
    breakpoint,
    timed_jump,  ///< That of `index` in Problem::jumps.
  };

  Cause cause = Cause::event;
  std::size_t index = 0;
  std::vector<int> crossed{};  ///< At an event.
  /// If the equations switch there: y' before that, which the polynomial does not tell.
  std::vector<double> slope{};
  double typical_step = 0;  ///< Likewise. The steps around a switch are far shorter.
};

/// The end of a step, and the order of its formula.
struct GridPoint {
  double t = 0;
  std::size_t order = 0;
};

/// The value and the slope at t of the polynomial that is 1 at nodes[i].t and 0 at the other nodes.
template <class Node>
std::pair<double, double> lagrange_basis(std::span<const Node> nodes, std::size_t i, double t) {
  double value = 1;
  double slope = 0;
  for (std::size_t j = 0; j < nodes.size(); ++j) {
    if (j != i) {
      const double gap = nodes[i].t - nodes[j].t;
      slope = (slope * (t - nodes[j].t) + value) / gap;
      value *= (t - nodes[j].t) / gap;
    }
  }
  return {value, slope};
}

/// A stretch of steps in which nothing jumps. It ends at a discontinuity, or with its segment.
class Stretch {
 public:
  /// The times that it covers, in the order of the run.
  [[nodiscard]] double begin() const { return begin_; }
  [[nodiscard]] double end() const { return end_; }
  /// 1 or -1.
  [[nodiscard]] double direction() const { return direction_; }

  /// Whether the integrator started at begin(). Otherwise the segment before has the rest.
  [[nodiscard]] bool has_its_start() const { return !initial_slope_.empty(); }
  [[nodiscard]] std::span<const double> initial_values() const { return nodes_.front().y; }
  [[nodiscard]] std::span<const double> initial_slope() const { return initial_slope_; }
  [[nodiscard]] const std::optional<Ending>& ending() const { return ending_; }

  /// Whether what is observed at t has the values before the restart that this stretch begins with.
  [[nodiscard]] bool begins_after(double t) const;

  /// Slightly beyond the ends it extrapolates.
  void interpolate(double t, std::span<double> y, std::span<double> yp) const;
  /// y'', on the same polynomial.
  void find_acceleration(double t, std::span<double> ypp) const;
  /// Moves a t at either end just inside, so that a model which switches there shows this side.
  [[nodiscard]] double inside(double t) const;
  /// The length of the step that holds t, or of the one before if that is longer.
  [[nodiscard]] double step_at(double t) const;
  /// The same, but at a switch the length of the steps that led to it.
  [[nodiscard]] double pace_at(double t) const;
  /// How far that many steps reach back from t, or infinity if there are not so many.
  [[nodiscard]] double reach_before(double t, std::size_t steps) const;
  /// Its start and its steps up to end(), each cut into that many equal parts.
  /// If it lacks its start, short steps of low order stand in for that.
  [[nodiscard]] std::vector<GridPoint> grid(std::size_t parts) const;

 private:
  friend class Trajectory;

  struct Node {
    double t = 0;
    std::size_t order = 0;  // The order of the step that ends here.
    std::vector<double> y{};
  };

  [[nodiscard]] std::size_t node_after(double t) const;
  [[nodiscard]] bool is_at_a_switch(double t) const;
  void evaluate(std::size_t last, double t, std::span<double> y, std::span<double> yp) const;

  std::vector<Node> nodes_;
  std::vector<double> initial_slope_;
  std::optional<Ending> ending_;
  ModelTimes model_times_;
  // These two serve a stretch without steps.
  std::vector<double> acceleration_;
  double typical_step_ = 0;
  double begin_ = 0;
  double end_ = 0;
  double direction_ = 1;
};

class Trajectory {
 public:
  /// It keeps the first `size` entries of the solutions that it is shown.
  explicit Trajectory(std::size_t size) : largest_(size) {}

  /// Begins a stretch where the integrator has just started, or goes on with one where it stands.
  void begin(const method::DenseOutput& solution);
  /// Adds a stretch without steps, as there is between two restarts at one instant. `step` is a
  /// signed one of the run, and y'' is needed only if the time of its ending moves.
  void add_instant(const State& state, double step, const ModelTimes& times,
                   std::vector<double> acceleration = {});
  /// For the last stretch.
  void limit_the_model_time(const ModelTimes& times) { stretches_.back().model_times_ = times; }
  /// Takes in the step that the integrator has just made.
  void add_step(const method::DenseOutput& solution);
  /// Ends the last stretch within its last step.
  void end_at(double t, Ending ending);
  void clear();

  [[nodiscard]] std::span<const Stretch> stretches() const { return stretches_; }
  /// The memory that it takes, and what one more step would add.
  [[nodiscard]] std::size_t bytes() const { return vectors_ * bytes_per_step(); }
  [[nodiscard]] std::size_t bytes_per_step() const;
  /// For each component, the largest magnitude that it has been shown, also before clear().
  [[nodiscard]] std::span<const double> largest() const { return largest_; }

 private:
  void begin(double t, std::span<const double> y, std::span<const double> yp, double direction);
  void add_node(double t, std::size_t order, std::span<const double> y);

  std::vector<Stretch> stretches_;
  std::vector<double> largest_;
  std::size_t vectors_ = 0;
};

}  // namespace smoothdae::adjoint
