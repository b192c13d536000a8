// The derivatives of the discretised problem against differences of its values, on a problem that
// has every feature, in every form that a model can take.
#include <gmock/gmock.h>

#include <array>
#include <cmath>
#include <numeric>
#include <string>
#include <tuple>
#include <utility>

#include "smoothdae/autodiff.hpp"
#include "smoothdae/optimal.hpp"

namespace smoothdae::optimal::test::derivatives_test {
namespace {

using Numbers = std::vector<double>;

// p = (u, k, v, a, mode), and y[2] is algebraic.
constexpr auto slopes = [](double t, auto y, auto p, auto f) {
  f[0] = y[1] + p[2] * std::sin(t);
  f[1] = p[0] - p[1] * y[2] * p[4];
  f[2] = y[0] * (1 + p[0] * p[0] / 4) - y[2];
};

constexpr auto residual = [](double t, auto y, auto yp, auto p, auto r) {
  slopes(t, y, p, r);
  r[0] = yp[0] - r[0];
  r[1] = yp[1] - r[1];
  r[2] = -r[2];
};

// A pullback from a derivative, one entry at a time.
Pullback pullback_by(const Derivative& derivative) {
  return [derivative](double t, ConstVector y, ConstVector yp, ConstVector p, Cotangent c) {
    Numbers column(c.weights.size());
    const auto along = [&](const Tangent& d) {
      derivative(t, y, yp, p, Tangents(&d, 1));
      return std::inner_product(column.begin(), column.end(), c.weights.begin(), 0.0);
    };
    const Numbers zero(y.size());
    for (std::size_t j = 0; j < y.size(); ++j) {
      Numbers unit = zero;
      unit[j] = 1;
      c.y[j] += along({unit, zero, {}, column});
      if (!c.yp.empty()) {
        c.yp[j] += along({zero, unit, {}, column});
      }
    }
    for (std::size_t j = 0; j < p.size(); ++j) {
      const Entry entry{j, 1};
      c.p[j] += along({zero, zero, {{&entry, 1}}, column});
    }
  };
}

// dF/dy + cj dF/dy'
std::array<Numbers, 3> matrix_at(ConstVector p, double cj) {
  return {{{cj, -1, 0}, {0, cj, p[1] * p[4]}, {-(1 + p[0] * p[0] / 4), 0, 1}}};
}

void fill(MatrixView a, const std::array<Numbers, 3>& matrix, double factor) {
  for (std::size_t e = 0; e < 9; ++e) {
    a(e / 3, e % 3) = factor * matrix[e / 3][e % 3];
  }
}

// An exact solver in the place of GMRES, so that a wrong factor would show.
Krylov own_solver() {
  const auto solve_for = [](double /*t*/, ConstVector /*y*/, ConstVector /*yp*/, ConstVector p,
                            double cj, Vector b) {
    const double k = p[1] * p[4];
    const double g = 1 + p[0] * p[0] / 4;
    const double x = (cj * b[0] + b[1] - k * b[2]) / (cj * cj + k * g);
    b[1] = cj * x - b[0];
    b[2] += g * x;
    b[0] = x;
  };
  const auto multiply = [](double /*t*/, ConstVector /*y*/, ConstVector /*yp*/, ConstVector p,
                           double cj, ConstVector v, Vector av) {
    for (std::size_t i = 0; i < 3; ++i) {
      av[i] = std::inner_product(v.begin(), v.end(), matrix_at(p, cj)[i].begin(), 0.0);
    }
  };
  return {.set_up = [](double, ConstVector, ConstVector, double) {},
          .precondition = solve_for,
          .multiply = multiply};
}

const std::vector<std::string> forms = {"plain",           "automatic",      "pulled",
                                        "jacobian",        "krylov",         "explicit",
                                        "explicit_pulled", "explicit_krylov"};

smoothdae::Problem model_in(const std::string& form) {
  smoothdae::Problem model{.t0 = 0.5, .y0 = {1, 0, 0}, .parameters = {0.3, 2, 0.5, 1, 1}};
  if (form.starts_with("explicit")) {
    model.explicit_form = explicit_form_of(slopes, {{0, 0, 1}, {1, 1, 1}});
  } else {
    set_residual(model, residual);
    model.derivative = form == "plain" ? Derivative() : model.derivative;
  }
  if (form == "pulled") {
    model.pullback = pullback_by(model.derivative);
  } else if (form == "jacobian") {
    model.jacobian = [](double, ConstVector, ConstVector, ConstVector p, double cj, MatrixView a) {
      fill(a, matrix_at(p, cj), 1);
    };
  } else if (form == "explicit_pulled") {
    const Pullback pull = pullback_by(
        derivative_of([](double t, auto y, auto /*yp*/, auto p, auto f) { slopes(t, y, p, f); }));
    model.explicit_form->pullback = [pull](double t, ConstVector y, ConstVector p, Cotangent c) {
      return pull(t, y, y, p, {c.weights, c.y, {}, c.p});
    };
    model.explicit_form->jacobian = [](double, ConstVector, ConstVector p, MatrixView a) {
      fill(a, matrix_at(p, 0), -1);
    };
  } else if (form.ends_with("krylov")) {
    model.krylov = own_solver();
  }
  return model;
}

Problem everything(const std::string& form) {
  const auto made = [&](std::size_t count, auto f) {
    Functions functions = functions_of(count, f);
    functions.pullback = form.ends_with("pulled") ? pullback_by(functions.derivative) : Pullback();
    functions.derivative = form == "plain" ? Derivative() : functions.derivative;
    return functions;
  };
  const Functions mixed = made(2, [](double t, auto y, auto yp, auto p, auto f) {
    f[0] = y[0] * y[2] + p[0] * p[2] * t;
    f[1] = yp[1] * yp[1] / 4 + p[1] * std::cos(t);
  });
  const Functions kick = made(3, [](double t, auto y, auto /*yp*/, auto p, auto after) {
    after[0] = y[0] + t * p[1] / 10;
    after[1] = -y[1] * y[2];
    after[2] = y[2];
  });
  return {
      .model = model_in(form),
      .stages = {{.duration = 0.6, .intervals = 2},
                 {.duration = 0.5,
                  .free_duration = Bounds{0.1, 2},
                  .jump = {kick.values, kick.derivative}},
                 {.duration = 0.3, .settings = {{4, 0.5}}},
                 {.duration = 0.4, .intervals = 2, .free_duration = Bounds{0.1, 2}}},
      .parameters = {{.index = 3, .initial_value_of = 0}, {.index = 1, .logarithmic = true}},
      .controls = {{.index = 2}, {.index = 0, .degree = 2, .continuous = true, .initial = 0.1}},
      .objectives = {{.integrand = mixed, .at_the_end = mixed},
                     {.observations = {{0.7, mixed}},
                      .measurements = {{0.5, 2, 1}, {0.9, 0, 2, 3}}}},
      .weights = {0.5, -2},
      .constraints = {{.functions = mixed, .bounds = {-50, 50}, .where = AtTheEnd{1}, .scale = 3},
                      {.states = {1, 2}, .bounds = {-9, 9}, .where = AlongThePath{{0, 1}}},
                      {.functions = mixed, .bounds = {-50, 50}, .where = AtTime{1}}}};
}

// The objective, and then the constraints.
Numbers values_at(const Program& program, const Numbers& x) {
  Numbers all(1 + program.constraints.size());
  EXPECT_EQ(program.values(x, all[0], Vector(all).subspan(1)), Evaluation::ok);
  return all;
}

// Along one direction in which every variable moves, each at a rate of its own.
void expect_true_derivatives(const Problem& problem, Options options, double tolerance) {
  options.integration = {.rtol = 1e-9, .atol = 1e-9};
  const Discretization discretisation(problem, options);
  ASSERT_TRUE(discretisation.ok());
  const Program& program = discretisation.program();
  const auto rate = [](std::size_t j) { return std::sin(1 + 3 * static_cast<double>(j)); };
  const auto point = [&](double along) {
    Numbers x = program.guess;
    for (std::size_t j = 0; j < x.size(); ++j) {
      x[j] += 0.2 * std::cos(static_cast<double>(j)) + along * rate(j);
    }
    return x;
  };
  Numbers gradient(program.guess.size());
  Numbers jacobian(program.pattern.size());
  ASSERT_EQ(program.derivatives(point(0), gradient, jacobian), Evaluation::ok);
  Numbers found(1 + program.constraints.size());
  for (std::size_t j = 0; j < gradient.size(); ++j) {
    found[0] += gradient[j] * rate(j);
  }
  for (std::size_t e = 0; e < jacobian.size(); ++e) {
    found[1 + program.pattern[e].row] += jacobian[e] * rate(program.pattern[e].column);
  }
  constexpr double step = 3e-4;
  const Numbers ahead = values_at(program, point(step));
  const Numbers behind = values_at(program, point(-step));
  for (std::size_t i = 0; i < found.size(); ++i) {
    const double expected = (ahead[i] - behind[i]) / (2 * step);
    EXPECT_NEAR(found[i], expected, tolerance * (1 + std::abs(expected))) << "function " << i;
  }
}

class Derivatives : public testing::TestWithParam<std::string> {};
INSTANTIATE_TEST_SUITE_P(Of, Derivatives, testing::ValuesIn(forms),
                         [](const auto& named) { return named.param; });

TEST_P(Derivatives, HandedOnFromIntervalToInterval) {
  expect_true_derivatives(everything(GetParam()), {.gradients = Gradients::forward}, 3e-5);
}

TEST_P(Derivatives, OfEachIntervalByItself) {
  expect_true_derivatives(everything(GetParam()), {.shooting = Shooting::multiple}, 3e-5);
}

TEST_P(Derivatives, ByTheAdjoint) {
  Problem problem = everything(GetParam());
  problem.constraints.erase(problem.constraints.begin() + 1);
  expect_true_derivatives(problem, {.gradients = Gradients::adjoint}, 3e-5);
}

TEST(DerivativesByDifferences, AgreeToo) {
  for (const Shooting shooting : {Shooting::single, Shooting::multiple}) {
    expect_true_derivatives(everything("explicit"),
                            {.shooting = shooting, .gradients = Gradients::differences}, 3e-5);
  }
}

TEST(DerivativesAcrossEvents, FollowTheirTimes) {
  Problem problem = everything("automatic");
  problem.model.breakpoints = {0.65};
  problem.model.events = events_of(
      {Crossing::rising},
      [](double t, auto y, auto /*yp*/, auto p, auto g) { g[0] = t - 2 + y[0] * p[1] / 50; });
  problem.model.events.jumps = {jump_of([](double t, auto y, auto /*yp*/, auto after) {
    std::ranges::copy(y, after.begin());
    after[1] += t;
  })};
  expect_true_derivatives(problem, {.gradients = Gradients::forward}, 3e-5);
  problem.constraints.clear();
  expect_true_derivatives(problem, {.gradients = Gradients::adjoint}, 3e-5);
}

TEST(Discretization, HasASparseJacobianForMultipleShooting) {
  Problem problem = everything("explicit");
  problem.constraints.clear();
  const auto entries_with = [&](std::size_t intervals) {
    problem.stages = {{.duration = 1, .intervals = intervals}};
    return Discretization(problem, {.shooting = Shooting::multiple}).program().pattern.size();
  };
  // A further interval has 2 defects in 2 parameters, 4 control values, 2 states and the next node.
  EXPECT_EQ(entries_with(30) - entries_with(20), 10 * 2 * (2 + 4 + 2 + 1));
}

TEST(Discretization, TakesTheAdjointForManyUnknownsAndFewFunctions) {
  Problem problem = everything("explicit");
  const auto choice = [&](const Options& options = {}) {
    Discretization discretisation(problem, options);
    return discretisation.result({.x = discretisation.program().guess}).gradients;
  };
  EXPECT_EQ(choice(), Gradients::forward);
  problem.stages = {{.duration = 1, .intervals = 50}};
  problem.constraints.erase(problem.constraints.begin());
  EXPECT_EQ(choice(), Gradients::forward);
  problem.constraints.clear();
  EXPECT_EQ(choice(), Gradients::adjoint);
  EXPECT_EQ(choice({.shooting = Shooting::multiple}), Gradients::forward);
}

TEST(Discretization, GoesForwardIfTheAdjointOfItsChoiceFails) {
  Problem problem = everything("pulled");
  problem.stages = {{.duration = 1, .intervals = 20}};
  problem.constraints.clear();
  int refusals = 0;
  problem.model.pullback = [&](double, ConstVector, ConstVector, Cotangent) {
    ++refusals;
    return Evaluation::refuse;
  };
  expect_true_derivatives(problem, {}, 3e-5);
  EXPECT_GT(refusals, 0);
}

// y' = p from 0 is measured as 2 at t = 1/4, so the objective is (p / 4 - 2)^2.
Problem measured_early() {
  const auto drift = [](double /*t*/, ConstVector /*y*/, ConstVector p, Vector f) { f[0] = p[0]; };
  return {.model = {.explicit_form = ExplicitForm{drift}, .y0 = {0}, .parameters = {4}},
          .stages = {{.duration = 1, .intervals = 2}},
          .parameters = {{.index = 0, .scale = 1}},
          .objectives = {{.measurements = {{0.25, 0, 2}}}},
          .objective_scale = 1};
}

TEST(Discretization, GoesBackThroughAnIntervalThatNothingDependsOn) {
  const Discretization discretisation(measured_early(), {.gradients = Gradients::adjoint});
  const Program& program = discretisation.program();
  Numbers gradient(1);
  ASSERT_EQ(program.derivatives(program.guess, gradient, {}), Evaluation::ok);
  EXPECT_NEAR(gradient[0], -0.5, 1e-6);
}

TEST(Discretization, KeepsItsProgramWhenItIsMoved) {
  Discretization first(measured_early());
  Discretization second(std::move(first));
  first = std::move(second);
  EXPECT_NEAR(values_at(first.program(), {first.program().guess[0] - 4})[0], 4, 1e-6);
}

TEST(Discretization, GivesTheSameBitsOnAnyNumberOfThreads) {
  const auto jacobian_on = [](std::size_t threads) {
    const Discretization discretisation(everything("automatic"),
                                        {.shooting = Shooting::multiple, .threads = threads});
    const Program& program = discretisation.program();
    Numbers gradient(program.guess.size());
    Numbers jacobian(program.pattern.size());
    EXPECT_EQ(program.derivatives(program.guess, gradient, jacobian), Evaluation::ok);
    return std::tuple(values_at(program, program.guess), gradient, jacobian);
  };
  EXPECT_EQ(jacobian_on(3), jacobian_on(1));
}

// Sixth differences leave only noise.
TEST(Discretization, IsSmoothToRoundOffUnderReplay) {
  const auto noise_with = [](bool replay) {
    const Discretization discretisation(
        everything("explicit"),
        {.integration = {.rtol = 1e-5, .atol = 1e-5, .controller = Controller::classic()},
         .replay = replay});
    Numbers x = discretisation.program().guess;
    Numbers samples;
    for (int i = 0; i < 30; ++i) {
      samples.push_back(values_at(discretisation.program(), x)[0]);
      x[1] += 1e-3;
    }
    for (int order = 0; order < 6; ++order) {
      std::adjacent_difference(samples.begin(), samples.end(), samples.begin());
      samples.erase(samples.begin());
    }
    return std::sqrt(std::inner_product(samples.begin(), samples.end(), samples.begin(), 0.0));
  };
  EXPECT_GT(noise_with(false), 1e-7);
  EXPECT_LT(noise_with(true), 1e-10);
}

}  // namespace
}  // namespace smoothdae::optimal::test::derivatives_test
