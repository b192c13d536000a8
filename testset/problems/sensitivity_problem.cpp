#include "problems/sensitivity_problem.hpp"

#include <cmath>
#include <numeric>

#include "smoothdae/autodiff.hpp"

namespace smoothdae::testset {
namespace {

constexpr auto sum = [](double /*t*/, auto y, auto /*yp*/, auto /*p*/, auto f) {
  f[0] = 0.0;
  for (const auto& entry : y) {
    f[0] += entry;
  }
};

constexpr auto sum_of_squares = [](double /*t*/, auto y, auto /*yp*/, auto /*p*/, auto f) {
  f[0] = 0.0;
  for (const auto& entry : y) {
    f[0] += entry * entry;
  }
};

void derivative_of_sum(double /*t*/, ConstVector /*y*/, ConstVector /*yp*/, Tangents tangents) {
  for (const Tangent& d : tangents) {
    d.result[0] = std::accumulate(d.y.begin(), d.y.end(), 0.0);
  }
}

void derivative_of_squares(double /*t*/, ConstVector y, ConstVector /*yp*/, Tangents tangents) {
  for (const Tangent& d : tangents) {
    d.result[0] = 2 * std::inner_product(y.begin(), y.end(), d.y.begin(), 0.0);
  }
}

void pull_back_sum(double /*t*/, ConstVector /*y*/, ConstVector /*yp*/, Cotangent c) {
  for (double& entry : c.y) {
    entry += c.weights[0];
  }
}

void pull_back_squares(double /*t*/, ConstVector y, ConstVector /*yp*/, Cotangent c) {
  for (std::size_t i = 0; i < y.size(); ++i) {
    c.y[i] += 2 * c.weights[0] * y[i];
  }
}

}  // namespace

SensitivityProblem SensitivityProblem::until(double end) const {
  SensitivityProblem shorter = *this;
  std::erase_if(shorter.times, [end](double t) { return t > end; });
  std::erase_if(shorter.references, [end](const Reference& known) { return known.t > end; });
  return shorter;
}

std::vector<Direction> scaled_directions(const std::vector<double>& parameters) {
  std::vector<Direction> directions = each_parameter(parameters.size());
  for (std::size_t i = 0; i < parameters.size(); ++i) {
    directions[i].scale = std::abs(parameters[i]);
  }
  return directions;
}

void add_sums(SensitivityProblem& problem) {
  problem.statement.quadratures = {.count = 1, .values = sum};
  problem.by_hand.quadratures = derivative_of_sum;
  problem.automatic.quadratures = derivative_of(sum);
  problem.statement.derived = {.count = 1, .values = sum_of_squares};
  problem.by_hand.derived = derivative_of_squares;
  problem.automatic.derived = derivative_of(sum_of_squares);
  problem.pulled_by_hand.quadratures = pull_back_sum;
  problem.pulled_by_hand.derived = pull_back_squares;
}

SensitivityProblem with_sensitivity(const TestProblem& problem) {
  return {.name = std::string(problem.name),
          .statement = parametric_statement_of(problem),
          .automatic = {problem.derivative},
          .times = {problem.times.back()}};
}

}  // namespace smoothdae::testset
