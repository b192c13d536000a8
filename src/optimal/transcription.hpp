// The objective and the constraints as functions of the optimiser's variables x.
#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "optimal/integrator.hpp"
#include "optimal/layout.hpp"
#include "optimal/parallel.hpp"
#include "optimal/program_layout.hpp"

namespace smoothdae::optimal {

class Transcription {
 public:
  /// A point at which all intervals have been integrated. Its objective and constraints are scaled.
  struct Point {
    std::vector<double> x{};
    std::vector<double> values{};  ///< One for each quantity.
    std::vector<Node> starts{};
    std::vector<Shot> shots{};
    double objective = 0;
    std::vector<double> constraints{};
  };

  /// The arguments must have passed their checks.
  Transcription(Problem problem, Options options, std::span<const PathPoint> further,
                const Statistics& so_far = {});

  /// Completes the guess, and evaluates it. Most other functions need this to have succeeded.
  Evaluation start();
  /// Moves point() to x, unless the integration fails there or its results overflow.
  Evaluation evaluate(ConstVector x);
  /// Does the same by integrating the intervals in order. Any node in x is first moved to where it
  /// leaves the given defects.
  Evaluation evaluate_in_sequence(ConstVector x, ConstVector defects);

  /// Runs a task at point(), in one interval for each shot from `first` on.
  Evaluation run(const Task& task, std::size_t first, std::span<Shot> shots) {
    return run_at(point_, task, first, shots);
  }
  /// Makes the algebraic variables and the slopes at point() the guesses for later points.
  void renew_guesses();
  /// Makes an overflow the failure(), and returns Evaluation::refuse.
  Evaluation refuse_overflow(const std::string& what);
  /// Returns the old one. Without any, the last iterate can be described after it has ended the
  /// optimisation.
  std::function<bool()> exchange_cancel(std::function<bool()> cancel) {
    return std::exchange(layout_.options.integration.cancel, std::move(cancel));
  }

  /// The share of the step from `from` to `to` that no parameter goes too far in, up to 1.
  [[nodiscard]] double safe_share(ConstVector from, ConstVector to) const;
  /// The best feasible point that has been evaluated, if x is clearly worse, or is final and not
  /// feasible.
  std::optional<std::vector<double>> better_than(ConstVector x, bool is_final);

  [[nodiscard]] const Point& point() const { return point_; }
  [[nodiscard]] const Layout& layout() const { return layout_; }
  [[nodiscard]] const ProgramLayout& program() const { return program_; }
  [[nodiscard]] const std::vector<double>& guess() const { return guess_; }
  [[nodiscard]] bool has_nodes() const { return layout_.options.shooting != Shooting::single; }
  [[nodiscard]] double objective_scale() const {
    return layout_.problem.objective_scale.value_or(1);
  }
  /// What an interval's outputs, or a derivative of them, add to the scaled objective.
  [[nodiscard]] double objective_of(ConstVector outputs) const {
    return layout_.weighted_sum(outputs) / objective_scale();
  }
  [[nodiscard]] double best_objective() const { return best_objective_; }
  [[nodiscard]] Statistics statistics() const;
  void forget_the_statistics();
  /// The last shot that failed, with the interval in its message, or the last overflow.
  [[nodiscard]] const Shot& failure() const { return failure_; }

 private:
  [[nodiscard]] Point point_at(ConstVector x) const;
  [[nodiscard]] Node node_after(const Shot& shot) const;
  [[nodiscard]] Node node_in(ConstVector x, std::size_t k) const;
  Evaluation guess_nodes();
  Evaluation run_at(Point& at, const Task& task, std::size_t first, std::span<Shot> shots);
  Evaluation move_to(Point at);
  [[nodiscard]] bool is_feasible(const Point& at) const;

  Layout layout_;
  std::vector<IntervalHistory> histories_;
  std::vector<Node> node_guesses_;
  ProgramLayout program_;
  std::vector<double> guess_;
  Point point_;
  std::vector<double> best_x_;
  double best_objective_ = HUGE_VAL;
  Shot failure_;
};

}  // namespace smoothdae::optimal
