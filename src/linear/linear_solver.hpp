// What Newton's iteration asks of a solver for A x = b, where A = dF/dy + cj dF/dy'.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>

#include "base/blocks.hpp"
#include "base/model.hpp"
#include "jacobian/coloured_sampling.hpp"
#include "jacobian/mass_matrix.hpp"
#include "smoothdae/status.hpp"

namespace smoothdae::linear {

/// With a matrix made at another cj, a solution is right for the stiff components and wrong by the
/// ratio of the two for the others. This factor shares the error between them.
inline double stale_cj_factor(double cj, double cj_of_matrix) {
  return cj == cj_of_matrix ? 1 : 2 / (1 + cj / cj_of_matrix);
}

/// What one evaluation of the matrix leaves for the next.
struct JacobianMemory {
  jacobian::MassState mass{};
  jacobian::ColourState colouring{};
  jacobian::LookSchedule looks{};
  bool prefers_fine = false;  ///< Differences take fine increments in the place of larger ones.
  bool scales_rows = false;   ///< The rows differ so much in size that they are scaled.

  void fields(auto& visit) {
    visit(mass.form, mass.constant_for, colouring.colours, colouring.debt, looks.evaluations,
          looks.halvings, prefers_fine, scales_rows);
  }
  bool operator==(const JacobianMemory&) const = default;
};

/// What the run has found out about its matrices.
struct MatrixFindings {
  bool knows_the_determinant = false;
  bool has_a_negative_determinant = false;  ///< At steps that resolve every growing mode.
  /// The matrix or the preconditioner may be far too large for the slow modes, or for some rows.
  bool may_hide_errors = false;
  bool jacobian_is_unfit = false;       ///< The user's has hidden errors, so differences serve.
  bool is_at_a_singular_point = false;  ///< See method/singular_points.hpp.

  void fields(auto& visit) {
    visit(knows_the_determinant, has_a_negative_determinant, may_hide_errors, jacobian_is_unfit,
          is_at_a_singular_point);
  }
};

/// With the entries of the stored matrices, this is all that a linear solver keeps between calls.
struct MatrixState {
  double cj_evaluated = 0;
  double cj_factored = 0;  ///< It is zero while there is no matrix.
  JacobianMemory memory{};
  std::int64_t stamp = 0;  ///< A hash of the stored matrices, if the cache is shared.
  MatrixFindings findings{};

  [[nodiscard]] bool has_the_factors_of(const MatrixState& other) const {
    return cj_factored == other.cj_factored && stamp == other.stamp &&
           cj_evaluated == other.cj_evaluated;
  }
  void fields(auto& visit) { visit(cj_evaluated, cj_factored, memory, stamp, findings); }
};

/// What a renewal rule needs to know of the matrix in use.
struct MatrixAge {
  bool exists = false;
  bool can_age = true;              ///< False if nothing is stored.
  bool follows_cj = false;          ///< refactor() can bring it to another cj without a callback.
  bool only_preconditions = false;  ///< The solves use products at the present point.
  double cj_evaluated = 0;
  double cj_factored = 0;
  std::size_t cost = 0;         ///< The cost of a new evaluation, in residual calls.
  std::size_t factor_cost = 0;  ///< The cost of a factorisation, in solves.

  /// The cost of a new matrix with its factors, in iterations.
  [[nodiscard]] std::size_t price() const {
    constexpr std::size_t solves_per_iteration =
        4;  // One, and three for the residual and the norms.
    return cost + factor_cost / solves_per_iteration;
  }
};

/// How a matrix is to be evaluated.
struct MatrixRequest {
  bool follow_cj = false;         ///< Also find dF/dy', and use less noisy increments.
  bool other_increments = false;  ///< The usual increments have just failed, so try others.
};

class LinearSolver {
 public:
  [[nodiscard]] virtual MatrixAge age() const = 0;

  /// Evaluates A and prepares to solve with it.
  virtual Status evaluate(const Linearisation& point, MatrixRequest request) = 0;

  /// Prepares to solve at another cj. Only for a matrix that follows cj.
  virtual Status refactor(double cj) = 0;

  /// Overwrites b with an approximation to the solution at the point's cj. An iterative solver that
  /// misses its tolerance fails, but leaves the best that it found.
  virtual Status solve(const Linearisation& point, std::span<double> b) = 0;

  /// The same to a loose tolerance, where it only matters whether the solution's norm exceeds 1.
  virtual Status estimate(const Linearisation& point, std::span<double> b) {
    return solve(point, b);
  }

  /// The same for several right sides at once. The error weights of their solutions are laid out
  /// like them.
  virtual Status solve_block(const Linearisation& point, const RightSides& b,
                             std::span<const double> weights) = 0;

  /// Overwrites b with a cheap approximation that is linear in b, by which to measure a residual.
  virtual Status precondition(const Linearisation& point, std::span<double> b) = 0;

  /// The diagonal of dF/dy', if that is kept and has no other entries.
  [[nodiscard]] virtual std::span<const double> diagonal_mass() const { return {}; }

  /// dF/dy', if that is kept.
  [[nodiscard]] virtual std::optional<MatrixView> mass() const { return std::nullopt; }

  /// A as it was last evaluated, even if it was singular. Nothing if no matrix is stored.
  [[nodiscard]] virtual std::optional<MatrixView> stored_matrix() const { return std::nullopt; }

  /// Of the matrix that was factored last. Nothing if there are no factors.
  [[nodiscard]] virtual std::optional<bool> has_a_negative_determinant() { return std::nullopt; }

  /// Whether a solve reads the residual at its point.
  [[nodiscard]] virtual bool needs_residual() const { return false; }

  /// The size below which a solution cannot be told from zero.
  [[nodiscard]] virtual double tolerance() const { return 0; }
  virtual void scale_tolerance(double /*factor*/) {}

  /// Forgets the matrix.
  virtual void discard() = 0;

 protected:
  ~LinearSolver() = default;
};

}  // namespace smoothdae::linear
