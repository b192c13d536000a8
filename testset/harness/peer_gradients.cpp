#include "harness/peer_gradients.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <numeric>

#include "harness/digits.hpp"
#include "harness/exact_jacobian.hpp"
#include "harness/ida.hpp"

namespace smoothdae::testset {
namespace {

constexpr double reference_tol = 1e-12;

// One tangent for each entry. It counts as one call, as would a pullback by hand.
Pullback pullback_from(const Derivative& derivative) {
  return [derivative](double t, ConstVector y, ConstVector yp, ConstVector p, Cotangent c) {
    const std::vector<double> zero(y.size());
    std::vector<double> unit(y.size());
    std::vector<double> column(y.size());
    Evaluation outcome = Evaluation::ok;
    const auto along = [&](const Tangent& d) {
      outcome = std::max(outcome, derivative(t, y, yp, p, Tangents(&d, 1)));
      return std::inner_product(column.begin(), column.end(), c.weights.begin(), 0.0);
    };
    for (std::size_t j = 0; j < y.size(); ++j) {
      unit[j] = 1;
      c.y[j] += along({unit, zero, {}, column});
      c.yp[j] += along({zero, unit, {}, column});
      unit[j] = 0;
    }
    for (std::size_t j = 0; j < p.size(); ++j) {
      const Entry entry{j, 1};
      c.p[j] += along({zero, zero, {{&entry, 1}}, column});
    }
    return outcome;
  };
}

// The sum of weights[i] y[i]^power, where the power is 1 or 2.
Functions sum_of_powers(const std::vector<double>& weights, int power) {
  const auto values = [=](double /*t*/, ConstVector y, ConstVector /*yp*/, Vector f) {
    f[0] = 0;
    for (std::size_t i = 0; i < y.size(); ++i) {
      f[0] += weights[i] * (power == 1 ? y[i] : y[i] * y[i]);
    }
  };
  const auto pullback = [=](double /*t*/, ConstVector y, ConstVector /*yp*/, Cotangent c) {
    for (std::size_t i = 0; i < y.size(); ++i) {
      c.y[i] += c.weights[0] * weights[i] * (power == 1 ? 1 : 2 * y[i]);
    }
  };
  return {.count = 1, .values = values, .pullback = pullback};
}

// It refers to the counter.
template <class... Rest>
Callback<Rest...> counting_products(const Callback<Rest...>& callback, std::int64_t& calls) {
  return [callback, &calls](double t, ConstVector y, ConstVector yp, ConstVector p, Rest... rest) {
    ++calls;
    return callback(t, y, yp, p, rest...);
  };
}

// Ours, or IDAS with that interpolation.
using GradientSide = std::optional<Interpolation>;

class GradientContest {
 public:
  GradientContest(const SensitivityProblem& problem, Goal goal)
      : goal_(goal), end_(problem.times.back()), statement_(problem.statement) {
    const std::size_t n = statement_.y0.size();
    const Derivative derivative = exact_derivative_of(problem);
    statement_.sensitivities.clear();
    statement_.quadratures = statement_.derived = {};
    statement_.jacobian = jacobian_from(derivative, n);
    statement_.pullback = problem.pulled_by_hand.residual ? problem.pulled_by_hand.residual
                                                          : pullback_from(derivative);
    const State start = Solver(statement_, {.rtol = reference_tol, .atol = reference_tol}).state();
    statement_.y0 = start.y;
    statement_.yp0 = start.yp;
    statement_.initialization.reset();

    const std::vector<double> zeros(n);
    std::vector<double> weights(n, 1);
    mass_.resize(n);
    const Tangent d{zeros, weights, {}, mass_};
    derivative(start.t, start.y, start.yp, statement_.parameters, Tangents(&d, 1));
    if (goal == Goal::end) {
      std::ranges::transform(mass_, weights.begin(), [](double m) { return m != 0 ? 1 : 0; });
    }
    term_ = sum_of_powers(weights, goal == Goal::end ? 2 : 1);
  }

  // IDAS allocates all its room at once, so it gets more only if it needs it.
  [[nodiscard]] Solution solve(GradientSide side, double tol) const {
    Solution solution;
    for (const std::int64_t steps_kept : {2'000, 50'000}) {
      solution = solve(side, tol, steps_kept);
      if (solution.status != "too_many_steps") {
        break;
      }
    }
    return solution;
  }

  [[nodiscard]] double digits(const Solution& solution, const Solution& reference) const {
    double worst = std::numeric_limits<double>::epsilon();
    for (std::size_t part = 0; part < 2; ++part) {
      for (std::size_t i = 0; i < reference.sensitivities[part].size(); ++i) {
        const double scale = part == 0 ? statement_.parameters[i] : 1;
        worst = std::max(worst, mixed_error(scale * solution.sensitivities[part][i],
                                            scale * reference.sensitivities[part][i]));
      }
    }
    return -std::log10(worst);
  }

  [[nodiscard]] std::vector<Run> runs(GradientSide side, const std::vector<double>& tolerances,
                                      const Solution& reference) const {
    return runs_at(
        tolerances, [&](double tol) { return solve(side, tol); },
        [&](const Solution& solution) { return digits(solution, reference); });
  }

 private:
  [[nodiscard]] Solution solve(GradientSide side, double tol, std::int64_t steps_kept) const {
    Statistics calls;
    Problem problem = statement_;
    problem.residual = counting_products(problem.residual, calls.residuals);
    problem.pullback = counting_products(problem.pullback, calls.sensitivity_evaluations);
    problem.jacobian = counting_products(problem.jacobian, calls.jacobians);
    Objective objective;
    (goal_ == Goal::end ? objective.at_the_end : objective.integrand) = {
        .count = 1,
        .values = counting_products(term_.values, calls.residuals),
        .pullback = counting_products(term_.pullback, calls.residuals)};
    Solution solution;
    if (side) {
      solution = gradient_through_idas(problem, end_, objective, tol, {mass_, *side, steps_kept});
    } else {
      const GradientResult result =
          gradient(problem, end_, {objective}, {.rtol = tol, .atol = tol});
      solution = {.status = std::string(to_string(result.status)),
                  .statistics = result.statistics.forward};
      if (result.ok()) {
        solution.sensitivities = {result.gradients[0].parameters, result.gradients[0].y0};
      }
    }
    calls.steps = solution.statistics.steps;
    calls.residuals += calls.sensitivity_evaluations + calls.jacobians;
    solution.statistics = calls;
    return solution;
  }

  Goal goal_;
  double end_;
  Problem statement_;
  std::vector<double> mass_;
  Functions term_;
};

}  // namespace

std::optional<GradientSweeps> sweep_gradients(const SensitivityProblem& problem, Goal goal,
                                              const std::vector<double>& tolerances) {
  const GradientContest contest(problem, goal);
  const Solution reference = contest.solve(std::nullopt, reference_tol);
  if (!reference.ok()) {
    return std::nullopt;
  }
  double agreed = 0;
  for (const Interpolation how : {Interpolation::hermite, Interpolation::polynomial}) {
    for (const double tol : {1e-12, 1e-11, 1e-10, 1e-9, 1e-8}) {
      if (const Solution theirs = contest.solve(how, tol); theirs.ok()) {
        agreed = std::max(agreed, contest.digits(theirs, reference));
        break;
      }
    }
  }
  const auto sweep = [&](GradientSide side) {
    return fit_sweep(contest.runs(side, tolerances, reference), agreed);
  };
  return GradientSweeps{sweep(std::nullopt), sweep(Interpolation::hermite),
                        sweep(Interpolation::polynomial), agreed};
}

}  // namespace smoothdae::testset
