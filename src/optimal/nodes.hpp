// The starts of the intervals, as unknowns of multiple shooting.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "optimal/layout.hpp"
#include "optimal/leg.hpp"

namespace smoothdae::optimal {

/// The differential variables of each node but the first, over their scales, follow the variables
/// of the design in x. The rest of a node is a guess, which the start of its interval mends.
class Nodes {
 public:
  /// There is a guess for each interval.
  Nodes(const Layout& layout, std::vector<Node> guesses);

  /// The variables of one node.
  [[nodiscard]] std::size_t width() const { return differential_.size(); }
  /// Of the d-th differential variable at the start of interval k > 0.
  [[nodiscard]] std::size_t variable(std::size_t k, std::size_t d) const {
    return first_ + (k - 1) * width() + d;
  }
  /// The same for an entry of y, if it has one.
  [[nodiscard]] std::optional<std::size_t> variable_for(std::size_t k, std::size_t state) const;
  [[nodiscard]] double scale(std::size_t state) const { return scales_[state]; }

  void append_guess(std::vector<double>& x) const;
  /// Sets node k in x so that, after an interval which ends at y, it has its part of the defects.
  void place(std::size_t k, ConstVector y, ConstVector defects, Vector x) const;
  [[nodiscard]] Node at(std::size_t k, ConstVector x) const;
  void renew_guess(std::size_t k, Node guess) { guesses_[k] = std::move(guess); }

 private:
  std::vector<std::size_t> differential_;
  std::size_t first_;
  std::vector<Node> guesses_;
  std::vector<double> scales_;
};

}  // namespace smoothdae::optimal
