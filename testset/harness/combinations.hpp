// The ways to compute sensitivities, and how close each comes to a problem's references.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "harness/solving.hpp"
#include "problems/sensitivity_problem.hpp"

namespace smoothdae::testset {

enum class ResidualMethod { central, forward, user, automatic };
enum class LinearMethod { dense, band, sparse, krylov };

inline constexpr std::array correctors = {SensitivityCorrector::staggered,
                                          SensitivityCorrector::staggered_direct,
                                          SensitivityCorrector::simultaneous};
inline constexpr std::array residual_methods = {ResidualMethod::central, ResidualMethod::forward,
                                                ResidualMethod::user, ResidualMethod::automatic};
inline constexpr std::array linear_methods = {LinearMethod::dense, LinearMethod::band,
                                              LinearMethod::sparse, LinearMethod::krylov};

/// The enumerator's name.
std::string name_of(SensitivityCorrector corrector);
std::string name_of(ResidualMethod method);
std::string name_of(LinearMethod method);

struct Combination {
  SensitivityCorrector corrector = SensitivityCorrector::staggered;
  ResidualMethod residuals = ResidualMethod::user;
  LinearMethod linear = LinearMethod::band;

  [[nodiscard]] std::string name() const;
};

/// All 48, or 36 if the library has no sparse solver.
std::vector<Combination> all_combinations();

/// The problem's statement for that linear solver.
Problem statement_for(LinearMethod method, const SensitivityProblem& problem);

/// The outputs of the result are the start and then those of the problem. Both tolerances are
/// `tol`.
Result solve_by(const Combination& combination, const SensitivityProblem& problem, double tol,
                const Controller& controller = {}, const StepObserver& observe = {});

/// The largest |x - reference| / (1 + |reference|), as in mescd. A sensitivity and its reference
/// are first multiplied by the direction's scale.
struct Errors {
  double values = 0;
  double sensitivities = 0;

  [[nodiscard]] bool within(const Errors& bounds) const {
    return values <= bounds.values && sensitivities <= bounds.sensitivities;
  }
};

/// Over all references, from the outputs of a run that finished. NaN counts as infinite.
Errors errors_of(const SensitivityProblem& problem, const std::vector<State>& outputs);

/// 100 Tol and the references' own error. With differences the sensitivities may add ten times the
/// relative error of the formula: c for forward ones and c^2 for central ones, at the default
/// factor.
Errors bounds_for(ResidualMethod method, const SensitivityProblem& problem, double tol);

}  // namespace smoothdae::testset
