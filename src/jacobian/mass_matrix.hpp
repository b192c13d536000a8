// dF/dy', kept so that a new step size costs a factorisation and no residual calls.
#pragma once

#include <cstddef>
#include <optional>
#include <span>

#include "base/pattern.hpp"
#include "base/shape.hpp"
#include "jacobian/coloured_sampling.hpp"
#include "jacobian/sampler.hpp"
#include "smoothdae/matrix.hpp"
#include "smoothdae/status.hpp"

namespace smoothdae::jacobian {

/// In the order in which they are tried. A run goes back to an earlier form only when a sparse
/// pattern grows. Legacy work arrays store these values.
enum class MassForm {
  unknown,
  diagonal,
  tridiagonal,
  full,        ///< The shape or the pattern of the iteration matrix.
  unavailable  ///< It has no room, or the iteration matrix is not affine in cj.
};

struct MassState {
  MassForm form = MassForm::unknown;
  int constant_for = 0;  ///< Updates that have seen no change. It wraps from 15 to 8.

  [[nodiscard]] bool is_kept() const {
    return form != MassForm::unknown && form != MassForm::unavailable;
  }
  bool operator==(const MassState&) const = default;
};

class MassMatrix {
 public:
  /// Room for this many vectors holds the narrow forms. It is what a legacy work array can spare.
  static constexpr std::size_t narrow_width = 3;

  /// `pattern` is that of a sparse system, and otherwise null.
  MassMatrix(const Shape& system, const Pattern* pattern, MassState& state, std::span<double> room)
      : system_(system), pattern_(pattern), state_(state), room_(room) {}

  /// Brings the matrix up to date, which takes one sample at most if it has not changed.
  /// `sparsity` is that of the iteration matrix, if it has one worth using.
  /// Only a request to stop is a failure: after any other trouble the form is `unavailable`.
  Status update(Sampler& sampler, const std::optional<Sparsity>& sparsity, Care care,
                bool residual_sees_cj);

  /// The matrix, if there is one.
  [[nodiscard]] std::optional<MatrixView> view() const;

  /// Its diagonal, if that is all of it. This is cheap enough for every step.
  [[nodiscard]] std::span<const double> diagonal() const {
    return room_.first(state_.form == MassForm::diagonal ? system_.size : 0);
  }

 private:
  Finding is_unchanged(Sampler& sampler, Care care);
  Status choose_first_form(Sampler& sampler, bool residual_sees_cj);
  Status search(Sampler& sampler, const std::optional<Sparsity>& sparsity);
  Finding try_present_form(Sampler& sampler, const std::optional<Sparsity>& sparsity) const;
  [[nodiscard]] std::optional<Shape> shape() const;

  const Shape& system_;
  const Pattern* pattern_;
  MassState& state_;
  std::span<double> room_;
};

}  // namespace smoothdae::jacobian
