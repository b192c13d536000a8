#include "harness/combinations.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <stdexcept>

#include "harness/digits.hpp"
#include "harness/preconditioners.hpp"

namespace smoothdae::testset {
namespace {

// Some hundred times what any of the problems needs, so that a run which crawls ends soon.
constexpr std::int64_t most_steps_of_a_combination = 50'000;

std::vector<Position> full_pattern(std::size_t size) {
  std::vector<Position> pattern;
  pattern.reserve(size * size);
  for (std::size_t k = 0; k < size * size; ++k) {
    pattern.push_back({k % size, k / size});
  }
  return pattern;
}

Problem with_derivatives(const Combination& combination, const SensitivityProblem& problem) {
  Problem statement = statement_for(combination.linear, problem);
  const bool by_hand = combination.residuals == ResidualMethod::user;
  if (by_hand || combination.residuals == ResidualMethod::automatic) {
    const Derivatives& derivatives = by_hand ? problem.by_hand : problem.automatic;
    statement.derivative = derivatives.residual;
    statement.quadratures.derivative = derivatives.quadratures;
    statement.derived.derivative = derivatives.derived;
  }
  return statement;
}

// Of a State or a Sensitivity.
double entry_of(const auto& state, const Reference& known) {
  if (known.quantity == Quantity::y) {
    return state.y.at(known.index);
  }
  return (known.quantity == Quantity::derived ? state.derived : state.quadratures).at(known.index);
}

}  // namespace

std::string name_of(SensitivityCorrector corrector) {
  constexpr std::array names = {"staggered", "staggered_direct", "simultaneous"};
  return names.at(static_cast<std::size_t>(corrector));
}

std::string name_of(ResidualMethod method) {
  constexpr std::array names = {"central", "forward", "user", "automatic"};
  return names.at(static_cast<std::size_t>(method));
}

std::string name_of(LinearMethod method) {
  constexpr std::array names = {"dense", "band", "sparse", "krylov"};
  return names.at(static_cast<std::size_t>(method));
}

std::string Combination::name() const {
  return name_of(corrector) + ", " + name_of(residuals) + ", " + name_of(linear);
}

std::vector<Combination> all_combinations() {
  std::vector<Combination> all;
  for (const ResidualMethod residuals : residual_methods) {
    for (const SensitivityCorrector corrector : correctors) {
      for (const LinearMethod linear : linear_methods) {
        all.push_back({corrector, residuals, linear});
      }
    }
  }
  if (why_no_sparse_solver()) {
    std::erase_if(all, [](const Combination& one) { return one.linear == LinearMethod::sparse; });
  }
  return all;
}

Problem statement_for(LinearMethod method, const SensitivityProblem& problem) {
  Problem statement = problem.statement;
  const std::size_t size = statement.y0.size();
  statement.band.reset();
  if (method == LinearMethod::band) {
    statement.band = problem.statement.band.value_or(Band{size - 1, size - 1});
  } else if (method == LinearMethod::sparse) {
    statement.sparse = Sparse{problem.pattern.empty() ? full_pattern(size) : problem.pattern};
  } else if (method == LinearMethod::krylov) {
    statement.krylov = krylov_for(problem);
  }
  return statement;
}

Result solve_by(const Combination& combination, const SensitivityProblem& problem, double tol,
                const Controller& controller, const StepObserver& observe) {
  const bool forward = combination.residuals == ResidualMethod::forward;
  Solver solver(with_derivatives(combination, problem),
                {.rtol = tol,
                 .atol = tol,
                 .controller = controller,
                 .max_steps = most_steps_of_a_combination,
                 .excluded_from_error_test = problem.excluded_from_error_test,
                 .sensitivities = {.corrector = combination.corrector,
                                   .formula = forward ? DifferenceFormula::forward
                                                      : DifferenceFormula::central}});
  Result result{.status = solver.status(), .outputs = {solver.state()}};
  for (std::size_t i = 0; result.ok() && i < problem.times.size(); ++i) {
    result.status = advance(solver, problem.times[i], observe);
    result.outputs.push_back(solver.state());
  }
  result.message = solver.message();
  result.last = solver.state();
  result.statistics = solver.statistics();
  return result;
}

Errors errors_of(const SensitivityProblem& problem, const std::vector<State>& outputs) {
  Errors worst;
  for (const Reference& known : problem.references) {
    const auto state = std::ranges::find(outputs, known.t, &State::t);
    if (state == outputs.end()) {
      throw std::logic_error(problem.name + " has a reference at a time that is no output");
    }
    worst.values = std::max(worst.values, mixed_error(entry_of(*state, known), known.value));
    for (std::size_t d = 0; d < known.derivatives.size(); ++d) {
      const double scale = problem.statement.sensitivities[d].scale.value_or(1);
      const double found = entry_of(state->sensitivities.at(d), known);
      worst.sensitivities =
          std::max(worst.sensitivities, mixed_error(scale * found, scale * known.derivatives[d]));
    }
  }
  return worst;
}

Errors bounds_for(ResidualMethod method, const SensitivityProblem& problem, double tol) {
  const double bound = 100 * tol + problem.reference_error;
  const double c = SensitivityOptions().difference_factor;
  if (method == ResidualMethod::central) {
    return {bound, bound + 10 * c * c};
  }
  return {bound, method == ResidualMethod::forward ? bound + 10 * c : bound};
}

}  // namespace smoothdae::testset
