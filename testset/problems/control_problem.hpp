// Optimal control and estimation problems, with optima that were computed by other methods.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "smoothdae/optimal/options.hpp"
#include "smoothdae/optimal/problem.hpp"

namespace smoothdae::testset {

struct ControlProblem {
  std::string name{};
  /// With exact derivatives. If it has one objective, the sign of the weight says which way is up.
  optimal::Problem statement{};
  /// Of the weighted sum, on this very grid, if it is known.
  std::optional<double> optimum{};
  /// How near a solution must come to that, relatively.
  double pass_mark = 1e-5;
  /// A Tol that suffices for that. It is the rtol, and times the next the atol.
  double tol = 1e-8;
  double atol_share = 1;
  /// The entries of y that a picture shows.
  std::vector<std::size_t> shown{};

  [[nodiscard]] optimal::Options options_at(double own_tol) const {
    optimal::Options options;
    options.integration.rtol = own_tol;
    options.integration.atol = own_tol * atol_share;
    return options;
  }
};

ControlProblem catalyst();
ControlProblem pinene();
ControlProblem vanderpol();
ControlProblem batch();
/// Of index 1, or 2.
ControlProblem pendulum(int index = 1);

enum class HeatLimit { none, on_the_interior };

/// With so many nodes along a side. The optimum is known for 8.
ControlProblem heated_square(HeatLimit limit = HeatLimit::on_the_interior, std::size_t side = 8);

/// The times are fixed, and the squares of the impulses count.
ControlProblem halo_warm_up();
/// Its guess is the published optimum of the warm-up.
ControlProblem halo();

/// The objectives are the costs of unfolded protein and of chaperones, with the weights 1 and
/// alpha.
ControlProblem heat_shock(double alpha = 100);

}  // namespace smoothdae::testset
