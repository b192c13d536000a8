// Problems of parameter estimation.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "smoothdae/fit.hpp"

namespace smoothdae::testset {

struct FitProblem {
  std::string name{};
  smoothdae::Experiment experiment{};
  std::vector<FitParameter> parameters{};
  /// The least cost, if another source has it.
  std::optional<double> optimum{};

  [[nodiscard]] FitResult solve(const FitOptions& options = {}) const {
    return fit(std::vector{experiment}, parameters, options);
  }
};

/// The tutorial's reaction A -> B -> C, from those guesses of its rates.
FitProblem reaction_chain(double first, double second);
/// BoxBOD of NIST's Statistical Reference Datasets, from the first or the second of its starts.
FitProblem box_bod(bool from_the_far_start);
/// The same data and guess as pinene().
FitProblem pinene_fit();
/// Four parameters of the battery from 340 voltages with 2 mV of noise. The guesses are off by
/// factors of 2 to 2.5.
FitProblem battery_fit();
/// A rate of 0.7 and an initial value of 3 from 20 seeded measurements.
FitProblem noisy_decay(std::uint32_t seed);

}  // namespace smoothdae::testset
