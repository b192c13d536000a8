// The noise that a solver adds to the end state as a function of a model's parameter.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "harness/solving.hpp"

namespace smoothdae::testset {

inline constexpr double noise_tolerance = 1e-6;

/// Those that mescd counts.
std::vector<std::size_t> counted_components(const TestProblem& problem);

/// p (1 + 2.5e-4 i) for i = -40 ... 40.
std::vector<double> nearby_parameters(double p);

/// One component of each end state, over its mixed size. Empty if any of the runs failed.
std::vector<double> scaled_component(const TestProblem& problem, std::span<const Solution> ends,
                                     std::size_t component);

struct Noise {
  /// The root mean square of the sixth differences of all the scaled components that count.
  double level = 0;
  std::size_t noisiest_component = 0;
};

/// From the solutions at the nearby parameters. Nothing if any of them failed.
std::optional<Noise> measure_noise(const TestProblem& problem, std::span<const Solution> ends);

/// The same for the sensitivity p dy/dp to the problem's parameter, from runs that it makes itself.
struct SensitivityNoise {
  std::string status = "ok";  ///< Or the cause of the first failure.
  std::optional<double> level{};
};

/// One for each controller. The mixed sizes are those of the sensitivity at the parameter's own
/// value, under the first controller.
std::vector<SensitivityNoise> measure_sensitivity_noise(const TestProblem& problem,
                                                        const std::vector<Controller>& controllers);

}  // namespace smoothdae::testset
