// What the constant matrix of M y' = f(t, y) does for the solver.
#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "base/pattern.hpp"
#include "smoothdae/initialization.hpp"
#include "smoothdae/problem.hpp"

namespace smoothdae::problem {

class ConstantMass {
 public:
  /// No entries mean the identity.
  ConstantMass(std::size_t size, std::span<const MassEntry> entries);
  ConstantMass(const ConstantMass&) = delete;
  ConstantMass& operator=(const ConstantMass&) = delete;

  [[nodiscard]] const MatrixView& matrix() const { return matrix_; }
  [[nodiscard]] const Pattern& pattern() const { return pattern_; }

  /// Turns f into F = M y' - f.
  void complete_residual(std::span<const double> yp, std::span<double> f) const;
  /// Turns df/dy into the iteration matrix cj M - df/dy.
  void complete_jacobian(double cj, const MatrixView& a) const;

  /// Whether M is diagonal and not singular.
  [[nodiscard]] bool can_divide() const;
  /// Stores the y' that has M y' = f, from the residual at y' = 0.
  void divide(std::span<const double> residual_at_rest, std::span<double> yp) const;

  /// What a search for consistent values seeks: y where M has a column of zeros, and y' elsewhere.
  [[nodiscard]] Unknown natural_unknown(std::size_t j) const;

 private:
  [[nodiscard]] bool is_diagonal() const { return !matrix_.is_sparse(); }

  Pattern pattern_;
  std::vector<double> entries_;
  MatrixView matrix_;  // A view of those two.
};

/// It is null unless the problem has an explicit form.
std::shared_ptr<const ConstantMass> constant_mass_of(const Problem& problem);

}  // namespace smoothdae::problem
