// A preconditioner for heat2d whose cost is linear in the unknowns, and whose quality does not
// depend on their number: one V-cycle for (cj - Laplacian) x = b.
#pragma once

#include <cstddef>
#include <vector>

#include "problems/heat2d.hpp"

namespace smoothdae::testset {

class Multigrid {
 public:
  /// The grid is halved while its number of cells is even, so that should be a small number times
  /// a power of two.
  explicit Multigrid(const Heat2d& finest);

  /// Overwrites b with an approximation to x, which is linear in b.
  void solve(double cj, Vector b);

 private:
  struct Level {
    explicit Level(const Heat2d& on);

    void relax(double cj);
    void hand_defect_down(double cj, Level& coarse);
    void add_correction(const Level& coarse);

    Heat2d grid;
    std::vector<double> x;
    std::vector<double> b;
    std::vector<double> defect;
  };

  std::vector<Level> levels_;  // From fine to coarse.
};

}  // namespace smoothdae::testset
