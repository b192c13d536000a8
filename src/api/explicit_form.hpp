// What the constant matrix of M y' = f(t, y) does for the solver.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "linear/pattern.hpp"
#include "smoothdae/initialization.hpp"
#include "smoothdae/problem.hpp"

namespace smoothdae::api {

class ConstantMass {
 public:
  /// No entries mean the identity.
  ConstantMass(std::size_t size, std::span<const MassEntry> entries);
  ConstantMass(const ConstantMass&) = delete;
  ConstantMass& operator=(const ConstantMass&) = delete;

  [[nodiscard]] const MatrixView& matrix() const { return matrix_; }
  [[nodiscard]] const linear::Pattern& pattern() const { return pattern_; }

  /// Turns f into F = M y' - f.
  void complete_residual(std::span<const double> yp, std::span<double> f) const;
  /// Turns df/dy into the iteration matrix cj M - df/dy.
  void complete_jacobian(double cj, const MatrixView& a) const;

  /// Whether M is diagonal and not singular.
  [[nodiscard]] bool can_divide() const;
  /// Stores the y' that has M y' = f, from the residual at y' = 0.
  void divide(std::span<const double> residual_at_rest, std::span<double> yp) const;

  /// Seeks y where M has a column of zeros, and y' elsewhere.
  [[nodiscard]] Unknown natural_unknown(std::size_t j) const;
  [[nodiscard]] Initialization natural_initialization() const;

 private:
  [[nodiscard]] bool is_diagonal() const { return !matrix_.is_sparse(); }

  linear::Pattern pattern_;
  std::vector<double> entries_;
  MatrixView matrix_;  // Of those two.
};

}  // namespace smoothdae::api
