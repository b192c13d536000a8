// One rank of a parallel DASPK 3.1 program, with a routine for every INFO(20) that it may use.
//
//   u' = -a u,  v' = -b v,  z = k u v,  q' = k u,  u(0) = c,  v(0) = d.
//
// q is a quadrature. The parameters are a, b and k, in SENPAR, and then c and d.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "fortran_compat/caller.hpp"

namespace smoothdae::test {

class RankProgram : public Caller {
 public:
  static constexpr std::size_t ny = 4;
  static constexpr std::size_t np = 5;
  static constexpr std::size_t ns = 3;

  /// `form` is INFO(20). Y and YPRIME hold consistent values for all the parameters.
  RankProgram(int form, int rank, int ranks);

  /// The closed form of block `k` of the whole problem, or of its derivative.
  static std::array<double, ny> exact(std::size_t k, double time, bool derivative = false);

  /// Fills Y and YPRIME for all the parameters from the closed form at T.
  void fill_all_blocks();

  /// Forgets all that the solver can find, and sets the type codes and INFO(11) = 1.
  void ask_for_initial_values();

  /// The largest error of this rank's blocks of Y: absolute below 1, and relative above.
  [[nodiscard]] double error() const;

  /// For each of this rank's blocks, its number in the whole problem. The state's 0 comes first.
  std::vector<std::size_t> blocks{0};
  std::array<double, ns> senpar;
};

}  // namespace smoothdae::test
