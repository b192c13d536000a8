// A DASPK 3.1 program with a routine for every INFO(20), and for INFO(5) = 2 and 3.
//
//   y' = -p y,  z = y^2,  q' = y,  o = p y,  y(0) = c.
//
// q is a quadrature and o an output. The parameters are p = 2, in SENPAR, and then c = 3.
#pragma once

#include <array>
#include <cstddef>
#include <functional>

#include "fortran_compat/caller.hpp"

namespace smoothdae::test {

class DecayProgram : public Caller {
 public:
  static constexpr std::size_t ny = 4;
  static constexpr std::size_t np = 2;

  enum class Routine { res, g_res, jac };

  /// `form` is INFO(20). The initial values are consistent, and `spare` more entries follow them.
  explicit DecayProgram(int form, int spare = 0);

  /// The closed form of all blocks, or of its derivative.
  static std::array<double, (np + 1) * ny> exact(double time, bool derivative = false);

  /// The largest error of Y: absolute below 1, and relative above.
  [[nodiscard]] double error() const;

  /// Forgets all that the solver can find, and sets the type codes and INFO(11) = 1.
  void ask_for_initial_values();

  /// Sees each call, with the IRES that it came with, and returns the IRES to leave.
  std::function<int(Routine, int ires)> watch;
  /// GY and GYP of the last call of JAC for INFO(5) = 3.
  std::vector<double> seeds;
  double p = 2;
  /// RES adds this times (p - 2)^3 to y', which changes neither the solution nor its derivatives.
  double curvature = 0;
};

}  // namespace smoothdae::test
