// The variables and constraints of the nonlinear program, and where the intervals' values go in it.
#pragma once

#include <cstddef>
#include <vector>

#include "optimal/integrator.hpp"
#include "optimal/layout.hpp"

namespace smoothdae::optimal {

/// An entry of a vector, divided by the scale, is the program's constraint or variable `index`.
struct ScaledEntry {
  std::size_t entry = 0;
  std::size_t index = 0;
  double scale = 1;

  [[nodiscard]] double of(ConstVector vector) const { return vector[entry] / scale; }
};

struct ProgramLayout {
  ProgramLayout() = default;
  /// Multiple shooting has a guess for the node of each interval, and single shooting has none.
  ProgramLayout(const Layout& layout, const std::vector<Node>& node_guesses);

  /// The bounds of the variables. Those of the design come first, and then those of each node.
  std::vector<Bounds> bounds;
  /// The bounds of the constraints. The user's come first. The defects, each the end of an interval
  /// less the next node, follow in the order of the nodes' variables.
  std::vector<Bounds> constraints;
  std::size_t first_defect = 0;

  /// For each interval, the entries of its node's y that are variables. They are the differential
  /// ones, since the initialization finds the rest. The first interval has none.
  std::vector<std::vector<ScaledEntry>> nodes;
  /// For each interval, the outputs that are constraints or go into defects.
  std::vector<std::vector<ScaledEntry>> rows;
  /// For each interval, the outputs whose constraint has become a bound on the next node.
  std::vector<std::vector<ScaledEntry>> node_bounds;

  [[nodiscard]] std::size_t defects() const { return constraints.size() - first_defect; }
};

}  // namespace smoothdae::optimal
