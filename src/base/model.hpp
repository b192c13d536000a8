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

  /// The same point, by its first entries.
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

  // While initial values are sought the system is another, which differences follow exactly. A
  // user's Jacobian or preconditioner comes near it if cj is large.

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

  /// Whether y' means nothing to the residual, and y matters only through the quadratures that it
  /// gives. Newton's iteration then cuts no corners on what the error test leaves out.
  [[nodiscard]] virtual bool only_feeds_quadratures() const { return false; }

  /// The index of each variable, from 1 to 3. Empty if none is known to exceed 1.
  [[nodiscard]] virtual std::span<const int> indices() const { return {}; }

  /// Whether any component must stay at or above zero. If so, stores min(y, 0) for those and 0 for
  /// the others.
  virtual bool negative_parts(std::span<const double> y, std::span<double> parts) = 0;
  /// The answer of that function, without the work. Only a model on several ranks need give it.
  [[nodiscard]] virtual bool has_lower_bounds() const { return true; }

  /// The ranks that hold the other slices. What a model tells of itself holds for all of them: it
  /// masks, has indices or has bounds if any slice does.
  [[nodiscard]] RankGroup ranks() const { return ranks_; }

 protected:
  ~Model() = default;

  void join_ranks(RankGroup ranks) { ranks_ = ranks; }

 private:
  RankGroup ranks_;
};

/// The status of a callback, for which a refusal means `if_refused`.
Status status_of(Evaluation evaluation, Status if_refused = Status::refused);

/// What a callback answers after that outcome of its own work.
Evaluation evaluation_of(Status status);

inline bool is_outside_the_domain(Status status) {
  return status == Status::refused || status == Status::non_finite;
}

inline Status non_finite_unless(bool finite) {
  return finite ? Status::ok : Status::non_finite;
}

/// The status of a callback, or non_finite if that is ok and its results are not finite.
Status checked(Evaluation evaluation, std::span<const double> results);

/// Fills them with NaN, so that one which a callback never stores is found.
[[gnu::noinline]] void mark_as_unset(std::span<double> results);

/// weights = rtol |y| + atol, where each tolerance has one entry or one for each component.
void standard_weights(std::span<const double> rtol, std::span<const double> atol,
                      std::span<const double> y, std::span<double> weights);

/// The core's one way to call a model. It counts, and it turns non-finite values into failures.
/// Those of a residual are reported to the ranks.
class Equations {
 public:
  Equations(Model& model, Statistics& statistics) : model_(model), statistics_(statistics) {}

  Status residual(const Iterate& at, std::span<double> r);
  Status residual_for_a_difference(const Iterate& at, std::span<double> r);
  Status jacobian(const Iterate& at, MatrixView a);
  Status derivative(const Iterate& at, Tangents tangents);

  [[nodiscard]] Model& model() const { return model_; }
  [[nodiscard]] RankGroup ranks() const { return model_.ranks(); }
  /// The first such row of the last residual that had one, counted through the slices of all ranks.
  [[nodiscard]] std::optional<std::size_t> non_finite_row() const;

 private:
  [[gnu::noinline]] Status note_non_finite(std::span<const double> r);

  Model& model_;
  Statistics& statistics_;
  std::optional<std::size_t> non_finite_row_;
};

}  // namespace smoothdae::inline base
