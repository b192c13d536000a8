// Adjoint gradients of generated DAEs, against forward sensitivities.
#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <cmath>

#include "adjoint/forward_peer.hpp"
#include "properties/generators.hpp"

namespace smoothdae::test::gradients_test {
namespace {

// The mean square of the variables, each in its own unit. That of index 2 is left out.
Functions mean_square(const Options& options, std::size_t count) {
  const std::vector<double> atol(options.atol.values().begin(), options.atol.values().end());
  return {1, [=, rtol = options.rtol.values()[0]](double /*t*/, ConstVector y, ConstVector /*yp*/,
                                                  Vector f) {
            f[0] = 0;
            for (std::size_t j = 0; j < count; ++j) {
              f[0] += std::pow(y[j] * rtol / atol[j], 2) / static_cast<double>(count);
            }
          }};
}

RC_GTEST_PROP(Generated, HaveTheSameGradientsForwardsAndBackwards, ()) {
  Recipe recipe = any_recipe();
  recipe.constrained = chance(4);
  recipe.digits = std::min(recipe.digits, 4);
  RC_LOG() << recipe << '\n';
  const GeneratedDae dae(recipe);
  const Options options = dae.options();
  const double tolerance = options.rtol.values()[0];
  Problem problem = dae.problem();
  problem.parameters = {1};
  problem.sensitivities = {Direction::parameter(0), {.scale = 1}};
  for (std::size_t j = 0; j < problem.y0.size(); ++j) {
    problem.sensitivities[0].y0.push_back({j, problem.y0[j]});
    // The first must stay on its constraint.
    const double share = recipe.constrained ? 0 : *from_to(-2, 2) / 2.0;
    problem.sensitivities[1].y0.push_back({j, share * options.atol.values()[j] / tolerance});
  }
  problem.breakpoints.resize(chance(4) ? 1 : 0, dae.time(0.25));
  const Functions term =
      mean_square(options, static_cast<std::size_t>(recipe.further_unknowns) + 1);
  const std::vector times = {dae.time(0.125), dae.time(1)};

  const auto expected = forward_derivatives(problem, term, times, options);
  RC_PRE(!expected.empty());
  const GradientResult result = gradient(problem, times.back(), objectives_of(term, times), options,
                                         {.memory = chance(3) ? 20'000U : 1U << 30U});
  RC_LOG() << result.message << '\n';
  RC_ASSERT(result.ok());
  for (std::size_t k = 0; k < expected.size(); ++k) {
    const double unit = k == 1 ? std::abs(dae.time(1) - dae.time(0)) : 1;
    for (std::size_t i = 0; i < expected[k].size(); ++i) {
      const double found = result.gradients[k].along(problem.sensitivities[i]);
      RC_LOG() << k << ' ' << i << ": " << found << ' ' << expected[k][i] << '\n';
      RC_ASSERT(std::abs(found - expected[k][i]) < explained_error * tolerance * unit);
    }
  }
}

}  // namespace
}  // namespace smoothdae::test::gradients_test
