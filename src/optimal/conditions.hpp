// The bounds and constraints of the nonlinear program, and where in the yields they are read.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "optimal/layout.hpp"
#include "optimal/nodes.hpp"

namespace smoothdae::optimal {

/// An entry of a yield, over the scale, is the constraint or the variable with that index.
struct Reading {
  std::size_t entry = 0;
  std::size_t index = 0;
  double scale = 1;
};

struct Conditions {
  Conditions() = default;
  /// Single shooting has no nodes.
  Conditions(const Layout& layout, const std::optional<Nodes>& nodes);

  /// Of the variables.
  std::vector<Bounds> bounds;
  /// The user's come first. The defects, end of an interval less the next node, follow in the order
  /// of the nodes' variables.
  std::vector<Bounds> constraints;
  std::size_t first_defect = 0;

  /// For each interval, its constraints and defects.
  std::vector<std::vector<Reading>> readings;
  /// For each interval, the rows that plain multiple shooting has made bounds of the next node.
  std::vector<std::vector<Reading>> node_bounds;

  [[nodiscard]] std::size_t defects() const { return constraints.size() - first_defect; }
};

}  // namespace smoothdae::optimal
