// Pryce's canonical offsets of a signature matrix sigma. They are the smallest c >= 0 and d with
//
//   d[j] - c[i] >= sigma(i, j)
//
// for all entries, and with equality on a perfect matching of equations i to variables j.
//
// They are found by Pantelides' algorithm. Each equation seeks an augmenting path along the entries
// with equality. If there is none, all the equations that the search visited are differentiated.
// J. D. Pryce, BIT 41 (2001); C. C. Pantelides, SIAM J. Sci. Stat. Comput. 9 (1988).
#pragma once

#include <cstddef>
#include <vector>

#include "smoothdae/structure/analysis.hpp"
#include "structure/signature.hpp"

namespace smoothdae::structure {

// The two non-square parts of the coarse Dulmage-Mendelsohn decomposition. Both are empty if there
// is a perfect matching.
Part overdetermined_part(const Signature& signature);
Part underdetermined_part(const Signature& signature);

struct Offsets {
  std::vector<int> c{};                    ///< How often each equation is differentiated.
  std::vector<int> d{};                    ///< The highest derivative of each variable.
  std::vector<std::size_t> equation_of{};  ///< The equation matched to each variable.

  [[nodiscard]] bool is_tight(std::size_t equation, const SignatureEntry& entry) const {
    return d[entry.variable] - c[equation] == entry.order;
  }
  /// Returns the pattern of the system Jacobian, in the rows with c[i] >= differentiations.
  [[nodiscard]] Signature tight_part(const Signature& signature, int differentiations = 0) const;
  [[nodiscard]] std::vector<std::size_t> variable_of_each_equation() const;
};

/// The signature must have a perfect matching.
Offsets offsets_of(const Signature& signature);

/// Returns for each variable the highest derivative of a perturbation of the equations on which it
/// depends, or -1 if it depends only on integrals.
std::vector<int> growth_of(const Signature& signature, const Offsets& offsets);

/// Returns the perturbation index of each variable: one more than the highest derivative of a
/// perturbation of the equations on which the variable depends.
std::vector<int> indices_of(const Signature& signature, const Offsets& offsets);

}  // namespace smoothdae::structure
