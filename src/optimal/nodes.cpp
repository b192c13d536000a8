#include "optimal/nodes.hpp"

#include <algorithm>
#include <cmath>

namespace smoothdae::optimal {
namespace {

// A variable that stays within the noise of its atol has not shown its size.
std::vector<double> sizes_in(const std::vector<Node>& nodes, ConstVector atol) {
  std::vector<double> sizes(nodes.front().y.size());
  for (std::size_t i = 0; i < sizes.size(); ++i) {
    for (const Node& node : nodes) {
      sizes[i] = std::max(sizes[i], std::abs(node.y[i]));
    }
    sizes[i] = sizes[i] > 100 * atol[atol.size() == 1 ? 0 : i] ? sizes[i] : 1;
  }
  return sizes;
}

}  // namespace

Nodes::Nodes(const Layout& layout, std::vector<Node> guesses)
    : differential_(layout.restart.differential),
      first_(layout.quantities.variables()),
      guesses_(std::move(guesses)),
      scales_(layout.problem.state_scales) {
  if (scales_.empty()) {
    scales_ = sizes_in(guesses_, layout.options.integration.atol.values());
  }
}

std::optional<std::size_t> Nodes::variable_for(std::size_t k, std::size_t state) const {
  const auto found = std::ranges::lower_bound(differential_, state);
  if (k >= guesses_.size() || found == differential_.end() || *found != state) {
    return std::nullopt;
  }
  return variable(k, static_cast<std::size_t>(found - differential_.begin()));
}

void Nodes::append_guess(std::vector<double>& x) const {
  for (std::size_t k = 1; k < guesses_.size(); ++k) {
    for (const std::size_t state : differential_) {
      x.push_back(guesses_[k].y[state] / scales_[state]);
    }
  }
}

void Nodes::place(std::size_t k, ConstVector y, ConstVector defects, Vector x) const {
  for (std::size_t d = 0; d < width(); ++d) {
    const std::size_t state = differential_[d];
    x[variable(k, d)] = y[state] / scales_[state] - defects[variable(k, d) - first_];
  }
}

Node Nodes::at(std::size_t k, ConstVector x) const {
  Node node = guesses_[k];
  for (std::size_t d = 0; d < width() && k > 0; ++d) {
    node.y[differential_[d]] = x[variable(k, d)] * scales_[differential_[d]];
  }
  return node;
}

}  // namespace smoothdae::optimal
