// Random DAEs of index 1 or 2 whose solution is known, and whose errors do not grow.
//
// With e = x - x*(s) for a chosen x*, the equations on 0 <= s <= 1 are
//
//   m[i] e[i]' + k[i] (e[i] + c[i] e[i]^3 + the sum of a[i][j] e[j]) = 0,
//
// where m[i] is 0 or 1, k[i] and c[i] are positive, and each row of |a| adds up to at most a half.
// So the largest error never grows, and a solver's is at most the sum of its local ones. The solver
// sees them in other units, in another order, and on a time axis that is shifted and may be
// reversed.
//
// At index 2 the first e is also held at zero by a constraint, whose multiplier enters its
// equation. A parameter, if there is one, multiplies x*. So at 1 the solution is its own
// sensitivity.
#pragma once

#include <cstdint>
#include <ostream>
#include <vector>

#include "smoothdae/smoothdae.hpp"

namespace smoothdae::test {

/// All that makes one problem, in whole numbers that RapidCheck can shrink towards zero.
struct Recipe {
  std::uint32_t seed = 0;
  int further_unknowns = 0;
  int stiffness = 0;  ///< The decades that k spans.
  int units = 0;      ///< The decades by which variables and equations are scaled, either way.
  int duration = 0;   ///< The decade of the length of time.
  int shift = 0;      ///< The start is 10^shift - 1 durations from zero.
  int digits = 0;     ///< The tolerance is 10^(-3 - digits).
  bool reversed = false;
  bool permuted = false;
  bool constrained = false;
};

std::ostream& operator<<(std::ostream& out, const Recipe& recipe);

class GeneratedDae {
 public:
  explicit GeneratedDae(const Recipe& recipe);

  /// Its residual refers to this object.
  [[nodiscard]] Problem problem() const;
  [[nodiscard]] Options options() const;
  [[nodiscard]] double time(double s) const { return start_ + s * duration_; }
  /// Solves with the diagonal that the matrix has before it is permuted. Only at index 1.
  void precondition(double cj, Vector b) const;

  /// The largest, in tolerances, of all but a multiplier. NaN if any is.
  [[nodiscard]] double error(double t, const std::vector<double>& y) const;

 private:
  struct Component {
    double mass, rate, cubic;
    double offset, amplitude, frequency, phase;  // Of x*.
    double unit, row_unit;
    std::size_t column, row;
    std::vector<double> coupling;

    [[nodiscard]] double value(double s) const;
    [[nodiscard]] double slope(double s) const;
  };

  void residual(double t, ConstVector y, ConstVector yp, double p, Vector r) const;

  std::vector<Component> components_;
  double duration_;
  double start_;
  double tolerance_;
  bool constrained_;
};

}  // namespace smoothdae::test
