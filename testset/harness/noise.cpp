#include "harness/noise.hpp"

#include <cmath>

#include "harness/digits.hpp"
#include "harness/measures.hpp"

namespace smoothdae::testset {
namespace {

// With p dy/dp in the place of y. They end at the first that fails.
std::vector<Solution> scaled_sensitivities(const TestProblem& problem,
                                           const Controller& controller) {
  std::vector<Solution> ends;
  for (const double p : nearby_parameters(problem.parameter.value)) {
    Solution& end = ends.emplace_back(solve_natively(problem.with_parameter(p), noise_tolerance,
                                                     controller, {.sensitivity = true}));
    if (!end.ok()) {
      break;
    }
    end.y = end.sensitivities.at(0);
    for (double& entry : end.y) {
      entry *= p;
    }
  }
  return ends;
}

}  // namespace

std::vector<std::size_t> counted_components(const TestProblem& problem) {
  return problem.counted.empty() ? components(0, problem.y0.size()) : problem.counted;
}

std::vector<double> nearby_parameters(double p) {
  std::vector<double> values;
  for (int i = -40; i <= 40; ++i) {
    values.push_back(p * (1 + 2.5e-4 * i));
  }
  return values;
}

std::vector<double> scaled_component(const TestProblem& problem, std::span<const Solution> ends,
                                     std::size_t component) {
  const double size = mixed_sizes(problem, noise_tolerance)[component];
  std::vector<double> samples;
  for (const Solution& end : ends) {
    if (!end.ok()) {
      return {};
    }
    samples.push_back(end.y[component] / size);
  }
  return samples;
}

std::optional<Noise> measure_noise(const TestProblem& problem, std::span<const Solution> ends) {
  const std::vector<std::size_t> counted = counted_components(problem);
  std::size_t noisiest = counted.front();
  double largest = 0;
  double sum_of_squares = 0;
  for (const std::size_t component : counted) {
    const auto level = sixth_difference_noise(scaled_component(problem, ends, component));
    if (!level) {
      return std::nullopt;
    }
    sum_of_squares += *level * *level;
    if (*level > largest) {
      largest = *level;
      noisiest = component;
    }
  }
  return Noise{std::sqrt(sum_of_squares / static_cast<double>(counted.size())), noisiest};
}

std::vector<SensitivityNoise> measure_sensitivity_noise(
    const TestProblem& problem, const std::vector<Controller>& controllers) {
  std::optional<TestProblem> sized;
  std::vector<SensitivityNoise> all;
  for (const Controller& controller : controllers) {
    const std::vector<Solution> ends = scaled_sensitivities(problem, controller);
    SensitivityNoise& result = all.emplace_back(SensitivityNoise{ends.back().status});
    if (!ends.back().ok()) {
      continue;
    }
    if (!sized) {
      sized = problem;
      sized->reference = ends[ends.size() / 2].y;
    }
    if (const std::optional<Noise> noise = measure_noise(*sized, ends)) {
      result.level = noise->level;
    }
  }
  return all;
}

}  // namespace smoothdae::testset
