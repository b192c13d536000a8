#include "structure/offsets.hpp"

#include <algorithm>
#include <deque>
#include <numeric>
#include <optional>

namespace smoothdae::structure {
namespace {

Signature transposed(const Signature& signature) {
  Signature result(signature.size());
  for (std::size_t i = 0; i < signature.size(); ++i) {
    for (const Occurrence& entry : signature[i]) {
      result[entry.variable].push_back({i, entry.order});
    }
  }
  return result;
}

// It searches breadth first, which in a chain or a grid keeps each search local.
class Matching {
 public:
  explicit Matching(const Signature& signature)
      : signature_(signature),
        equation_of_(signature.size()),
        variable_of_(signature.size()),
        came_from_(signature.size()),
        met_in_(signature.size()) {}

  // Gives the equation a variable, along entries that may be used. After a failure, met() tells the
  // equations and the variables that are all taken.
  template <class MayUse>
  bool extend(std::size_t equation, MayUse may_use) {
    ++searches_;
    met_ = {{equation}};
    for (std::size_t next = 0; next < met_.equations.size(); ++next) {
      const std::size_t i = met_.equations[next];
      for (const Occurrence& entry : signature_[i]) {
        const std::size_t j = entry.variable;
        if (met_in_[j] == searches_ || !may_use(i, entry)) {
          continue;
        }
        met_in_[j] = searches_;
        came_from_[j] = i;
        const std::optional<std::size_t> owner = equation_of_[j];
        if (!owner) {
          hand_on(j);
          return true;
        }
        met_.variables.push_back(j);
        met_.equations.push_back(*owner);
      }
    }
    return false;
  }

  [[nodiscard]] const Part& met() const { return met_; }
  [[nodiscard]] std::size_t equation_of(std::size_t j) const { return equation_of_[j].value_or(0); }

 private:
  // Each equation on the path takes the variable that it led to, and frees its own for the last.
  void hand_on(std::optional<std::size_t> variable) {
    while (variable) {
      const std::size_t equation = came_from_[*variable];
      equation_of_[*variable] = equation;
      std::swap(variable_of_[equation], variable);
    }
  }

  const Signature& signature_;
  std::vector<std::optional<std::size_t>> equation_of_;
  std::vector<std::optional<std::size_t>> variable_of_;
  std::vector<std::size_t> came_from_;
  std::vector<std::size_t> met_in_;
  std::size_t searches_ = 0;
  Part met_;
};

// What a failed search has met can serve no later one.
Part overdetermined_in(const Signature& signature) {
  Matching matching(signature);
  Part part;
  std::vector<bool> is_taken(signature.size());
  const auto may_use = [&](std::size_t /*i*/, const Occurrence& entry) {
    return !is_taken[entry.variable];
  };
  for (std::size_t i = 0; i < signature.size(); ++i) {
    if (!matching.extend(i, may_use)) {
      const Part& met = matching.met();
      part.equations.insert(part.equations.end(), met.equations.begin(), met.equations.end());
      for (const std::size_t j : met.variables) {
        part.variables.push_back(j);
        is_taken[j] = true;
      }
    }
  }
  std::ranges::sort(part.equations);
  std::ranges::sort(part.variables);
  return part;
}

}  // namespace

Imbalance imbalance_of(const Signature& signature) {
  const Part over = overdetermined_in(signature);
  if (over.equations.empty()) {
    return {};
  }
  const Part under = overdetermined_in(transposed(signature));
  return {over, {.equations = under.variables, .variables = under.equations}};
}

Signature Offsets::tight_part(const Signature& signature, int differentiations) const {
  Signature part(signature.size());
  for (std::size_t i = 0; i < signature.size(); ++i) {
    std::ranges::copy_if(signature[i], std::back_inserter(part[i]), [&](const Occurrence& entry) {
      return c[i] >= differentiations && is_tight(i, entry);
    });
  }
  return part;
}

Offsets offsets_of(const Signature& signature) {
  const std::size_t size = signature.size();
  Offsets offsets{std::vector<int>(size), std::vector<int>(size)};
  for (const std::vector<Occurrence>& row : signature) {
    for (const auto& [variable, order] : row) {
      offsets.d[variable] = std::max(offsets.d[variable], order);
    }
  }
  Matching matching(signature);
  const auto is_tight = [&](std::size_t i, const Occurrence& entry) {
    return offsets.is_tight(i, entry);
  };
  for (std::size_t i = 0; i < size; ++i) {
    while (!matching.extend(i, is_tight)) {
      for (const std::size_t equation : matching.met().equations) {
        ++offsets.c[equation];
      }
      for (const std::size_t variable : matching.met().variables) {
        ++offsets.d[variable];
      }
    }
  }
  for (std::size_t j = 0; j < size; ++j) {
    offsets.equation_of.push_back(matching.equation_of(j));
  }
  return offsets;
}

// Take d/dt for a large number s, and solve each equation for its own variable. If variable l grows
// like s^g[l] under a perturbation of size 1, then g[j] = max(0, sigma(i, l) + g[l]) - sigma(i, j).
std::vector<int> indices_of(const Signature& signature, const Offsets& offsets) {
  const std::size_t size = signature.size();
  const Signature by_variable = transposed(signature);
  std::vector<std::size_t> variable_of(size);
  std::vector<int> own_order(size);
  std::vector<int> growth(size);
  for (std::size_t j = 0; j < size; ++j) {
    const std::size_t i = offsets.equation_of[j];
    variable_of[i] = j;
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
  std::ranges::transform(growth, growth.begin(), [](int g) { return std::max(g, 0) + 1; });
  return growth;
}

}  // namespace smoothdae::structure
