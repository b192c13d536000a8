// Pullbacks by reverse mode.

#include <gmock/gmock.h>

#include <array>
#include <cmath>
#include <future>
#include <stdexcept>
#include <string>
#include <vector>

#include "smoothdae/autodiff.hpp"
#include "smoothdae/smoothdae.hpp"

namespace smoothdae::reverse_test {
namespace {

using testing::DoubleNear;
using testing::ElementsAre;
using testing::Pointwise;
using Values = std::vector<double>;

struct Arguments {
  double t = 0;
  Values y{2};
  Values yp{3};
  Values p{5};
  Values weights{1};
};

// The parts in y, y' and p, one after the other.
Values pulled(const Pullback& pullback, const Arguments& at, Evaluation expected = Evaluation::ok) {
  Values all(at.y.size() + at.yp.size() + at.p.size());
  const Vector room(all);
  const Cotangent c{at.weights, room.first(at.y.size()), room.subspan(at.y.size(), at.yp.size()),
                    room.last(at.p.size())};
  EXPECT_EQ(pullback(at.t, at.y, at.yp, at.p, c), expected);
  return all;
}

constexpr auto product = [](double t, auto y, auto yp, auto p, auto f) {
  f[0] = y[0] * yp[0] * p[0] + t * y[0];
};

constexpr auto every_function = [](double /*t*/, auto y, auto /*yp*/, auto f) {
  const auto& a = y[0];
  const auto& b = y[1];
  const std::array all = {abs(-a),     fabs(b),       sqrt(a),           cbrt(-a),
                          exp(a),      exp2(a),       expm1(a),          log(a),
                          log2(a),     log10(a),      log1p(a),          sin(a),
                          cos(a),      tan(a),        asin(a),           acos(a),
                          atan(a),     sinh(a),       cosh(a),           tanh(a),
                          asinh(a),    acosh(b),      atanh(a),          erf(a),
                          erfc(a),     floor(b),      ceil(b),           round(b),
                          trunc(b),    pow(a, b),     pow(-a, 3),        pow(2.0, b),
                          atan2(a, b), hypot(a, b),   fmod(b, a),        copysign(a, -b),
                          min(a, b),   max(a, b),     fmin(a, 0.1),      fmax(0.1, b),
                          a / b,       2 / a - b / 3, (1 - a) * (b - 1), sqrt(max(-a, 0.0)),
                          +a};
  for (std::size_t i = 0; i < f.size(); ++i) {
    f[i] = all.at(i) * all.at(i) + value_of(b) * all.at(i);
  }
};

TEST(Reverse, EveryFunctionAgreesWithForwardMode) {
  constexpr std::size_t count = 45;
  Arguments at{.y = {0.4, 1.7}, .yp = {0, 0}, .p = {}};
  Values by_a(count);
  Values by_b(count);
  const Values along_a = {1, 0};
  const Values along_b = {0, 1};
  const std::array tangents = {Tangent{along_a, at.yp, {}, by_a},
                               Tangent{along_b, at.yp, {}, by_b}};
  derivative_of(every_function)(0, at.y, at.yp, at.p, tangents);
  const Pullback pullback = pullback_of(every_function);
  for (std::size_t i = 0; i < count; ++i) {
    at.weights.assign(count, 0);
    at.weights[i] = 1;
    const Values expected = {by_a[i], by_b[i], 0, 0};
    ASSERT_TRUE(std::isfinite(by_a[i] + by_b[i])) << i;
    EXPECT_THAT(pulled(pullback, at), Pointwise(DoubleNear(1e-12), expected)) << i;
  }
}

TEST(Reverse, TemporariesCanBeNamedReusedAndUpdated) {
  const Pullback pullback = pullback_of([](double /*t*/, auto y, auto yp, auto p, auto f) {
    const auto rate = y[0] * p[0];
    f[0] = rate;
    f[0] += rate * yp[0];
    f[0] *= f[0];
    f[0] -= 1;
    f[0] /= 2;
  });
  EXPECT_THAT(pulled(pullback, {}), ElementsAre(800, 400, 320));  // Of (y p (1 + y'))^2 / 2.
}

TEST(Reverse, RecordsOnlyWhenThePointChanges) {
  int calls = 0;
  const Pullback pullback = pullback_of([&](double t, auto y, auto yp, auto p, auto f) {
    ++calls;
    product(t, y, yp, p, f);
  });
  EXPECT_THAT(pulled(pullback, {}), ElementsAre(15, 10, 6));
  EXPECT_THAT(pulled(pullback, {.weights = {2}}), ElementsAre(30, 20, 12));
  EXPECT_EQ(calls, 1);
  EXPECT_THAT(pulled(pullback, {.t = 1}), ElementsAre(16, 10, 6));
  EXPECT_THAT(pulled(pullback, {.t = 1, .y = {1}}), ElementsAre(16, 5, 3));
  EXPECT_THAT(pulled(pullback, {.t = 1, .y = {1}, .yp = {1}}), ElementsAre(6, 5, 1));
  EXPECT_THAT(pulled(pullback, {.t = 1, .y = {1}, .yp = {1}, .p = {1}}), ElementsAre(2, 1, 1));
  EXPECT_EQ(calls, 5);
}

TEST(Reverse, FollowsBranchesRefusalsAndExceptions) {
  const Pullback pullback = pullback_of([](double /*t*/, auto y, auto /*yp*/, auto f) {
    if (y[0] == 0) {
      throw std::domain_error("zero");
    }
    f[0] = y[0] > 1 ? y[0] * y[0] : 3 * y[0];
    return y[0] < 0 ? Evaluation::refuse : Evaluation::ok;
  });
  for (int again = 0; again < 2; ++again) {
    EXPECT_THAT(pulled(pullback, {}), ElementsAre(4, 0, 0));
    EXPECT_THAT(pulled(pullback, {.y = {0.5}}), ElementsAre(3, 0, 0));
    EXPECT_THAT(pulled(pullback, {.y = {-1}}, Evaluation::refuse), ElementsAre(0, 0, 0));
    EXPECT_THAT(pulled(pullback, {.y = {-1}}, Evaluation::refuse), ElementsAre(0, 0, 0));
    EXPECT_THROW(pulled(pullback, {.y = {0}}), std::domain_error);
    EXPECT_THROW(pulled(pullback, {.y = {0}}), std::domain_error);
  }
}

TEST(Reverse, RefusesWrongSizesAndAllowsNesting) {
  const Pullback inner = pullback_of(product);
  const Arguments at;
  EXPECT_THROW(inner(0, at.y, at.yp, at.p, {at.weights}), std::invalid_argument);
  const Pullback outer = pullback_of(
      [&](double /*t*/, auto y, auto /*yp*/, auto f) { f[0] = pulled(inner, {})[0] * y[0]; });
  EXPECT_THAT(pulled(outer, {}), ElementsAre(15, 0, 0));
}

TEST(Reverse, AnInfiniteSlopeDoesNoHarmUnderAWeightOfZero) {
  const Pullback pullback = pullback_of([](double /*t*/, auto y, auto yp, auto f) {
    f[0] = sqrt(y[0]) + yp[0];
    f[1] = y[0] * yp[0];
  });
  EXPECT_THAT(pulled(pullback, {.y = {0}, .weights = {0, 1}}), ElementsAre(3, 0, 0));
}

TEST(Reverse, ThreadsMayCopyAPullbackThatHasBeenUsed) {
  const Pullback original = pullback_of(product);
  EXPECT_THAT(pulled(original, {}), ElementsAre(15, 10, 6));
  const auto work = [&](double first) {
    const Pullback own = original;  // NOLINT(performance-unnecessary-copy-initialization)
    for (int i = 0; i < 300; ++i) {
      const double t = first + i;
      EXPECT_THAT(pulled(own, {.t = t}), ElementsAre(15 + t, 10, 6));
    }
  };
  const std::array threads = {std::async(std::launch::async, work, 0),
                              std::async(std::launch::async, work, 1000)};
  work(2000);
}

TEST(Reverse, GoesWithTheDerivativeWhenThatIsReplaced) {
  Problem problem{.y0 = {1}, .yp0 = {-1}, .parameters = {1}};
  set_residual(problem, product);
  problem.residual = [](double /*t*/, ConstVector y, ConstVector yp, ConstVector p, Vector r) {
    r[0] = yp[0] + p[0] * y[0];
  };
  problem.derivative = {};
  const GradientResult result = gradient(problem, 1, {{.measurements = {{1, 0, 0}}}});
  EXPECT_NEAR(result.gradients.at(0).parameters[0], -2 * std::exp(-2), 1e-5);
}

// y = y0 exp(-p t), so y(1)^2 = y0^2 exp(-2 p).
TEST(Reverse, GivesTheGradientOfAResidualAndOfAnExplicitForm) {
  Problem implicit{.y0 = {3}, .yp0 = {-1.5}, .parameters = {0.5}};
  Problem form = implicit;
  set_residual(implicit,
               [](double /*t*/, auto y, auto yp, auto p, auto r) { r[0] = yp[0] + p[0] * y[0]; });
  form.explicit_form = explicit_form_of(
      [](double /*t*/, auto y, auto p, auto f) { f[0] = -2 * p[0] * y[0]; }, {{0, 0, 2}});
  const auto square = [](double /*t*/, auto y, auto /*yp*/, auto f) { f[0] = y[0] * y[0]; };
  const Objective objective{.at_the_end = functions_of(1, square)};
  for (const Problem& problem : {implicit, form}) {
    const GradientResult result = gradient(problem, 1, {objective}, {.rtol = 1e-9, .atol = 1e-9});
    ASSERT_TRUE(result.ok()) << result.message;
    EXPECT_NEAR(result.gradients[0].parameters[0], -18 * std::exp(-1), 1e-6);
    EXPECT_NEAR(result.gradients[0].y0[0], 6 * std::exp(-1), 1e-6);
    EXPECT_GT(result.statistics.pullbacks, 0);
  }
}

TEST(Reverse, AFunctionMayGrowLarge) {
  const Pullback growing = pullback_of([](double t, auto y, auto yp, auto f) {
    f[0] = 0;
    for (int i = 0; i < t; ++i) {
      f[0] += y[0] * yp[0];
    }
  });
  for (const double t : {1.0, 1e6, 10.0}) {
    EXPECT_THAT(pulled(growing, {.t = t}), ElementsAre(3 * t, 2 * t, 0));
  }
}

}  // namespace
}  // namespace smoothdae::reverse_test
