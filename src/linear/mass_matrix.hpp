// dF/dy', kept so that a new step size costs a factorisation and no residual calls.
#pragma once

#include <cstddef>
#include <optional>
#include <span>

#include "linear/differences.hpp"
#include "linear/shape.hpp"
#include "smoothdae/matrix.hpp"
#include "smoothdae/status.hpp"

namespace smoothdae::linear {

/// In the order in which they are tried. A run never goes back to an earlier form.
/// Legacy work arrays store these values.
enum class MassForm {
  unknown,
  diagonal,
  tridiagonal,
  full,        ///< The shape of the iteration matrix.
  unavailable  ///< It has no room, or the iteration matrix is not affine in cj.
};

class MassMatrix {
 public:
  /// Room for this many vectors holds the narrow forms. It is what a legacy work array can spare.
  static constexpr std::size_t narrow_width = 3;

  MassMatrix(const Shape& system, MassForm& form, std::span<double> room)
      : system_(system), form_(form), room_(room) {}

  /// Brings the matrix up to date. That takes one residual call if it has not changed.
  /// Only a request to stop is a failure: after any other trouble the form is `unavailable`.
  Status update(Differences& differences, bool residual_sees_cj);

  /// The matrix, if there is one.
  [[nodiscard]] std::optional<MatrixView> view() const;

 private:
  Status search(Differences& differences, bool residual_sees_cj);
  Finding try_present_form(Differences& differences) const;
  [[nodiscard]] std::optional<Shape> shape() const;

  Shape system_;
  MassForm& form_;
  std::span<double> room_;
};

}  // namespace smoothdae::linear
