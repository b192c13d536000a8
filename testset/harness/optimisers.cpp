#include "harness/optimisers.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <random>

#include "harness/timing.hpp"
#include "optimal/grid.hpp"
#include "optimal/quantities.hpp"
#include "smoothdae/optimal.hpp"
#include "smoothdae/optimal/ipopt.hpp"
#include "smoothdae/optimal/slsqp.hpp"

namespace smoothdae::testset {

const std::vector<NamedOptimiser>& optimisers() {
  static const std::vector<NamedOptimiser> all = [] {
    std::vector<NamedOptimiser> found;
#ifdef SMOOTHDAE_HAS_IPOPT
    static const optimal::Ipopt ipopt;
    found.push_back({"ipopt", &ipopt});
#endif
#ifdef SMOOTHDAE_HAS_SLSQP
    static const optimal::Slsqp slsqp;
    found.push_back({"slsqp", &slsqp});
#endif
    return found;
  }();
  return all;
}

const NamedOptimiser* usual_optimiser(optimal::Shooting shooting) {
  if (optimisers().empty()) {
    return nullptr;
  }
  return shooting == optimal::Shooting::modified ? &optimisers().back() : &optimisers().front();
}

std::string_view name_of(optimal::Shooting shooting) {
  constexpr std::array<std::string_view, 3> names = {"single", "multiple", "modified"};
  return names.at(static_cast<std::size_t>(shooting));
}

double excess_of(const ControlProblem& problem, const optimal::Result& result) {
  const double optimum = problem.optimum.value_or(std::nan(""));
  return (result.objective - optimum) / std::abs(optimum);
}

// The standard fixes the numbers of its engines, but not those of its distributions.
optimal::Design random_design(const optimal::Problem& statement, std::uint32_t seed) {
  const optimal::Grid grid(statement.model.t0, statement.stages);
  const optimal::Quantities quantities(statement, grid.spans().size());
  std::mt19937 engine(seed);
  std::vector<double> x;
  for (std::size_t j = 0; j < quantities.variables(); ++j) {
    const optimal::Bounds bounds = quantities[quantities.of_variable(j)].bounds_of_x();
    const double share = (static_cast<double>(engine()) + 0.5) * 0x1p-32;
    x.push_back(std::lerp(bounds.nearest(-1), bounds.nearest(1), share));
  }
  optimal::Design design = quantities.design_of(quantities.values_at(x));
  design.durations.clear();
  return design;
}

optimal::Result at_the_guess(const optimal::Problem& statement, const optimal::Options& options) {
  optimal::Discretization discretisation(statement, options);
  return discretisation.result({.x = discretisation.program().guess});
}

IterationCost cost_of_an_iteration(const ControlProblem& problem, const optimal::Options& options) {
  const auto unknowns = static_cast<double>(problem.statement.model.y0.size());
  if (options.shooting == optimal::Shooting::modified) {
    const Stopwatch watch;
    const optimal::Result result =
        optimal::solve(problem.statement, *usual_optimiser(options.shooting)->optimiser, options);
    const double iterates = result.iterations() + 1;
    return {result.ok(), unknowns * static_cast<double>(result.statistics.tangents) / iterates,
            watch.seconds() / iterates};
  }
  optimal::Discretization discretisation(problem.statement, options);
  const optimal::Program& program = discretisation.program();
  std::vector<double> gradient(program.guess.size());
  std::vector<double> jacobian(program.pattern.size());
  const Stopwatch watch;
  const bool ok = discretisation.ok() &&
                  program.derivatives(program.guess, gradient, jacobian) == Evaluation::ok;
  const double seconds = watch.seconds();
  const optimal::Statistics work = discretisation.result({.x = program.guess}).statistics;
  return {ok, unknowns * static_cast<double>(work.tangents), seconds};
}

}  // namespace smoothdae::testset
