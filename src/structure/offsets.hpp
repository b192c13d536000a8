// Pryce's offsets of a signature matrix sigma: the least c >= 0 and d with d[j] - c[i] >= sigma(i,
// j) everywhere, and with equality along some matching of all equations i to variables j.
//
// They are found as Pantelides found them. An equation seeks a variable of its own along entries
// with equality. If there is none, all the equations that it has met are differentiated.
// J. D. Pryce, BIT 41 (2001); C. C. Pantelides, SIAM J. Sci. Stat. Comput. 9 (1988).
#pragma once

#include <cstddef>
#include <vector>

#include "smoothdae/structure/analysis.hpp"
#include "structure/signature.hpp"

namespace smoothdae::structure {

struct Imbalance {
  Part overdetermined{};
  Part underdetermined{};
};

/// The coarse decomposition of Dulmage and Mendelsohn. Both parts are empty if every equation can
/// have a variable of its own.
Imbalance imbalance_of(const Signature& signature);

struct Offsets {
  std::vector<int> c{};
  std::vector<int> d{};
  std::vector<std::size_t> equation_of{};  ///< For each variable.

  [[nodiscard]] bool is_tight(std::size_t equation, const Occurrence& entry) const {
    return d[entry.variable] - c[equation] == entry.order;
  }
  /// The entries of the system Jacobian, in the equations that are differentiated at least so
  /// often.
  [[nodiscard]] Signature tight_part(const Signature& signature, int differentiations = 0) const;
};

/// The signature must have no imbalance.
Offsets offsets_of(const Signature& signature);

/// For each variable, one more than the highest derivative of a perturbation that reaches it.
std::vector<int> indices_of(const Signature& signature, const Offsets& offsets);

}  // namespace smoothdae::structure
