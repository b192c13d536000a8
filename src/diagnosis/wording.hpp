// A diagnosis in words, as each interface would say it.
#pragma once

#include <cstddef>
#include <string>

#include "smoothdae/diagnosis.hpp"

namespace smoothdae::diagnosis {

/// What the user has done already, and so need not be told to.
struct InForce {
  bool initialization = false;
  bool signs = false;  ///< For the search. In a legacy program, its higher limits.
  bool non_negative = false;
  bool indices = false;
  bool jacobian = false;
  bool preconditioner = false;
  bool profile = false;
  bool breakpoint_here = false;
  /// The search has taken the slope of a variable that is to blame for its unknown, as it was told
  /// to.
  bool seeks_a_blamed_slope = false;
};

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
std::string explain(const Diagnosis& diagnosis, Status status, const Vocabulary& vocabulary,
                    const InForce& in_force);

}  // namespace smoothdae::diagnosis
