// The equations that consistent initial values satisfy: F = 0, with the time derivative of each
// constraint of index 2 in the place of that constraint.
#pragma once

#include <cstddef>
#include <span>

#include "linear/linear_solver.hpp"
#include "linear/model.hpp"
#include "linear/vectors.hpp"

namespace smoothdae::solver {

/// For a user who can differentiate the constraints.
class ConstraintDerivatives {
 public:
  /// `r` holds F at this point. Stores dg/dt + dg/dy y' in the rows of the constraints.
  virtual Evaluation differentiate(const linear::Iterate& at, std::span<double> r) = 0;

 protected:
  ~ConstraintDerivatives() = default;
};

struct HiddenConstraints {
  std::span<const std::size_t> rows{};
  bool scaled_by_cj = false;                     ///< The residual returns cj g.
  ConstraintDerivatives* derivatives = nullptr;  ///< Without them, differences in time.

  /// The point of a search, with these rows differentiated.
  [[nodiscard]] linear::Linearisation linearisation(const linear::Iterate& at,
                                                    std::span<const double> residual,
                                                    std::span<const double> weights,
                                                    std::span<const Unknown> unknowns) const {
    return {at, residual, weights, unknowns, rows, scaled_by_cj ? 1 : at.cj};
  }
};

/// The time in which y changes by its own size, or by 1. It is at most that of the `horizon`.
double time_of_change(std::span<const double> y, std::span<const double> yp, double horizon,
                      linear::Team team);

/// The step of a difference in time of second order. It stays well within the signed `horizon`.
double time_step_for_differences(const linear::Iterate& at, double horizon, linear::Team team);

class StartEquations {
 public:
  static constexpr std::size_t scratch_vectors = 4;

  /// `scratch` has room for that many vectors of the problem's size.
  StartEquations(linear::Equations& equations, const HiddenConstraints& constraints,
                 std::span<double> scratch, std::size_t size)
      : equations_(equations),
        constraints_(constraints),
        has_constraints_(equations.team().any(!constraints.rows.empty())),
        residual_(scratch.subspan(0, size)),
        value_(scratch.subspan(size, size)),
        y_(scratch.subspan(2 * size, size)),
        ahead_(scratch.subspan(3 * size, size)) {}

  void choose_time_step(const linear::Iterate& at, double horizon) {
    time_step_ = time_step_for_differences(at, horizon, equations_.team());
  }

  Status evaluate(const linear::Iterate& at);
  /// Evaluates F alone, as a Jacobian needs just before it.
  Status evaluate_residual(const linear::Iterate& at) { return equations_.residual(at, residual_); }

  /// On any rank.
  [[nodiscard]] bool has_constraints() const { return has_constraints_; }

  /// What is to vanish.
  [[nodiscard]] std::span<const double> value() const { return value_; }
  [[nodiscard]] linear::Linearisation linearisation(const linear::Iterate& at,
                                                    std::span<const double> weights,
                                                    std::span<const Unknown> unknowns) const {
    return constraints_.linearisation(at, residual_, weights, unknowns);
  }

 private:
  Status difference_in_time(const linear::Iterate& at);

  linear::Equations& equations_;
  HiddenConstraints constraints_;
  bool has_constraints_;
  double time_step_ = 0;
  std::span<double> residual_;
  std::span<double> value_;
  std::span<double> y_;
  std::span<double> ahead_;
};

}  // namespace smoothdae::solver
