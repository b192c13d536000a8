// A diagnosis in words, as each interface would say it.
#pragma once

#include <cstddef>
#include <string>

#include "smoothdae/diagnosis.hpp"

namespace smoothdae::diagnosis {

struct Vocabulary {
  /// Write Y(1), DELTA(1) and advice in terms of INFO, instead of y[0] and F[0].
  bool of_fortran = false;
  const Names* names = nullptr;
  /// Indices from here on are those of quadratures.
  std::size_t unknowns = static_cast<std::size_t>(-1);

  [[nodiscard]] std::string variable(const Suspect& suspect) const;
  [[nodiscard]] std::string equation(const Suspect& suspect) const;
};

/// Whole sentences: what is to blame, and then what to try. Empty if there is nothing to add.
std::string explain(const Diagnosis& diagnosis, Status status, const Vocabulary& vocabulary);

}  // namespace smoothdae::diagnosis
