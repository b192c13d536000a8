#include "method/newton/linear_step.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <cstddef>
#include <vector>

#include "linear/linear_solver.hpp"

namespace smoothdae::method::newton::linear_step_test {
namespace {

using Numbers = std::vector<double>;

// Uncoupled equations m y' + k y = 0, whose matrix was factored at cj = 10 and is used at 11.
struct Decays {
  static constexpr double cj_factored = 10;
  static constexpr double cj = 11;

  Numbers mass;
  Numbers rates;
  Numbers residual;

  [[nodiscard]] double update(std::size_t i) const {
    return linear::stale_cj_factor(cj, cj_factored) * residual[i] /
           (rates[i] + cj_factored * mass[i]);
  }
  [[nodiscard]] double exact(std::size_t i) const {
    return residual[i] / (rates[i] + cj * mass[i]);
  }

  [[nodiscard]] LinearStep fit() const {
    const Numbers ones(mass.size(), 1.0);
    Numbers updates(mass.size());
    Numbers scratch(mass.size());
    for (std::size_t i = 0; i < mass.size(); ++i) {
      updates[i] = update(i);
    }
    return fit_linear_step({residual, updates, mass, ones, ones, cj, cj_factored},
                           {ones, ones.size()}, scratch);
  }
};

TEST(LinearStep, IsExactForOneTimeScale) {
  const Decays decays{.mass = {1, 3}, .rates = {2, 6}, .residual = {5, -7}};
  const LinearStep step = decays.fit();
  EXPECT_TRUE(step.is_useful);
  EXPECT_LT(step.error, 1e-8);
  EXPECT_NEAR(step.factor * decays.update(0), decays.exact(0), 1e-14);
  EXPECT_NEAR(step.factor * decays.update(1), decays.exact(1), 1e-14);
}

TEST(LinearStep, BoundsWhatItLeavesOfSeveral) {
  const Decays decays{.mass = {1, 1}, .rates = {0, 4}, .residual = {5, -7}};
  const LinearStep step = decays.fit();
  const double left = std::hypot(step.factor * decays.update(0) - decays.exact(0),
                                 step.factor * decays.update(1) - decays.exact(1));
  EXPECT_TRUE(step.is_useful);
  EXPECT_GE(step.error, left / std::sqrt(2));
  EXPECT_LT(step.error, 2 * left);
}

TEST(LinearStep, IsOfNoUseWhereAStiffRowCouldHideALargeCorrection) {
  const LinearStep step = Decays{.mass = {1, 1}, .rates = {1, 1e9}, .residual = {5, 100}}.fit();
  EXPECT_FALSE(step.is_useful);
  EXPECT_GT(step.error, 1);
}

TEST(LinearStep, WantsAlgebraicEquationsToHoldAlready) {
  EXPECT_TRUE((Decays{.mass = {1, 0}, .rates = {1, 1}, .residual = {5, 0}}.fit().is_useful));
  EXPECT_FALSE((Decays{.mass = {1, 0}, .rates = {1, 1e9}, .residual = {5, 1e-9}}.fit().is_useful));
}

TEST(LinearStep, AProbeLeavesTheResidualAloneUnlessTheMassHasChanged) {
  const Numbers weights = {1e-3};
  const auto probed = [&](double true_mass, Numbers& residual) {
    Numbers yp = {3};
    add_probe(yp, weights, 10);
    residual = {true_mass * (yp[0] - 2.99)};
    return remove_probe(residual, Numbers{2}, weights, 10);
  };
  Numbers residual;
  EXPECT_TRUE(probed(2, residual));
  EXPECT_NEAR(residual[0], 0.02, 1e-14);
  EXPECT_FALSE(probed(0.5, residual));
  EXPECT_FALSE(probed(1e-8, residual));
}

TEST(LinearStep, IsOfNoUseForAZeroResidual) {
  EXPECT_FALSE((Decays{.mass = {1}, .rates = {1}, .residual = {0}}.fit().is_useful));
}

}  // namespace
}  // namespace smoothdae::method::newton::linear_step_test
