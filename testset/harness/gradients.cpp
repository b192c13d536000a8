#include "harness/gradients.hpp"

#include <algorithm>
#include <array>
#include <cstddef>
#include <stdexcept>

#include "harness/digits.hpp"
#include "harness/exact_jacobian.hpp"
#include "smoothdae/autodiff.hpp"

namespace smoothdae::testset {
namespace {

Functions component(std::size_t i) {
  return {.count = 1,
          .values = [i](double /*t*/, ConstVector y, ConstVector /*yp*/, Vector f) { f[0] = y[i]; },
          .pullback = [i](double /*t*/, ConstVector /*y*/, ConstVector /*yp*/,
                          Cotangent c) { c.y[i] += c.weights[0]; }};
}

// The problem's band holds its pattern, so the entries of a sparse matrix can be picked from there.
Jacobian jacobian_for(LinearMethod linear, const SensitivityProblem& problem) {
  const std::size_t n = problem.statement.y0.size();
  const std::optional<Band> band = problem.statement.band;
  Jacobian whole = jacobian_from(exact_derivative_of(problem), n);
  if (linear != LinearMethod::sparse || !band) {
    return whole;
  }
  return [=, pattern = problem.pattern](double t, ConstVector y, ConstVector yp, ConstVector p,
                                        double cj, MatrixView a) {
    std::vector<double> storage(n * (band->lower + band->upper + 1));
    const MatrixView banded(storage, n, band);
    const Evaluation outcome = whole(t, y, yp, p, cj, banded);
    for (std::size_t i = 0; i < n; ++i) {
      a(i, i) = banded(i, i);
    }
    for (const auto& [i, j] : pattern) {
      a(i, j) = banded(i, j);
    }
    return outcome;
  };
}

// The source `derivative` stands for one that is written by hand, and so brings no pullback.
Derivative as_from(Source source, Derivative derivative) {
  if (source == Source::derivative) {
    derivative.transposed = {};
  }
  return derivative;
}

}  // namespace

std::string name_of(Source source) {
  constexpr std::array names = {"by_hand", "templated", "derivative", "jacobian", "differences"};
  return names.at(static_cast<std::size_t>(source));
}

Problem statement_for(Source source, LinearMethod linear, const SensitivityProblem& problem) {
  Problem statement = statement_for(linear, problem);
  statement.sensitivities.clear();
  if (source == Source::by_hand) {
    statement.pullback = problem.pulled_by_hand.residual;
    statement.quadratures.pullback = problem.pulled_by_hand.quadratures;
    statement.derived.pullback = problem.pulled_by_hand.derived;
  } else if (source == Source::templated || source == Source::derivative) {
    statement.derivative = as_from(source, problem.automatic.residual);
    statement.quadratures.derivative = as_from(source, problem.automatic.quadratures);
    statement.derived.derivative = as_from(source, problem.automatic.derived);
  } else if (source == Source::jacobian) {
    statement.jacobian = jacobian_for(linear, problem);
  }
  return statement;
}

Functions terms_of_q(Source source, std::size_t unknowns) {
  const auto terms = [](double /*t*/, auto y, auto /*yp*/, auto f) {
    std::ranges::copy(y, f.begin());
  };
  return {unknowns, terms,
          source == Source::derivative ? as_from(source, derivative_of(terms)) : Derivative()};
}

Options options_for(const SensitivityProblem& problem, double tol) {
  return {.rtol = tol, .atol = tol, .excluded_from_error_test = problem.excluded_from_error_test};
}

Objective objective_for(const Reference& known, const Problem& statement, double end) {
  if (known.quantity == Quantity::quadrature) {
    if (known.t != end) {
      throw std::logic_error("An objective's integral goes over the whole run.");
    }
    return {.integrand = statement.quadratures};
  }
  const Functions term = known.quantity == Quantity::y ? component(known.index) : statement.derived;
  return known.t == end ? Objective{.at_the_end = term}
                        : Objective{.observations = {{known.t, term}}};
}

Errors errors_of(const Problem& statement, const std::vector<Reference>& references,
                 const std::vector<Gradient>& gradients) {
  Errors worst;
  for (std::size_t k = 0; k < references.size(); ++k) {
    const Reference& known = references[k];
    worst.values = std::max(worst.values, mixed_error(gradients.at(k).value, known.value));
    for (std::size_t i = 0; i < known.derivatives.size(); ++i) {
      const double p = statement.parameters[i];
      const double error = mixed_error(p * gradients[k].parameters[i], p * known.derivatives[i]);
      worst.sensitivities = std::max(worst.sensitivities, error);
    }
  }
  return worst;
}

}  // namespace smoothdae::testset
