#include "support/ilu/ordering.hpp"

#include <algorithm>
#include <utility>

namespace smoothdae::support {
namespace {

using Nodes = std::vector<std::size_t>;
using Graph = std::vector<Nodes>;

// The neighbours of each node, those of least degree first.
Graph graph_of(const SparseMatrix& a) {
  Graph graph(a.size());
  for (std::size_t i = 0; i < a.size(); ++i) {
    for (const Entry& entry : a[i]) {
      if (entry.column != i) {
        graph[i].push_back(entry.column);
        graph[entry.column].push_back(i);
      }
    }
  }
  for (Nodes& nodes : graph) {
    std::sort(nodes.begin(), nodes.end());
    nodes.erase(std::unique(nodes.begin(), nodes.end()), nodes.end());
  }
  const auto by_degree = [&graph](std::size_t p, std::size_t q) {
    return std::pair(graph[p].size(), p) < std::pair(graph[q].size(), q);
  };
  for (Nodes& nodes : graph) {
    std::sort(nodes.begin(), nodes.end(), by_degree);
  }
  return graph;
}

// The nodes that can be reached from a root, breadth first: Cuthill and McKee's order.
struct Sweep {
  Nodes nodes;
  std::size_t depth = 0;
  std::size_t far_node = 0;  // One of least degree in the last level.
};

// No node is marked as seen before or after.
Sweep sweep_from(std::size_t root, const Graph& graph, std::vector<bool>& seen) {
  Sweep sweep{{root}};
  seen[root] = true;
  for (std::size_t next = 0; next < sweep.nodes.size(); ++sweep.depth) {
    sweep.far_node = sweep.nodes[next];
    for (const std::size_t level_end = sweep.nodes.size(); next < level_end; ++next) {
      const std::size_t node = sweep.nodes[next];
      if (graph[node].size() < graph[sweep.far_node].size()) {
        sweep.far_node = node;
      }
      for (const std::size_t neighbour : graph[node]) {
        if (!seen[neighbour]) {
          seen[neighbour] = true;
          sweep.nodes.push_back(neighbour);
        }
      }
    }
  }
  for (const std::size_t node : sweep.nodes) {
    seen[node] = false;
  }
  return sweep;
}

// Many levels are narrow levels, so move the root to the far end for as long as that adds any.
Sweep deepest_sweep(std::size_t start, const Graph& graph, std::vector<bool>& seen) {
  Sweep best = sweep_from(start, graph, seen);
  while (true) {
    Sweep back = sweep_from(best.far_node, graph, seen);
    if (back.depth <= best.depth) {
      return best;
    }
    best = std::move(back);
  }
}

}  // namespace

Order reverse_cuthill_mckee(const SparseMatrix& a) {
  const Graph graph = graph_of(a);
  std::vector<bool> seen(a.size());
  std::vector<bool> placed(a.size());
  Order order;
  for (std::size_t start = 0; start < a.size(); ++start) {
    if (placed[start]) {
      continue;
    }
    const Sweep component = deepest_sweep(start, graph, seen);
    for (const std::size_t node : component.nodes) {
      placed[node] = true;
      order.push_back(node);
    }
  }
  std::reverse(order.begin(), order.end());
  return order;
}

}  // namespace smoothdae::support
