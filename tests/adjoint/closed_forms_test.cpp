// Gradients against closed forms.
#include "adjoint/closed_forms.hpp"

#include <gmock/gmock.h>

#include <cmath>
#include <numbers>

namespace smoothdae::test::closed_forms_test {
namespace {

Options tolerance(double value) {
  return {.rtol = value, .atol = value};
}

double error_of(const ClosedForm& form, const Options& options = tolerance(1e-8)) {
  const GradientResult result = gradient(form.problem, 1, form.objectives, options);
  EXPECT_TRUE(result.ok()) << result.message;
  return form.error(result.gradients);
}

TEST(ClosedForms, TheErrorFallsInStepWithTheTolerance) {
  for (const ClosedForm& form : {hyperbola(), circle(), linear_index_two()}) {
    for (int digits = 4; digits <= 10; ++digits) {
      const double tol = std::pow(10, -digits);
      EXPECT_LT(error_of(form, tolerance(tol)), 2 * tol) << form.problem.y0.size() << " at " << tol;
    }
  }
}

TEST(ClosedForms, SoItDoesWithDifferencesDownToTheirNoise) {
  for (const ClosedForm& form : {hyperbola(), circle(), linear_index_two()}) {
    for (int digits = 4; digits <= 10; digits += 2) {
      const double tol = std::pow(10, -digits);
      EXPECT_LT(error_of(form.without_derivatives(), tolerance(tol)), 2 * tol + 5e-8) << tol;
    }
  }
}

TEST(ClosedForms, HoldUnderEveryController) {
  for (const std::string_view name : Controller::names()) {
    Options options = tolerance(1e-8);
    options.controller = Controller::named(name).value_or(Controller());
    EXPECT_LT(error_of(hyperbola(), options), 1e-6) << name;
    EXPECT_LT(error_of(circle(), options), 1e-5) << name;
  }
}

TEST(ClosedForms, AVariableOfIndexTwoMayInsteadBeLeftOutOfTheErrorTest) {
  ClosedForm form = circle();
  form.problem.indices.clear();
  EXPECT_LT(error_of(form, {.rtol = 1e-7, .atol = 1e-7, .excluded_from_error_test = {2}}), 1e-6);
}

TEST(ClosedForms, OneObjectiveAloneHasTheGradientThatItHasAmongOthers) {
  const ClosedForm form = circle();
  const GradientResult all = gradient(form.problem, 1, form.objectives, tolerance(1e-8));
  for (std::size_t k = 0; k < form.objectives.size(); ++k) {
    const GradientResult one = gradient(form.problem, 1, {form.objectives[k]}, tolerance(1e-8));
    ASSERT_TRUE(one.ok()) << one.message;
    for (const Direction& direction : form.directions) {
      EXPECT_NEAR(one.gradients[0].along(direction), all.gradients[k].along(direction), 3e-8) << k;
    }
  }
}

Problem with_a_scaled_row(Problem problem, std::size_t row, double factor) {
  problem.residual = [=, inner = problem.residual](double t, ConstVector y, ConstVector yp,
                                                   ConstVector p, Vector r) {
    inner(t, y, yp, p, r);
    r[row] *= factor;
  };
  problem.derivative = [=, inner = problem.derivative](double t, ConstVector y, ConstVector yp,
                                                       ConstVector p, Tangents tangents) {
    inner(t, y, yp, p, tangents);
    for (const Tangent& d : tangents) {
      d.result[row] *= factor;
    }
  };
  return problem;
}

TEST(ClosedForms, NothingChangesWhenAnEquationIsMultipliedByAConstant) {
  for (const ClosedForm& form : {hyperbola(), circle()}) {
    const GradientResult plain = gradient(form.problem, 1, form.objectives, tolerance(1e-6));
    for (std::size_t row = 0; row < form.problem.y0.size(); ++row) {
      for (const double factor : {-3.0, 1e-9, 1e9}) {
        const GradientResult scaled = gradient(with_a_scaled_row(form.problem, row, factor), 1,
                                               form.objectives, tolerance(1e-6));
        ASSERT_TRUE(scaled.ok()) << scaled.message;
        EXPECT_NEAR(static_cast<double>(scaled.statistics.backward.steps),
                    static_cast<double>(plain.statistics.backward.steps), 1);
        for (std::size_t k = 0; k < form.objectives.size(); ++k) {
          EXPECT_THAT(scaled.gradients[k].parameters,
                      testing::Pointwise(testing::DoubleNear(1e-8), plain.gradients[k].parameters))
              << row << ' ' << factor;
        }
      }
    }
  }
}

void hyperbola_jacobian(double /*t*/, ConstVector y, ConstVector yp, ConstVector p, double cj,
                        MatrixView a) {
  a(0, 0) = cj * y[1];
  a(0, 1) = yp[0] + p[0] * (2 * y[1] - 1);
  a(1, 0) = -2 * p[1] * y[0];
  a(1, 1) = 1;
}

void hyperbola_pullback(double /*t*/, ConstVector y, ConstVector yp, ConstVector p, Cotangent c) {
  const ConstVector w = c.weights;
  c.y[0] += -2 * p[1] * y[0] * w[1];
  c.y[1] += (yp[0] + p[0] * (2 * y[1] - 1)) * w[0] + w[1];
  c.yp[0] += y[1] * w[0];
  c.p[0] += y[1] * (y[1] - 1) * w[0];
  c.p[1] += -y[0] * y[0] * w[1];
}

TEST(Products, ComeFromThePullbackTheDerivativeTheJacobianOrDifferencesInThatOrder) {
  ClosedForm form = hyperbola();
  form.problem.jacobian = hyperbola_jacobian;
  form.problem.pullback = hyperbola_pullback;
  const auto sources = [&] {
    const GradientResult result = gradient(form.problem, 1, form.objectives, tolerance(1e-8));
    EXPECT_LT(form.error(result.gradients), 2e-8);
    const AdjointStatistics& counts = result.statistics;
    // A Jacobian serves the iteration matrix in any case, with two calls if dF/dy' is kept apart.
    EXPECT_EQ(counts.jacobians > 0, static_cast<bool>(form.problem.jacobian));
    const bool for_products = counts.jacobians > 2 * counts.backward.jacobians;
    return std::vector{counts.pullbacks > 0, counts.tangents > 0, for_products};
  };
  EXPECT_THAT(sources(), testing::ElementsAre(true, false, false));
  form.problem.pullback = {};
  EXPECT_THAT(sources(), testing::ElementsAre(true, false, false));
  form.problem.derivative.transposed = {};
  EXPECT_THAT(sources(), testing::ElementsAre(false, true, false));
  form.problem.derivative = {};
  EXPECT_THAT(sources(), testing::ElementsAre(false, false, true));
  EXPECT_GT(gradient(form.problem, 1, form.objectives).statistics.jacobians, 100);
  form.problem.jacobian = {};
  EXPECT_THAT(sources(), testing::ElementsAre(false, false, false));
}

TEST(Products, AJacobianThatIsOnlyRoughlyRightDoesNotSpoilTheGradient) {
  ClosedForm form = hyperbola().without_derivatives();
  form.problem.jacobian = [](double t, ConstVector y, ConstVector yp, ConstVector p, double cj,
                             MatrixView a) {
    hyperbola_jacobian(t, y, yp, p, cj, a);
    a(0, 1) *= t < 0.5 ? 1.01 : 1;
  };
  EXPECT_LT(error_of(form), 2e-8);
}

// y[i]' = p (y[i-1] - y[i]) from (1, 0, 0, ...), so y[i] = (p t)^i exp(-p t) / i!. Its matrix has
// no entry above the diagonal, so one that was not transposed would be of no use.
Problem chain(std::size_t size) {
  Problem problem{.y0 = std::vector(size, 0.0), .parameters = {2}};
  problem.y0[0] = 1;
  problem.explicit_form = explicit_form_of([](double /*t*/, auto y, auto p, auto f) {
    f[0] = -p[0] * y[0];
    for (std::size_t i = 1; i < y.size(); ++i) {
      f[i] = p[0] * (y[i - 1] - y[i]);
    }
  });
  return problem;
}

AdjointStatistics expect_the_gradient_of_a_chain(const Problem& problem) {
  const Functions fourth{
      1, [](double /*t*/, ConstVector y, ConstVector /*yp*/, Vector f) { f[0] = y[3]; }};
  const GradientResult result = gradient(problem, 1, {{.at_the_end = fourth}}, tolerance(1e-8));
  EXPECT_TRUE(result.ok()) << result.message;
  for (const Gradient& found : result.gradients) {
    const double e = std::exp(-2);
    EXPECT_NEAR(found.parameters[0], 2 * e / 3, 1e-7);
    EXPECT_THAT(std::span(found.y0).first(5),
                testing::Pointwise(testing::DoubleNear(1e-7), {4 * e / 3, 2 * e, 2 * e, e, 0.0}));
  }
  EXPECT_EQ(result.statistics.backward.failed, 0);
  return result.statistics;
}

TEST(Transposes, OfDenseBandAndSparseMatrices) {
  Problem problem = chain(12);
  expect_the_gradient_of_a_chain(problem);
  problem.band = {1, 0};
  expect_the_gradient_of_a_chain(problem);

  problem.explicit_form->derivative = {};
  problem.explicit_form->jacobian = [](double /*t*/, ConstVector /*y*/, ConstVector p,
                                       MatrixView a) {
    for (std::size_t i = 0; i < a.size(); ++i) {
      a(i, i) = -p[0];
      a(i, i - std::min<std::size_t>(i, 1)) += i > 0 ? p[0] : 0;
    }
  };
  EXPECT_GT(expect_the_gradient_of_a_chain(problem).jacobians, 100);
#ifdef SMOOTHDAE_HAS_KLU
  problem.band.reset();
  problem.sparse.emplace();
  for (std::size_t i = 1; i < 12; ++i) {
    problem.sparse->pattern.push_back({i, i - 1});
  }
  EXPECT_GT(expect_the_gradient_of_a_chain(problem).jacobians, 100);
  problem = chain(12);
  problem.sparse.emplace();
  expect_the_gradient_of_a_chain(problem);
#endif
}

TEST(Transposes, OfThePreconditionerAndOfAUsersOwnSolver) {
  Problem problem = chain(12);
  Krylov& krylov = problem.krylov.emplace();
  expect_the_gradient_of_a_chain(problem);

  double cj = 0;
  krylov.set_up = [&](double /*t*/, ConstVector /*y*/, ConstVector /*yp*/, double now) {
    cj = now;
  };
  krylov.precondition = [&](double /*t*/, ConstVector /*y*/, ConstVector /*yp*/, double /*cj*/,
                            Vector b) {
    for (std::size_t i = 0; i < b.size(); ++i) {
      b[i] = (b[i] + (i > 0 ? 2 * b[i - 1] : 0)) / (cj + 2);
    }
  };
  const Statistics untransposed = expect_the_gradient_of_a_chain(problem).backward;
  krylov.precondition_transposed = [&](double /*t*/, ConstVector /*y*/, ConstVector /*yp*/,
                                       double /*cj*/, Vector b) {
    for (std::size_t i = b.size(); i-- > 0;) {
      b[i] = (b[i] + (i + 1 < b.size() ? 2 * b[i + 1] : 0)) / (cj + 2);
    }
  };
  EXPECT_LT(expect_the_gradient_of_a_chain(problem).backward.linear_iterations,
            untransposed.linear_iterations);
  krylov.dimension = 0;
  EXPECT_EQ(expect_the_gradient_of_a_chain(problem).backward.linear_iterations, 0);
}

// x' = -a x from x(0) = c, seen through z = b x.
TEST(Measurements, OfDifferentialAndAlgebraicVariablesAtAnyTimesInAnyOrder) {
  Problem problem{.y0 = {1.5, 3}, .yp0 = {-1.2, -2.4}, .parameters = {0.8, 2}};
  set_residual(problem, [](double /*t*/, auto y, auto yp, auto p, auto r) {
    r[0] = yp[0] + p[0] * y[0];
    r[1] = y[1] - p[1] * y[0];
  });
  const std::vector<Measurement> data = {
      {1, 1, 1, 0.5}, {0.3, 0, 1}, {0, 1, 2.5}, {0.3, 1, 2, 3}, {std::nextafter(0.3, 1), 0, 1},
      {0.7, 0, 0.5},  {1e-9, 0, 1}};
  const auto misfit = [&](const std::vector<Complex>& x) {
    Complex sum = 0;
    for (const auto& [t, index, value, weight] : data) {
      const Complex error = (index == 0 ? 1.0 : x[1]) * x[2] * std::exp(-x[0] * t) - value;
      sum += weight * error * error;
    }
    return std::vector{sum};
  };
  const ClosedForm form{
      problem,
      {{.measurements = data}},
      {0.8, 2, 1.5},
      {Direction::parameter(0), Direction::parameter(1), Direction::initial_value(0)},
      misfit};
  for (const double tol : {1e-4, 1e-7, 1e-10}) {
    EXPECT_LT(error_of(form, tolerance(tol)), 5 * tol);
  }
}

// Dropped from the height c under the gravity a, it keeps the share b of its speed. At t = 1 it is
// on its first rebound.
TEST(Jumps, OfABall) {
  Problem problem{.y0 = {2, 0}, .yp0 = {0, -9}, .parameters = {9, 0.8}};
  set_residual(problem, [](double /*t*/, auto y, auto yp, auto p, auto r) {
    r[0] = yp[0] - y[1];
    r[1] = yp[1] + p[0];
  });
  const auto height = [](double /*t*/, auto y, auto /*yp*/, auto g) { g[0] = y[0]; };
  problem.events = events_of({Crossing::falling}, height);
  problem.events.jumps = {jump_of([](double /*t*/, auto y, auto /*yp*/, auto p, auto after) {
    after[0] = y[0];
    after[1] = -p[1] * y[1];
  })};
  const Functions speed =
      functions_of(1, [](double /*t*/, auto y, auto /*yp*/, auto f) { f[0] = y[1]; });
  const auto values = [](const std::vector<Complex>& x) {
    const Complex fall = std::sqrt(2.0 * x[2] / x[0]);
    const Complex rise = 1.0 - fall;
    const Complex end = x[1] * x[0] * fall * rise - 0.5 * x[0] * rise * rise;
    return std::vector{end, end - x[2]};
  };
  const ClosedForm form{
      problem,
      {{.at_the_end = functions_of(1, height)}, {.integrand = speed}},
      {9, 0.8, 2},
      {Direction::parameter(0), Direction::parameter(1), Direction::initial_value(0)},
      values};
  for (const double tol : {1e-4, 1e-7, 1e-10}) {
    EXPECT_LT(error_of(form, tolerance(tol)), 5 * tol);
  }
}

// y' = -a y from y(0) = c reaches b at T = log(c / b) / a.
TEST(Jumps, ATerminalEventMovesTheEnd) {
  Problem problem{.y0 = {3}, .yp0 = {-6}, .parameters = {2, 1}};
  set_residual(problem,
               [](double /*t*/, auto y, auto yp, auto p, auto r) { r[0] = yp[0] + p[0] * y[0]; });
  problem.events = events_of({Crossing::falling}, [](double /*t*/, auto y, auto /*yp*/, auto p,
                                                     auto g) { g[0] = y[0] - p[1]; });
  problem.events.terminal = true;
  const Functions time =
      functions_of(1, [](double t, auto /*y*/, auto /*yp*/, auto f) { f[0] = t; });
  const Functions value =
      functions_of(1, [](double /*t*/, auto y, auto /*yp*/, auto f) { f[0] = y[0]; });
  const Functions slope =
      functions_of(1, [](double /*t*/, auto /*y*/, auto yp, auto f) { f[0] = yp[0]; });
  const auto values = [](const std::vector<Complex>& x) {
    return std::vector{std::log(x[2] / x[1]) / x[0], (x[2] - x[1]) / x[0], x[1], -x[0] * x[1],
                       x[2] * std::exp(-0.25 * x[0])};
  };
  const ClosedForm form{
      problem,
      {{.at_the_end = time},
       {.integrand = value},
       {.at_the_end = value},
       {.at_the_end = slope},
       {.observations = {{0.25, value}, {0.9, value}}}},
      {2, 1, 3},
      {Direction::parameter(0), Direction::parameter(1), Direction::initial_value(0)},
      values};
  EXPECT_LT(error_of(form), 1e-6);
  const GradientResult result = gradient(problem, 1, form.objectives);
  EXPECT_EQ(result.status, Status::event);
  EXPECT_NEAR(result.last.t, std::log(3) / 2, 1e-6);
}

// The adjoint of y is at rest, and would take the whole way in a few steps.
TEST(Pulses, OneThatTheForwardRunResolvedIsNotSteppedOver) {
  Problem problem{.y0 = {0}, .yp0 = {0}, .parameters = {1}};
  set_residual(problem, [](double t, auto /*y*/, auto yp, auto p, auto r) {
    r[0] = yp[0] - p[0] * std::exp(-1e4 * (t - 0.5) * (t - 0.5));
  });
  const Functions value =
      functions_of(1, [](double /*t*/, auto y, auto /*yp*/, auto f) { f[0] = y[0]; });
  const GradientResult result = gradient(problem, 1, {{.at_the_end = value}}, {.max_step = 0.01});
  ASSERT_TRUE(result.ok()) << result.message;
  EXPECT_NEAR(result.gradients[0].parameters[0], std::sqrt(std::numbers::pi) / 100, 1e-7);
}

}  // namespace
}  // namespace smoothdae::test::closed_forms_test
