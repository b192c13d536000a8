// Three impulses mend a launch error on the way to a halo orbit about the Sun-Earth point L1.
//
// It is the circular restricted three-body problem, in astronomical units and radians of the
// Earth's orbit. The launch state, the size of its error and the form of the problem are from
// chapter 5 of K. Meeker's thesis (Santa Barbara, 2004), after R. Serban et al., Automatica 38
// (2002). The orbit was computed from that launch state. The direction of the error, the norm and
// the limits on the times are our choice. The optima are those of an eighth-order Runge-Kutta
// method with SQP.
//
// x is measured from the Earth, which the flight starts too near for a relative tolerance on the
// usual x to mean much.
#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>
#include <vector>

#include "problems/control_problem.hpp"
#include "smoothdae/autodiff.hpp"
#include "smoothdae/solver.hpp"

namespace smoothdae::testset {
namespace {

using optimal::Bounds;

constexpr double mu = 3.03591e-6;
constexpr double nominal_arrival = 1.909155827;
constexpr double period = 3.052011725232;
constexpr double impulse_scale = 1e-3;

using Phase = std::array<double, 6>;

constexpr auto gravity = [](double /*t*/, auto s, auto f) {
  using std::sqrt;
  const auto across = s[1] * s[1] + s[2] * s[2];
  const auto to_sun = (s[0] + 1) * (s[0] + 1) + across;
  const auto to_earth = s[0] * s[0] + across;
  const auto sun = (1 - mu) / (to_sun * sqrt(to_sun));
  const auto earth = mu / (to_earth * sqrt(to_earth));
  std::copy(s.begin() + 3, s.end(), f.begin());
  f[3] = 2 * s[4] + (s[0] + 1 - mu) - sun * (s[0] + 1) - earth * s[0];
  f[4] = -2 * s[3] + s[1] - (sun + earth) * s[1];
  f[5] = -(sun + earth) * s[2];
};

// The orbit is unstable, so only half of it is integrated. The other half is its mirror image.
class Orbit {
 public:
  Orbit() {
    std::vector<double> times;
    for (std::size_t i = 0; i <= pieces; ++i) {
      times.push_back(static_cast<double>(i) * piece);
    }
    const Problem flight{
        .explicit_form = ExplicitForm{gravity},
        .y0 = {0.992270941345 - 1 + mu, 0, -0.002456251344, 0, -0.011911388320, 0}};
    const Result result = solve(flight, times, {.rtol = 1e-12, .atol = 1e-15});
    if (!result.ok()) {
      throw std::runtime_error("the halo orbit could not be integrated: " + result.message);
    }
    half_ = result.outputs;
  }

  // By Hermite's cubics.
  Phase operator()(double t) const {
    const double since = std::remainder(t - nominal_arrival, period);
    const double place = std::abs(since) / piece;
    const std::size_t i = std::min(static_cast<std::size_t>(place), pieces - 1);
    const double b = place - static_cast<double>(i);
    const double a = 1 - b;
    Phase at{};
    for (std::size_t j = 0; j < at.size(); ++j) {
      at[j] = a * a * ((1 + 2 * b) * half_[i].y[j] + b * piece * half_[i].yp[j]) +
              b * b * ((1 + 2 * a) * half_[i + 1].y[j] - a * piece * half_[i + 1].yp[j]);
      at[j] *= since < 0 && j % 2 == 1 ? -1 : 1;
    }
    return at;
  }

 private:
  static constexpr std::size_t pieces = 1000;
  static constexpr double piece = period / 2 / pieces;
  std::vector<State> half_;
};

Phase target(double t) {
  static const Orbit orbit;
  return orbit(t);
}

// The launch is 3 m/s too fast.
std::vector<double> launch() {
  constexpr std::array v = {-0.1547585875645079, 0.3157800035860918, -0.1167438053370118};
  const double excess = 1 + 1.007236004475729e-4 / std::hypot(v[0], v[1], v[2]);
  return {3.5565608365e-5 + mu, 1.298950527135473e-5, -1.657172577465346e-5,
          excess * v[0],        excess * v[1],        excess * v[2]};
}

// The parameters are the first two impulses.
Jump impulse(std::size_t first) {
  return jump_of([first](double /*t*/, auto s, auto /*sp*/, auto p, auto after) {
    for (std::size_t j = 0; j < 3; ++j) {
      after[j] = s[j];
      after[3 + j] = s[3 + j] + p[first + j];
    }
  });
}

// The third impulse matches the orbit's velocity.
Functions costs(bool squared) {
  return functions_of(3, [squared](double t, auto s, auto /*sp*/, auto p, auto f) {
    using std::sqrt;
    const Phase goal = target(t);
    std::ranges::fill(f, 0.0);
    for (std::size_t j = 0; j < 3; ++j) {
      f[0] += p[j] * p[j];
      f[1] += p[3 + j] * p[3 + j];
      f[2] += (goal[3 + j] - s[3 + j]) * (goal[3 + j] - s[3 + j]);
    }
    for (auto& cost : f) {
      cost = squared ? cost : sqrt(cost);
    }
  });
}

constexpr auto miss = [](double t, auto s, auto /*sp*/, auto f) {
  const Phase goal = target(t);
  for (std::size_t j = 0; j < 3; ++j) {
    f[j] = s[j] - goal[j];
  }
};

}  // namespace

ControlProblem halo_warm_up() {
  optimal::Problem statement{
      .model = {.explicit_form = explicit_form_of(gravity),
                .y0 = launch(),
                .parameters = std::vector(6, 0.0),
                .names = {{"x", "y", "z", "vx", "vy", "vz"}}},
      .stages = {{.duration = 0.2, .jump = impulse(0)},
                 {.duration = 0.8, .jump = impulse(3)},
                 {.duration = nominal_arrival - 1}},
      .objectives = {{.at_the_end = costs(true)}},
      .constraints = {{.functions = functions_of(3, miss), .scale = impulse_scale}},
      .objective_scale = impulse_scale * impulse_scale,
      .state_scales = std::vector(6, impulse_scale)};
  for (std::size_t j = 0; j < 6; ++j) {
    statement.parameters.push_back({.index = j, .scale = impulse_scale});
  }
  return {.name = "halo-warm-up",
          .statement = statement,
          .optimum = 5.169257e-6,
          .tol = 1e-11,
          .atol_share = 1e-4,
          .shown = {0, 1, 2}};
}

ControlProblem halo() {
  ControlProblem problem = halo_warm_up();
  optimal::Problem& statement = problem.statement;
  const auto time = [](double t, auto /*s*/, auto /*sp*/, auto f) { f[0] = t; };
  statement.model.parameters = {2.11579e-3, 0.39820e-3, -0.58169e-3,
                                0.27063e-3, 0.07922e-3, -0.00528e-3};
  statement.stages[0].free_duration = Bounds::at_least(0.2);
  statement.stages[1].free_duration = statement.stages[2].free_duration = Bounds::at_least(0.05);
  statement.objectives = {{.at_the_end = costs(false)}};
  statement.constraints.push_back(
      {.functions = functions_of(1, time), .bounds = Bounds::at_most(3)});
  statement.objective_scale = impulse_scale;
  problem.name = "halo";
  problem.optimum = 2.587751e-3;
  return problem;
}

}  // namespace smoothdae::testset
