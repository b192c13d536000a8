// Series in time, index reduction and partitioning, against closed forms.
#include <gmock/gmock.h>

#include <cmath>
#include <stdexcept>

#include "smoothdae/solver.hpp"
#include "smoothdae/structure.hpp"

namespace smoothdae::structure::reduction_test {
namespace {

using testing::DoubleNear;
using testing::HasSubstr;
using testing::Pointwise;
using Numbers = std::vector<double>;

// A series that is right to its last term gives f(x(h)) but for h^6.
TEST(Taylor, GivesTheSeriesOfEachFunction) {
  const auto check = [](const auto& f) {
    constexpr double h = 0.01;
    const Series t = Series::line(0, 1);
    const Series series = f(0.4 + t - 2 * t * t);
    double sum = 0;
    for (std::size_t k = Series::size; k-- > 0;) {
      sum = sum * h + series[k];
    }
    EXPECT_NEAR(sum, f(0.4 + h - 2 * h * h), 1e-9);
    EXPECT_GT(std::abs(series[4]) * std::pow(h, 4), 2e-9);
  };
  using namespace std;  // NOLINT(google-build-using-namespace): for the functions of a double.
  check([](auto x) { return sqrt(x) / (1 + x); });
  check([](auto x) { return exp(x) - log(x) + log10(fabs(x)) + pow(-x, 0 * x + 2); });
  check([](auto x) { return sin(x) * cos(2 * x) + tan(x); });
  check([](auto x) { return asin(x) + 3 * acos(x); });
  check([](auto x) { return atan(x) + atan2(x, -x * x) + hypot(x, 1 - x); });
  check([](auto x) { return sinh(x) + cosh(x) + tanh(-x); });
  check([](auto x) { return pow(x, 1.5) + pow(x - 0.4, 2) + pow(x, x) + pow(1 + x, -2); });
  check([](auto x) { return abs(-x * x) + max(x, x * x) * min(x, x * x); });
}

constexpr auto swing = [](auto /*t*/, auto y, auto yp, auto g, auto r) {
  r[0] = yp[0] - y[2];
  r[1] = yp[1] - y[3];
  r[2] = yp[2] + y[4] * y[0];
  r[3] = yp[3] + y[4] * y[1] + g[0];
  r[4] = y[0] * y[0] + y[1] * y[1] - 1;
};

Numbers first(std::size_t count, const Numbers& all) {
  return {all.data(), all.data() + count};
}

// The tension is v^2 - g y.
TEST(Reduction, KeepsConsistentValuesAndFindsTheRest) {
  const Reduction moving = reduce({.y0 = {0.6, -0.8, 1.6, 1.2, 0}, .parameters = {10}}, swing);
  ASSERT_TRUE(moving.ok()) << moving.message;
  EXPECT_THAT(first(5, moving.problem.y0),
              Pointwise(DoubleNear(1e-12), {0.6, -0.8, 1.6, 1.2, 12.0}));
  EXPECT_THAT(moving.problem.names.variables, testing::Contains("y[0]''"));

  const Reduction off = reduce({.y0 = {3, -4, 0, 5, 0}, .parameters = {10}}, swing);
  EXPECT_THAT(first(5, off.problem.y0), Pointwise(DoubleNear(1e-5), {0.6, -0.8, 2.4, 1.8, 17.0}));
}

// A quarter of the period is K(1 / sqrt 2).
TEST(Reduction, SwingsThePendulumThroughItsLowestPoint) {
  for (const TargetIndex target : {TargetIndex::one, TargetIndex::two}) {
    const Reduction reduced = reduce({.y0 = {1, 0, 0, 0, 0}, .parameters = {1}}, swing, target);
    EXPECT_EQ(std::ranges::max(reduced.problem.indices), static_cast<int>(target));
    const Result result = solve(reduced.problem, {1.8540746773}, {.rtol = 1e-8, .atol = 1e-8});
    ASSERT_TRUE(result.ok()) << result.message;
    EXPECT_THAT(first(5, result.last.y),
                Pointwise(DoubleNear(1e-6), {0.0, -1.0, -std::sqrt(2), 0.0, 3.0}));
  }
}

// y[0] = sin t, and each further variable is the slope of the one before.
constexpr auto slopes = [](auto t, auto y, auto yp, auto r) {
  using std::sin;
  r[0] = y[0] - sin(t);
  for (std::size_t i = 1; i < y.size(); ++i) {
    r[i] = yp[i - 1] - y[i];
  }
};

TEST(Reduction, GoesUpToIndexSix) {
  const Reduction reduced = reduce({.y0 = Numbers(6), .band = Band{1, 0}}, slopes);
  ASSERT_TRUE(reduced.ok()) << reduced.message;
  EXPECT_EQ(reduced.analysis.index, 6);
  const Result result = solve(reduced.problem, {2}, {.rtol = 1e-6, .atol = 1e-6});
  ASSERT_TRUE(result.ok()) << result.message;
  EXPECT_NEAR(result.last.y[5], std::cos(2), 1e-5);
  EXPECT_THAT(reduce({.y0 = Numbers(7)}, slopes).message, HasSubstr("needs 6 differentiations"));
}

// x = a(t) u with u = cos t, where a vanishes at the start or until later.
TEST(Reduction, NeverSolvesEquationsWithATermMissing) {
  const auto solved_with = [](double delay) {
    const auto residual = [delay](auto t, auto y, auto yp, auto r) {
      using std::cos;
      r[0] = y[0] - cos(t);
      r[1] = yp[1] - y[2];
      r[2] = y[1] - (t > delay ? 1 - cos(t - delay) : 0 * t) * y[0];
    };
    return solve(reduce({.y0 = {1, 0, 0}}, residual).problem, {1});
  };
  EXPECT_NEAR(solved_with(0).last.y[2], std::sin(2) - std::sin(1), 1e-5);
  EXPECT_FALSE(solved_with(0.5).ok());
}

TEST(Reduction, TakesAPendulumInMillimetresToIndexOne) {
  const auto in_millimetres = [](auto t, auto y, auto yp, auto g, auto r) {
    swing(t, y, yp, g, r);
    r[4] -= 1e6 - 1;
  };
  const Reduction reduced =
      reduce({.y0 = {1000, 0, 0, 0, 0}, .parameters = {1000}}, in_millimetres, TargetIndex::one);
  const Result result = solve(reduced.problem, {1.8540746773}, {.max_steps = 2000});
  ASSERT_TRUE(result.ok()) << result.message;
  EXPECT_NEAR(result.last.y[4], 3, 1e-4);
}

TEST(Reduction, SaysWhyItCannot) {
  EXPECT_THAT(reduce({.y0 = Numbers(5), .parameters = {1}}, swing).message, HasSubstr("cancel"));
  EXPECT_THAT(reduce({}, slopes).message, HasSubstr("y0 is empty"));
  EXPECT_THAT(reduce({.y0 = {0}, .breakpoints = {1}}, slopes).message,
              HasSubstr("reduced problem"));
  EXPECT_FALSE(reduce_series({.y0 = {0}}, {}, TargetIndex::two).ok());
  const auto imaginary = [](auto /*t*/, auto y, auto /*yp*/, auto r) { r[0] = y[0] * y[0] + 1; };
  EXPECT_THAT(reduce({.y0 = {0.7}}, imaginary).message, HasSubstr("no consistent initial values"));
}

// The root has a value only after the start, which is enough for the analysis.
TEST(Reduction, FindsNoValuesWhereTheResidualIsNotFinite) {
  const auto late = [](auto t, auto y, auto /*yp*/, auto r) {
    using std::sqrt;
    r[0] = y[0] - sqrt(t - 1e-6);
  };
  const Reduction reduced = reduce({.y0 = {1}}, late);
  EXPECT_FALSE(reduced.ok());
  EXPECT_THAT(reduced.message, HasSubstr("no consistent initial values"));
}

TEST(Reduction, FailsWhereTheDerivativeRefuses) {
  const auto residual = [](double /*t*/, ConstVector y, ConstVector /*yp*/, Vector r) {
    r[0] = y[0] - 2;
  };
  const auto in_series = [](const Series& /*t*/, auto y, auto /*yp*/, auto /*p*/, auto r) {
    r[0] = y[0] - 2;
    return Evaluation::ok;
  };
  const auto refusing = [](double, ConstVector, ConstVector, Tangents) {
    return Evaluation::refuse;
  };
  const Reduction reduced = reduce_series({.residual = residual, .y0 = {1}, .derivative = refusing},
                                          in_series, TargetIndex::two);
  EXPECT_EQ(reduced.analysis.status, Status::failed);
  EXPECT_THAT(reduced.message, HasSubstr("no derivatives"));
}

// The wish s[0] = 0 takes w = -s[1], and leaves s[1]' = (p - 1) s[1].
constexpr auto steered = [](auto t, auto s, auto w, auto p, auto f, auto g) {
  f[0] = -s[0] + s[1] + w[0];
  f[1] = -s[1] - p[0] * w[0];
  g[0] = s[0];
  g[1] = s[1] - t;
};

PathModel steering(double gain) {
  return {
      .states = {0, 1}, .algebraic = {0}, .parameters = {gain}, .roles = {Role::path, Role::path}};
}

TEST(Partition, AdmitsAWishOnlyIfTheDynamicsStayStable) {
  const Partition calm = partition(steering(0.5), steered);
  EXPECT_EQ(calm.decisions[0].placement, Placement::index_2);
  EXPECT_NEAR(calm.decisions[0].growth_without, -0.5, 1e-8);
  EXPECT_NEAR(calm.decisions[0].growth_with, -0.5, 1e-8);
  EXPECT_NEAR(calm.algebraic[0], -1, 1e-9);
  EXPECT_THAT(calm.report(steering(0.5)),
              HasSubstr("g[1]: to the optimiser; no algebraic variable is left"));

  PathModel wild = steering(5);
  EXPECT_EQ(partition(wild, steered).decisions[0].placement, Placement::optimizer);
  EXPECT_NEAR(partition(wild, steered).decisions[0].growth_with, 4, 1e-8);
  wild.interval = 0.2;
  EXPECT_EQ(partition(wild, steered).decisions[0].placement, Placement::index_2);
  wild = steering(5);
  wild.roles[0] = Role::physical;
  EXPECT_EQ(partition(wild, steered).decisions[0].placement, Placement::index_2);
}

TEST(Partition, IsNotMisledByUnitsOrAGuessOfZero) {
  const auto steel = [](auto /*t*/, auto s, auto w, auto p, auto f, auto g) {
    f[0] = f[1] = -w[0] / p[0];
    g[0] = 1e-9 * (w[0] - p[0] * s[1]);
    g[1] = s[0];
  };
  const Partition found = partition(steering(2e11), steel);
  EXPECT_EQ(found.decisions[0].placement, Placement::index_1);
  EXPECT_NEAR(found.algebraic[0], 2e11, 1);
}

TEST(Partition, IsFormulatedAsADaeWithWhatItLeaves) {
  const PathModel model = steering(0.5);
  Partition chosen = partition(model, steered);
  Formulation made = formulate(model, chosen, steered);
  made.dae.derived = made.left;
  const Result result = solve(made.dae, {2}, {.rtol = 1e-8});
  ASSERT_TRUE(result.ok()) << result.message;
  EXPECT_THAT(result.last.y, Pointwise(DoubleNear(1e-6), {0.0, std::exp(-1), -std::exp(-1)}));
  EXPECT_THAT(result.last.derived, Pointwise(DoubleNear(1e-6), {std::exp(-1) - 2}));

  chosen.decisions[0].placement = Placement::optimizer;
  EXPECT_EQ(formulate(model, chosen, steered).dae.parameters.size(), 2);
  chosen.decisions[1].placement = Placement::index_1;
  EXPECT_THROW(static_cast<void>(formulate(model, chosen, steered)), std::invalid_argument);
  EXPECT_THROW(static_cast<void>(formulate(model, {}, steered)), std::invalid_argument);
}

TEST(Partition, SaysWhatItCannotDo) {
  const auto hopeless = [](auto /*t*/, auto s, auto w, auto /*p*/, auto f, auto g) {
    f[0] = f[1] = s[0];
    g[0] = w[0] * w[0] + w[0] + 1;
    g[1] = s[1];
  };
  const std::string report = partition(steering(1), hopeless).report(steering(1));
  EXPECT_THAT(report, HasSubstr("no value of variable[2] was found"));
  EXPECT_THAT(report, HasSubstr("its index is above 3"));
  EXPECT_THAT(partition(steering(1), [](auto...) {}).message, HasSubstr("not stored"));
  EXPECT_THAT(partition(steering(std::nan("")), steered).message,
              HasSubstr("parameters[0] is nan"));
  EXPECT_THAT(partition(steering(1), {}).message, HasSubstr("not set"));
}

// A cart that is to stay where it is, and is pushed by w.
TEST(Partition, LeavesAWishOfIndexThreeToTheOptimiser) {
  const auto cart = [](auto /*t*/, auto s, auto w, auto /*p*/, auto f, auto g) {
    f[0] = s[1];
    f[1] = w[0] - 2;
    g[0] = s[0];
  };
  PathModel model{.states = {0, 0}, .algebraic = {0}, .roles = {Role::path}};
  EXPECT_THAT(partition(model, cart).report(model),
              HasSubstr("to the optimiser; its index is 3 or more, and it is not physical"));
  model.roles = {Role::physical};
  const Partition held = partition(model, cart);
  EXPECT_EQ(held.decisions[0].placement, Placement::differentiated);
  EXPECT_NEAR(held.algebraic[0], 2, 1e-9);
}

// The first step of Newton's method lands where the constraint is flat.
TEST(Partition, GivesUpAConstraintThatLosesItsSlope) {
  const auto clipped = [](auto /*t*/, auto s, auto w, auto /*p*/, auto f, auto g) {
    f[0] = -s[0];
    g[0] = 1 + max(1 - w[0] * w[0], 0 * w[0]);
  };
  const PathModel model{.states = {1}, .algebraic = {0.5}, .roles = {Role::path}};
  const Partition found = partition(model, clipped);
  EXPECT_THAT(found.report(model), HasSubstr("to the optimiser; no value of variable[1]"));
  EXPECT_EQ(found.algebraic, model.algebraic);
}

// The first constraint pins the only state, so no error is left to grow.
TEST(Partition, AdmitsAWishWhereNoStateIsFree) {
  const auto pinned = [](auto t, auto s, auto w, auto /*p*/, auto f, auto g) {
    f[0] = w[0];
    g[0] = s[0] - t;
    g[1] = w[1] - 3;
  };
  const PathModel model{.states = {0}, .algebraic = {0, 0}, .roles = {Role::physical, Role::path}};
  const Partition found = partition(model, pinned);
  EXPECT_EQ(found.decisions[1].placement, Placement::index_1) << found.report(model);
  EXPECT_THAT(found.algebraic, Pointwise(DoubleNear(1e-9), {1.0, 3.0}));
}

// The root has a value at the guess, but none where the first constraint holds.
TEST(Partition, FailsAtSlopesThatHaveNoSingularValues) {
  const auto rooted = [](auto /*t*/, auto s, auto w, auto /*p*/, auto f, auto g) {
    f[0] = -s[0];
    g[0] = w[0] + 1;
    g[1] = w[1] * sqrt(w[0]) - 1;
  };
  const PathModel model{
      .states = {1}, .algebraic = {1, 1}, .roles = {Role::physical, Role::physical}};
  const Partition found = partition(model, rooted);
  EXPECT_FALSE(found.ok()) << found.report(model);
  EXPECT_THAT(found.message, HasSubstr("g[1] cannot be placed: its slopes are not finite"));
}

// Once w[1] is 1, the root has no value above w[0] = 0.
TEST(Partition, PassesOverAVariableWithoutASlope) {
  const auto rooted = [](auto /*t*/, auto s, auto w, auto /*p*/, auto f, auto g) {
    f[0] = -s[0];
    g[0] = w[1] - 1;
    g[1] = w[2] - 3 + (w[1] > 0.5 && w[0] > 0 ? sqrt(-w[0]) : 0 * w[0]);
  };
  const PathModel model{
      .states = {1}, .algebraic = {0, 0, 0}, .roles = {Role::physical, Role::physical}};
  const Partition found = partition(model, rooted);
  ASSERT_TRUE(found.ok()) << found.message;
  EXPECT_THAT(found.algebraic, Pointwise(DoubleNear(1e-9), {0.0, 1.0, 3.0}));
}

// Each slope is finite, but A + A^T is not.
TEST(Partition, FailsAtDynamicsThatHaveNoEigenvalues) {
  const auto violent = [](auto /*t*/, auto s, auto w, auto /*p*/, auto f, auto g) {
    f[0] = 1e308 * s[1];
    f[1] = 1e308 * s[0];
    g[0] = w[0] - 1;
  };
  const PathModel model{.states = {0, 0}, .algebraic = {0}, .roles = {Role::physical}};
  const Partition found = partition(model, violent);
  EXPECT_FALSE(found.ok()) << found.report(model);
  EXPECT_THAT(found.message, HasSubstr("g[0] cannot be placed: the logarithmic norm"));
}

TEST(Partition, LeavesAWishAtWhichTheDynamicsHaveNoValue) {
  const auto rooted = [](auto /*t*/, auto s, auto w, auto /*p*/, auto f, auto g) {
    f[0] = -s[0] * sqrt(w[0]);
    g[0] = w[0] + 1;
  };
  const PathModel model{.states = {1}, .algebraic = {1}, .roles = {Role::path}};
  const Partition found = partition(model, rooted);
  ASSERT_TRUE(found.ok()) << found.message;
  EXPECT_EQ(found.decisions[0].placement, Placement::optimizer);
  EXPECT_EQ(found.decisions[0].growth_with, HUGE_VAL);
}

}  // namespace
}  // namespace smoothdae::structure::reduction_test
