#include "harness/multigrid.hpp"

#include <algorithm>

namespace smoothdae::testset {

Multigrid::Level::Level(const Heat2d& on)
    : grid(on), x(on.unknowns()), b(on.unknowns()), defect(on.unknowns()) {}

// One sweep of Gauss and Seidel's method: over the red nodes, where i + j is even, then the black.
void Multigrid::Level::relax(double cj) {
  const double coupling = grid.coupling();
  const double inverse_diagonal = 1 / (cj + 4 * coupling);
  for (std::size_t colour = 0; colour < 2; ++colour) {
    for (std::size_t j = 1; j < grid.cells; ++j) {
      const std::size_t row = j * grid.side();
      for (std::size_t k = row + 1 + (j + 1 + colour) % 2; k < row + grid.cells; k += 2) {
        x[k] = (b[k] + coupling * grid.neighbours(x, k)) * inverse_diagonal;
      }
    }
  }
}

// After a sweep the defect vanishes at the black nodes. So full weighting comes down to 1/4 of
// the red node below a coarse one and 1/16 of each diagonal neighbour.
void Multigrid::Level::hand_defect_down(double cj, Level& coarse) {
  const std::size_t side = grid.side();
  const double coupling = grid.coupling();
  for (std::size_t j = 1; j < grid.cells; ++j) {
    for (std::size_t k = j * side + 2 - j % 2; k < j * side + grid.cells; k += 2) {
      defect[k] = b[k] + coupling * grid.neighbours(x, k) - (cj + 4 * coupling) * x[k];
    }
  }
  std::ranges::fill(coarse.x, 0.0);
  for (std::size_t j = 1; j < coarse.grid.cells; ++j) {
    for (std::size_t i = 1; i < coarse.grid.cells; ++i) {
      const std::size_t k = 2 * (j * side + i);
      const double corners =
          defect[k - side - 1] + defect[k - side + 1] + defect[k + side - 1] + defect[k + side + 1];
      coarse.b[j * coarse.grid.side() + i] = defect[k] / 4 + corners / 16;
    }
  }
}

// Bilinear interpolation. At an even index the two coarse neighbours coincide.
void Multigrid::Level::add_correction(const Level& coarse) {
  for (std::size_t j = 1; j < grid.cells; ++j) {
    const ConstVector below = ConstVector(coarse.x).subspan(j / 2 * coarse.grid.side());
    const ConstVector above = ConstVector(coarse.x).subspan((j + 1) / 2 * coarse.grid.side());
    for (std::size_t i = 1; i < grid.cells; ++i) {
      const std::size_t left = i / 2;
      const std::size_t right = (i + 1) / 2;
      x[j * grid.side() + i] += (below[left] + below[right] + above[left] + above[right]) / 4;
    }
  }
}

Multigrid::Multigrid(const Heat2d& finest) {
  levels_.emplace_back(finest);
  for (std::size_t cells = finest.cells; cells % 2 == 0 && cells > 2; cells /= 2) {
    levels_.emplace_back(Heat2d{cells / 2});
  }
}

void Multigrid::solve(double cj, Vector b) {
  Level& finest = levels_.front();
  std::ranges::copy(b, finest.b.begin());
  // The equations on the edge are x = b, and inside the first guess is 0.
  std::ranges::copy(b, finest.x.begin());
  for (std::size_t j = 1; j < finest.grid.cells; ++j) {
    std::ranges::fill(Vector(finest.x).subspan(j * finest.grid.side() + 1, finest.grid.cells - 1),
                      0.0);
  }
  for (std::size_t level = 0; level + 1 < levels_.size(); ++level) {
    levels_[level].relax(cj);
    levels_[level].hand_defect_down(cj, levels_[level + 1]);
  }
  // Relaxation needs about as many sweeps as the grid has nodes.
  Level& coarsest = levels_.back();
  for (std::size_t sweep = 0; sweep < coarsest.grid.cells * coarsest.grid.cells; ++sweep) {
    coarsest.relax(cj);
  }
  for (std::size_t level = levels_.size() - 1; level > 0; --level) {
    levels_[level - 1].add_correction(levels_[level]);
    levels_[level - 1].relax(cj);
  }
  std::ranges::copy(finest.x, b.begin());
}

}  // namespace smoothdae::testset
