#include "harness/peer_sensitivities.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>

#include "harness/digits.hpp"
#include "harness/exact_jacobian.hpp"
#include "harness/ida.hpp"

namespace smoothdae::testset {
namespace {

constexpr std::int64_t most_steps = 200'000;
constexpr double start_tol = 1e-9;

enum class Side { ours, idas };

Problem with_exact_derivatives(const SensitivityProblem& problem) {
  Problem statement = problem.statement;
  statement.quadratures = statement.derived = {};
  statement.derivative = exact_derivative_of(problem);
  statement.jacobian = jacobian_from(statement.derivative, statement.y0.size());
  return statement;
}

// The callbacks refer to both arguments.
Problem counting(const Problem& plain, Statistics& calls) {
  Problem problem = plain;
  problem.residual = [&](double t, ConstVector y, ConstVector yp, ConstVector p, Vector r) {
    ++calls.residuals;
    return plain.residual(t, y, yp, p, r);
  };
  problem.derivative = [&](double t, ConstVector y, ConstVector yp, ConstVector p, Tangents all) {
    calls.sensitivity_evaluations += static_cast<std::int64_t>(all.size());
    return plain.derivative(t, y, yp, p, all);
  };
  problem.jacobian = [&](double t, ConstVector y, ConstVector yp, ConstVector p, double cj,
                         MatrixView a) {
    ++calls.jacobians;
    return plain.jacobian(t, y, yp, p, cj, a);
  };
  return problem;
}

class Contest {
 public:
  // IDAS is given the sensitivities at the start. We have to find ours again in every run.
  explicit Contest(const SensitivityProblem& problem)
      : problem_(problem),
        statement_(with_exact_derivatives(problem)),
        start_(Solver(statement_, {.rtol = start_tol, .atol = start_tol}).state()) {
    statement_.y0 = start_.y;
    statement_.yp0 = start_.yp;
  }

  [[nodiscard]] bool has_start() const { return !start_.sensitivities.empty(); }

  [[nodiscard]] Solution solve(Side side, double tol) const {
    Statistics calls;
    const Problem statement = counting(statement_, calls);
    const Options options{.rtol = tol,
                          .atol = tol,
                          .max_steps = most_steps,
                          .excluded_from_error_test = problem_.excluded_from_error_test};
    const double end = problem_.times.back();
    Solution solution;
    if (side == Side::idas) {
      solution = solve_through_idas(statement, start_.sensitivities, end, options);
    } else {
      const Result result = smoothdae::solve(statement, {end}, options);
      solution = {.status = std::string(to_string(result.status)),
                  .y = result.last.y,
                  .statistics = result.statistics,
                  .sensitivities = sensitivities_of(result.last)};
    }
    calls.steps = solution.statistics.steps;
    solution.statistics = calls;
    return solution;
  }

  [[nodiscard]] Solution tightest(Side side) const {
    Solution solution;
    for (const double tol : {1e-12, 1e-11, 1e-10, 1e-9, 1e-8}) {
      solution = solve(side, tol);
      if (solution.ok()) {
        break;
      }
    }
    return solution;
  }

  [[nodiscard]] double digits(const Solution& solution, const Solution& reference) const {
    double worst = std::numeric_limits<double>::epsilon();
    for (std::size_t d = 0; d < reference.sensitivities.size(); ++d) {
      const double scale = statement_.sensitivities[d].scale.value_or(1);
      for (std::size_t i = 0; i < reference.y.size(); ++i) {
        if (statement_.indices.empty() || statement_.indices[i] == 1) {
          worst = std::max(worst, mixed_error(scale * solution.sensitivities[d][i],
                                              scale * reference.sensitivities[d][i]));
        }
      }
    }
    return -std::log10(worst);
  }

  [[nodiscard]] std::vector<Run> runs(Side side, const std::vector<double>& tolerances,
                                      const Solution& reference) const {
    return runs_at(
        tolerances, [&](double tol) { return solve(side, tol); },
        [&](const Solution& solution) { return digits(solution, reference); });
  }

 private:
  const SensitivityProblem& problem_;
  Problem statement_;
  State start_;
};

}  // namespace

std::optional<SweepPair> sweep_with_idas(const SensitivityProblem& problem,
                                         const std::vector<double>& tolerances) {
  const Contest contest(problem);
  if (!contest.has_start()) {
    return std::nullopt;
  }
  const Solution reference = contest.tightest(Side::ours);
  const Solution theirs = contest.tightest(Side::idas);
  if (!reference.ok() || !theirs.ok()) {
    return std::nullopt;
  }
  const double agreed = contest.digits(theirs, reference);
  return SweepPair{fit_sweep(contest.runs(Side::ours, tolerances, reference), agreed),
                   fit_sweep(contest.runs(Side::idas, tolerances, reference), agreed), agreed};
}

}  // namespace smoothdae::testset
