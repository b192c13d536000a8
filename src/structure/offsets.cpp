#include "structure/offsets.hpp"

#include <algorithm>
#include <deque>
#include <iterator>
#include <numeric>
#include <optional>

namespace smoothdae::structure {
namespace {

Signature transposed(const Signature& signature) {
  Signature result(signature.size());
  for (std::size_t i = 0; i < signature.size(); ++i) {
    for (const SignatureEntry& entry : signature[i]) {
      result[entry.variable].push_back({i, entry.order});
    }
  }
  return result;
}

// A bipartite matching of equations to variables, grown by augmenting paths. The search is breadth
// first, which keeps it local in a chain or a grid.
class Matching {
 public:
  explicit Matching(const Signature& signature)
      : signature_(signature),
        equation_of_(signature.size()),
        variable_of_(signature.size()),
        predecessor_(signature.size()),
        visited_in_(signature.size()) {}

  // Seeks an augmenting path from the equation along the entries that may_use() allows. If there is
  // none, visited() holds the equations reached and their variables, which are one too few.
  template <class MayUse>
  bool augment(std::size_t equation, MayUse may_use) {
    ++searches_;
    visited_ = {{equation}};
    for (std::size_t next = 0; next < visited_.equations.size(); ++next) {
      const std::size_t i = visited_.equations[next];
      for (const SignatureEntry& entry : signature_[i]) {
        const std::size_t j = entry.variable;
        if (visited_in_[j] == searches_ || !may_use(i, entry)) {
          continue;
        }
        visited_in_[j] = searches_;
        predecessor_[j] = i;
        const std::optional<std::size_t> owner = equation_of_[j];
        if (!owner) {
          flip_path(j);
          return true;
        }
        visited_.variables.push_back(j);
        visited_.equations.push_back(*owner);
      }
    }
    return false;
  }

  [[nodiscard]] const Part& visited() const { return visited_; }
  [[nodiscard]] std::size_t equation_of(std::size_t j) const { return equation_of_[j].value_or(0); }

 private:
  // Walks back from the free variable. Each equation on the path takes the variable that it led to,
  // and frees its old one for the equation before it.
  void flip_path(std::optional<std::size_t> variable) {
    while (variable) {
      const std::size_t equation = predecessor_[*variable];
      equation_of_[*variable] = equation;
      std::swap(variable_of_[equation], variable);
    }
  }

  const Signature& signature_;
  std::vector<std::optional<std::size_t>> equation_of_;
  std::vector<std::optional<std::size_t>> variable_of_;
  std::vector<std::size_t> predecessor_;
  std::vector<std::size_t> visited_in_;  // The last search that visited each variable.
  std::size_t searches_ = 0;
  Part visited_;
};

}  // namespace

// No later augmenting path can pass through what a failed search has visited, so that is skipped.
Part overdetermined_part(const Signature& signature) {
  Matching matching(signature);
  Part part;
  std::vector<bool> is_taken(signature.size());
  const auto may_use = [&](std::size_t /*i*/, const SignatureEntry& entry) {
    return !is_taken[entry.variable];
  };
  for (std::size_t i = 0; i < signature.size(); ++i) {
    if (!matching.augment(i, may_use)) {
      const Part& visited = matching.visited();
      part.equations.insert(part.equations.end(), visited.equations.begin(),
                            visited.equations.end());
      for (const std::size_t j : visited.variables) {
        part.variables.push_back(j);
        is_taken[j] = true;
      }
    }
  }
  std::ranges::sort(part.equations);
  std::ranges::sort(part.variables);
  return part;
}

Part underdetermined_part(const Signature& signature) {
  const Part part = overdetermined_part(transposed(signature));
  return {.equations = part.variables, .variables = part.equations};
}

Signature Offsets::tight_part(const Signature& signature, int differentiations) const {
  Signature part(signature.size());
  for (std::size_t i = 0; i < signature.size(); ++i) {
    std::ranges::copy_if(signature[i], std::back_inserter(part[i]),
                         [&](const SignatureEntry& entry) {
                           return c[i] >= differentiations && is_tight(i, entry);
                         });
  }
  return part;
}

std::vector<std::size_t> Offsets::variable_of_each_equation() const {
  std::vector<std::size_t> variables(equation_of.size());
  for (std::size_t j = 0; j < variables.size(); ++j) {
    variables[equation_of[j]] = j;
  }
  return variables;
}

Offsets offsets_of(const Signature& signature) {
  const std::size_t size = signature.size();
  Offsets offsets{std::vector<int>(size), std::vector<int>(size)};
  for (const std::vector<SignatureEntry>& row : signature) {
    for (const auto& [variable, order] : row) {
      offsets.d[variable] = std::max(offsets.d[variable], order);
    }
  }
  Matching matching(signature);
  const auto is_tight = [&](std::size_t i, const SignatureEntry& entry) {
    return offsets.is_tight(i, entry);
  };
  for (std::size_t i = 0; i < size; ++i) {
    while (!matching.augment(i, is_tight)) {
      for (const std::size_t equation : matching.visited().equations) {
        ++offsets.c[equation];
      }
      for (const std::size_t variable : matching.visited().variables) {
        ++offsets.d[variable];
      }
    }
  }
  for (std::size_t j = 0; j < size; ++j) {
    offsets.equation_of.push_back(matching.equation_of(j));
  }
  return offsets;
}

// Replace d/dt by a large number s, and solve each equation i for its matched variable j. If each
// variable l grows like s^g[l] under a perturbation of size 1, then
//
//   g[j] = max(0, max over l of sigma(i, l) + g[l]) - sigma(i, j).
//
// That is a longest-path problem, which the Bellman-Ford algorithm solves with a queue.
std::vector<int> growth_of(const Signature& signature, const Offsets& offsets) {
  const std::size_t size = signature.size();
  const Signature by_variable = transposed(signature);
  const std::vector<std::size_t> variable_of = offsets.variable_of_each_equation();
  std::vector<int> own_order(size);
  std::vector<int> growth(size);
  for (std::size_t j = 0; j < size; ++j) {
    const std::size_t i = offsets.equation_of[j];
    own_order[j] = offsets.d[j] - offsets.c[i];
    growth[j] = -own_order[j];
  }
  std::deque<std::size_t> changed(size);
  std::iota(changed.begin(), changed.end(), 0);
  for (; !changed.empty(); changed.pop_front()) {
    const std::size_t l = changed.front();
    for (const auto& [equation, order] : by_variable[l]) {
      const std::size_t j = variable_of[equation];
      if (const int reached = order + growth[l] - own_order[j]; reached > growth[j]) {
        growth[j] = reached;
        changed.push_back(j);
      }
    }
  }
  return growth;
}

std::vector<int> indices_of(const Signature& signature, const Offsets& offsets) {
  std::vector<int> growth = growth_of(signature, offsets);
  std::ranges::transform(growth, growth.begin(), [](int g) { return std::max(g, 0) + 1; });
  return growth;
}

}  // namespace smoothdae::structure
