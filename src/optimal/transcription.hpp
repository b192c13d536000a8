// The objective and the constraints as functions of the optimiser's variables x.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "optimal/conditions.hpp"
#include "optimal/layout.hpp"
#include "optimal/leg.hpp"
#include "optimal/nodes.hpp"
#include "optimal/sharing.hpp"

namespace smoothdae::optimal {

class Transcription {
 public:
  struct Point {
    std::vector<double> x{};
    std::vector<double> values{};  ///< Of the quantities.
    std::vector<Node> starts{};
    std::vector<Shot> shots{};
    /// These two are scaled.
    double objective = 0;
    std::vector<double> constraints{};
  };

  /// The arguments must have passed their checks.
  Transcription(Problem problem, Options options, const Statistics& so_far = {});

  /// Completes the guess, and evaluates it. The rest needs this to succeed.
  Evaluation start();
  /// Moves point() to x, unless the integration fails there or its results overflow.
  Evaluation evaluate(ConstVector x);

  /// The same, but the nodes are first moved, one after the other, to where they leave those
  /// defects.
  Evaluation evaluate_with(ConstVector defects, ConstVector x);

  /// So that the last iterate can be described after `cancel` has ended the optimisation.
  void ignore_cancel() { layout_.options.integration.cancel = {}; }

  [[nodiscard]] const Point& point() const { return point_; }
  [[nodiscard]] const Layout& layout() const { return layout_; }
  [[nodiscard]] const std::optional<Nodes>& nodes() const { return nodes_; }
  [[nodiscard]] const Conditions& conditions() const { return conditions_; }
  [[nodiscard]] const std::vector<double>& guess() const { return guess_; }
  [[nodiscard]] double objective_scale() const { return objective_scale_; }
  /// Not scaled.
  [[nodiscard]] double objective_at_the_guess() const { return objective_at_the_guess_; }
  [[nodiscard]] Statistics statistics() const;
  /// The last shot that failed, with the interval in its message, or the last overflow.
  [[nodiscard]] const Shot& failure() const { return failure_; }

  // These serve the derivatives at point().

  Evaluation run(std::size_t interval, const Task& task, Shot& shot);
  /// For all intervals, on the ranks and threads that the options allow.
  Evaluation run_all(const Task& task, std::vector<Shot>& shots);
  /// The algebraic variables and the slopes at point() become the guesses for later points.
  void renew_guesses();
  /// Makes that the failure().
  Evaluation refuse_overflow(const std::string& what);

 private:
  [[nodiscard]] Node first_node() const;
  [[nodiscard]] Node node_after(const Shot& shot) const;
  std::optional<std::vector<Node>> guess_nodes(ConstVector values);
  Shot run_one(std::size_t interval, ConstVector values, Node& start, const Task& task);
  Evaluation run_all(Point& at, const Task& task, std::vector<Shot>& shots);
  Evaluation move_to(Point at);
  Evaluation judge(const Shot& shot, std::size_t interval);

  Layout layout_;
  std::vector<Ledger> ledgers_;
  std::optional<Nodes> nodes_;
  Conditions conditions_;
  std::vector<double> guess_;
  double objective_scale_;
  double objective_at_the_guess_ = 0;
  Point point_;
  Shot failure_;
};

}  // namespace smoothdae::optimal
