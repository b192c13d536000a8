// Compares a Jacobian that was written by hand with differences of the residual.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "smoothdae/detail/export.h"
#include "smoothdae/problem.hpp"
#include "smoothdae/result.hpp"

namespace smoothdae {

struct WrongEntry {
  std::size_t row = 0;
  std::size_t column = 0;
  /// It belongs to dF/dy', and not to dF/dy. An explicit form has F = M y' - f.
  bool of_slope = false;
  double given = 0;  ///< Zero outside the band or the pattern.
  double by_differences = 0;
};

struct JacobianCheck {
  Status status = Status::ok;  ///< Whether the comparison could be made.
  std::string message{};       ///< Why it could not, or the wrong entries in words.
  std::vector<WrongEntry> wrong{};

  [[nodiscard]] bool ok() const { return status == Status::ok && wrong.empty(); }
};

/// At the initial values, and at a point nearby where nothing is zero by chance. It finds errors
/// above about 1e-4 of an entry, and takes eight or more residual calls for each unknown.
[[nodiscard]] SMOOTHDAE_EXPORT JacobianCheck check_jacobian(const Problem& problem);

/// The same at another state.
[[nodiscard]] SMOOTHDAE_EXPORT JacobianCheck check_jacobian(const Problem& problem,
                                                            const State& state);

}  // namespace smoothdae
