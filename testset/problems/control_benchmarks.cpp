// Five small benchmarks. Their equations and data are published:
//
//   catalyst, pinene     E. Dolan, J. Moré, T. Munson, COPS 3.0, report ANL/MCS-273 (2004)
//   vanderpol, pendulum  J. T. Betts, Practical Methods for Optimal Control, 3rd edition, chapter
//   10 batch                M. Čižniar, M. Fikar, M. A. Latifi, DYNOPT User's Guide (2006)
//
// The grids and the guesses are our choice. The optima for them were computed by SQP with exact
// gradients, and confirmed to eight digits by a second integrator.
#include <array>
#include <cmath>

#include "problems/control_problem.hpp"
#include "smoothdae/autodiff.hpp"

namespace smoothdae::testset {

using optimal::AlongThePath;
using optimal::Bounds;

// The share u of the first of two catalysts along a tube. It goes bang, singular, bang.
ControlProblem catalyst() {
  const auto kinetics = [](double /*t*/, auto x, auto u, auto f) {
    f[0] = u[0] * (10 * x[1] - x[0]);
    f[1] = u[0] * (x[0] - 10 * x[1]) - (1 - u[0]) * x[1];
  };
  const auto loss = [](double /*t*/, auto x, auto /*xp*/, auto f) { f[0] = x[0] + x[1] - 1; };
  return {.name = "catalyst",
          .statement = {.model = {.explicit_form = explicit_form_of(kinetics),
                                  .y0 = {1, 0},
                                  .parameters = {0}},
                        .stages = {{.duration = 1, .intervals = 20}},
                        .controls = {{.index = 0, .bounds = {0, 1}}},
                        .objectives = {{.at_the_end = functions_of(1, loss)}},
                        .objective_scale = 1e-3},  // It is very flat along the singular arc.
          .optimum = -0.04804969,
          .tol = 1e-9,
          .shown = {1}};
}

// Five rate constants of the isomerisation of alpha-pinene, from forty measurements.
ControlProblem pinene() {
  const auto kinetics = [](double /*t*/, auto y, auto p, auto f) {
    f[0] = -(p[0] + p[1]) * y[0];
    f[1] = p[0] * y[0];
    f[2] = p[1] * y[0] - (p[2] + p[3]) * y[2] + p[4] * y[4];
    f[3] = p[2] * y[2];
    f[4] = p[3] * y[2] - p[4] * y[4];
  };
  constexpr std::array<std::array<double, 6>, 8> data = {{{1230, 88.35, 7.3, 2.3, 0.4, 1.75},
                                                          {3060, 76.4, 15.6, 4.5, 0.7, 2.8},
                                                          {4920, 65.1, 23.1, 5.3, 1.1, 5.8},
                                                          {7800, 50.4, 32.9, 6.0, 1.5, 9.3},
                                                          {10680, 37.5, 42.7, 6.0, 1.9, 12.0},
                                                          {15030, 25.9, 49.1, 5.9, 2.2, 17.0},
                                                          {22620, 14.0, 57.4, 5.1, 2.6, 21.0},
                                                          {36420, 4.5, 63.1, 3.8, 2.9, 25.7}}};
  optimal::Problem statement{.model = {.explicit_form = explicit_form_of(kinetics),
                                       .y0 = {100, 0, 0, 0, 0},
                                       .parameters = std::vector(5, 1e-5)},
                             .stages = {{.duration = data.back()[0], .intervals = 4}},
                             .objectives = {{}}};
  for (std::size_t i = 0; i < 5; ++i) {
    statement.parameters.push_back({.index = i, .bounds = Bounds::at_least(0)});
    for (const auto& row : data) {
      statement.objectives[0].measurements.push_back({row[0], i, row[i + 1]});
    }
  }
  return {.name = "pinene", .statement = statement, .optimum = 19.872167, .shown = {0, 1, 2, 3, 4}};
}

// The velocity must stay above -0.4 at the nodes.
ControlProblem vanderpol() {
  const auto oscillator = [](double /*t*/, auto y, auto u, auto f) {
    f[0] = y[1];
    f[1] = (1 - y[0] * y[0]) * y[1] - y[0] + u[0];
  };
  const auto cost = [](double /*t*/, auto y, auto /*yp*/, auto u, auto f) {
    f[0] = y[0] * y[0] + y[1] * y[1] + u[0] * u[0];
  };
  return {.name = "vanderpol",
          .statement = {.model = {.explicit_form = explicit_form_of(oscillator),
                                  .y0 = {1, 0},
                                  .parameters = {0}},
                        .stages = {{.duration = 5, .intervals = 20}},
                        .controls = {{.index = 0, .degree = 1, .continuous = true}},
                        .objectives = {{.integrand = functions_of(1, cost)}},
                        .constraints = {{.states = {1},
                                         .bounds = Bounds::at_least(-0.4),
                                         .where = AlongThePath{.only_at_the_shares = true}}}},
          .optimum = 2.9550642,
          .shown = {0, 1}};
}

// The temperature of A -> B -> C that gives the most of B.
ControlProblem batch() {
  const auto kinetics = [](double /*t*/, auto x, auto temperature, auto f) {
    using std::exp;
    const auto first = 4000 * exp(-2500 / temperature[0]) * x[0] * x[0];
    f[0] = -first;
    f[1] = first - 620000 * exp(-5000 / temperature[0]) * x[1];
  };
  const auto yield = [](double /*t*/, auto x, auto /*xp*/, auto f) { f[0] = x[1]; };
  return {.name = "batch",
          .statement = {.model = {.explicit_form = explicit_form_of(kinetics),
                                  .y0 = {1, 0},
                                  .parameters = {348}},
                        .stages = {{.duration = 1, .intervals = 10}},
                        .controls = {{.index = 0, .bounds = {298, 398}}},
                        .objectives = {{.at_the_end = functions_of(1, yield)}},
                        .weights = {-1}},
          .optimum = -0.6100704,
          .shown = {0, 1}};
}

// From the horizontal to rest at the bottom, with the least torque. y = (position, velocity,
// multiplier). At index 2 the velocity is held to the circle, which gives the same solutions.
ControlProblem pendulum(int index) {
  const auto motion = [index](double /*t*/, auto y, auto yp, auto u, auto r) {
    constexpr double g = 9.81;
    r[0] = yp[0] - y[2];
    r[1] = yp[1] - y[3];
    r[2] = yp[2] + 2 * y[4] * y[0] - u[0] * y[1];
    r[3] = yp[3] + g + 2 * y[4] * y[1] + u[0] * y[0];
    r[4] = index == 2 ? y[0] * y[2] + y[1] * y[3] : y[2] * y[2] + y[3] * y[3] - 2 * y[4] - g * y[1];
  };
  const auto effort = [](double /*t*/, auto /*y*/, auto /*yp*/, auto u, auto f) {
    f[0] = u[0] * u[0];
  };
  optimal::Problem statement{
      .model = {.y0 = {1, 0, 0, 0, 0}, .parameters = {0}},
      .stages = {{.duration = 3, .intervals = 20}},
      .controls = {{.index = 0, .degree = 1, .continuous = true}},
      .objectives = {{.integrand = functions_of(1, effort)}},
      .constraints = {
          {.states = {0, 2}},
          {.states = {0, 1, 2, 3},
           .bounds = {-5, 5},
           .where = AlongThePath{.only_at_the_shares = true}},
          {.states = {4}, .bounds = {-1, 15}, .where = AlongThePath{.only_at_the_shares = true}}}};
  set_residual(statement.model, motion);
  if (index == 2) {
    using enum Unknown;
    statement.model.indices = {1, 1, 1, 1, 2};
    statement.model.initialization = {
        .unknowns = {derivative, derivative, derivative, derivative, value},
        .differentiated_equations = {4}};
  }
  return {.name = "pendulum",
          .statement = statement,
          .optimum = 12.874661,
          .tol = 1e-9,
          .shown = {0, 1}};
}

}  // namespace smoothdae::testset
