// The objective and the constraints as functions of the optimiser's variables x.
#pragma once

#include <cstddef>
#include <span>
#include <string>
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
  Transcription(Problem problem, Options options, const Statistics& so_far = {});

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
  /// This lets the last iterate be described after `cancel` has ended the optimisation.
  void ignore_cancel() { layout_.options.integration.cancel = {}; }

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
  [[nodiscard]] Statistics statistics() const;
  /// The last shot that failed, with the interval in its message, or the last overflow.
  [[nodiscard]] const Shot& failure() const { return failure_; }

 private:
  [[nodiscard]] Point point_at(ConstVector x) const;
  [[nodiscard]] Node node_after(const Shot& shot) const;
  [[nodiscard]] Node node_in(ConstVector x, std::size_t k) const;
  Evaluation guess_nodes();
  Evaluation run_at(Point& at, const Task& task, std::size_t first, std::span<Shot> shots);
  Evaluation move_to(Point at);

  Layout layout_;
  std::vector<IntervalHistory> histories_;
  std::vector<Node> node_guesses_;
  ProgramLayout program_;
  std::vector<double> guess_;
  Point point_;
  Shot failure_;
};

}  // namespace smoothdae::optimal
