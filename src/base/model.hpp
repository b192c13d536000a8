// The user's equations, as the core sees them. Each interface derives its own model.
#pragma once

#include <cstddef>
#include <optional>
#include <span>

#include "base/rank_group.hpp"
#include "smoothdae/initialization.hpp"
#include "smoothdae/matrix.hpp"
#include "smoothdae/sensitivity.hpp"
#include "smoothdae/status.hpp"

namespace smoothdae::inline base {

/// A point at which the equations are evaluated. The vectors are the caller's own and are changed
/// in place, since some legacy residuals ignore their arguments and read those arrays.
struct Iterate {
  double t = 0;
  std::span<double> y{};
  std::span<double> yp{};
  double h = 0;   ///< The step being tried.
  double cj = 0;  ///< The corrector moves y' by cj times what it moves y.

  /// The same point, with y and y' cut to their first `count` entries.
  [[nodiscard]] Iterate first(std::size_t count) const {
    return {t, y.first(count), yp.first(count), h, cj};
  }
};

/// The point at which the iteration matrix dF/dy + cj dF/dy' is wanted, with what is already known
/// there.
struct Linearisation {
  const Iterate& at;
  std::span<const double> residual;
  std::span<const double> weights;

  // A search for initial values has another matrix, which the fields below describe. Differences
  // give it exactly, and a user's Jacobian or preconditioner approximates it if cj is large.

  /// What each unknown moves: y, or y' by cj times as much, or both. Empty means both throughout.
  std::span<const Unknown> unknowns{};
  /// Rows that stand for the time derivative of a constraint g(t, y), and so hold cj dg/dy.
  std::span<const std::size_t> differentiated{};
  /// cj, or 1 if the residual itself multiplies those constraints by cj.
  double differentiated_factor = 1;
};

class Model {
 public:
  virtual Evaluation residual(const Iterate& at, std::span<double> r) = 0;

  /// Stores dF/dy + cj dF/dy' in a zeroed matrix. The call before was residual() at the same point.
  virtual Evaluation jacobian(const Iterate& at, MatrixView a) = 0;
  [[nodiscard]] virtual bool has_jacobian() const = 0;

  /// Stores dF/dy d.y + dF/dy' d.yp for each tangent d. Only for a model that has_derivative().
  virtual Evaluation derivative(const Iterate& /*at*/, Tangents /*tangents*/) {
    return Evaluation::refuse;
  }
  [[nodiscard]] virtual bool has_derivative() const { return false; }

  /// dF/dy', if it is constant and known. The iteration matrix has room for all its entries.
  [[nodiscard]] virtual const MatrixView* known_mass() const { return nullptr; }

  /// Whether the residual is told cj, and so may scale its equations by it.
  [[nodiscard]] virtual bool sees_cj() const = 0;

  /// Stores the error weights of a whole vector, usually rtol |y| + atol. See base/blocks.hpp.
  virtual void weigh(std::span<const double> y, std::span<double> weights) = 0;
  /// Whether the error test leaves any component out. mask() zeroes their entries in a block.
  [[nodiscard]] virtual bool masks() const = 0;
  virtual void mask(std::span<double> inverse_weights) = 0;

  /// Whether the residual ignores y', and y matters only as input to the quadratures, as in the
  /// adjoint. Newton's test is then not relaxed for variables outside the error test.
  [[nodiscard]] virtual bool only_feeds_quadratures() const { return false; }

  /// The index of each variable, from 1 to 3. Empty if none is known to exceed 1.
  [[nodiscard]] virtual std::span<const int> indices() const { return {}; }

  /// Whether any component must stay at or above zero. If so, stores min(y, 0) for those and 0 for
  /// the others.
  virtual bool negative_parts(std::span<const double> y, std::span<double> parts) = 0;
  /// What negative_parts() would return. Only a model on several ranks needs to override it.
  [[nodiscard]] virtual bool has_lower_bounds() const { return true; }

  /// The ranks that hold the other slices. masks(), indices() and has_lower_bounds() must agree on
  /// all ranks: if one slice has the property, all report it.
  [[nodiscard]] RankGroup ranks() const { return ranks_; }

 protected:
  ~Model() = default;

  void join_ranks(RankGroup ranks) { ranks_ = ranks; }

 private:
  RankGroup ranks_;
};

/// The status of a callback, for which a refusal means `if_refused`.
Status status_of(Evaluation evaluation, Status if_refused = Status::refused);

/// The inverse of status_of(): any failure other than a stop becomes a refusal.
Evaluation evaluation_of(Status status);

inline bool is_outside_the_domain(Status status) {
  return status == Status::refused || status == Status::non_finite;
}

inline Status non_finite_unless(bool finite) {
  return finite ? Status::ok : Status::non_finite;
}

/// The status of a callback, or non_finite if that is ok and its results are not finite.
Status checked(Evaluation evaluation, std::span<const double> results);

/// Fills the results with NaN, so that an entry which a callback fails to store is detected.
[[gnu::noinline]] void mark_as_unset(std::span<double> results);

/// weights = rtol |y| + atol, where each tolerance has one entry or one for each component.
void standard_weights(std::span<const double> rtol, std::span<const double> atol,
                      std::span<const double> y, std::span<double> weights);

/// The core calls a model only through this class, which counts the calls. It turns a non-finite
/// residual into a failure, and reports the residual's failures to the other ranks.
class Equations {
 public:
  Equations(Model& model, Statistics& statistics) : model_(model), statistics_(statistics) {}

  Status residual(const Iterate& at, std::span<double> r);
  Status residual_for_a_difference(const Iterate& at, std::span<double> r);
  Status jacobian(const Iterate& at, MatrixView a);
  Status derivative(const Iterate& at, Tangents tangents);

  [[nodiscard]] Model& model() const { return model_; }
  [[nodiscard]] RankGroup ranks() const { return model_.ranks(); }
  /// The first non-finite row of the last residual that had one, as a global index over all ranks.
  [[nodiscard]] std::optional<std::size_t> non_finite_row() const;

 private:
  [[gnu::noinline]] Status note_non_finite(std::span<const double> r);

  Model& model_;
  Statistics& statistics_;
  std::optional<std::size_t> non_finite_row_;
};

}  // namespace smoothdae::inline base
