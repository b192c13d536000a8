// The noise that each controller adds to a sensitivity when its parameter moves slightly.
#include <cstddef>

#include "harness/noise.hpp"
#include "harness/progress.hpp"
#include "tool/commands.hpp"
#include "tool/over_problems.hpp"

namespace smoothdae::testset {
namespace {

constexpr const char* sensitivity_noise_note =
    "Noise is the root mean square of the sixth differences of p dy/dp at the end, each component\n"
    "over its own atol/rtol + |p dy/dp|, for 81 values of the parameter within 1 % of its own, at\n"
    "Tol = 1e-6. The corrector is staggered, and the sensitivity is in the error test.";

std::optional<double> ratio_of(const SensitivityNoise& above, const SensitivityNoise& below) {
  if (!above.level || !below.level || *below.level == 0) {
    return std::nullopt;
  }
  return *above.level / *below.level;
}

}  // namespace

Report study_sensitivity_noise(const Request& request) {
  std::vector<std::string> names = {"classic"};
  std::vector<Controller> controllers = {Controller::classic()};
  for (const std::string& name : request.controllers) {
    if (name != names.front()) {
      names.push_back(name);
      controllers.push_back(Controller::named(name).value());
    }
  }
  Study study{.name = "sensitivity-noise",
              .table = {{"problem", "parameter", "derivative", "controller", "status", "noise",
                         "ratio_to_classic"}},
              .note = sensitivity_noise_note};
  std::vector<OverProblems> ratios(names.size(),
                                   {"ratio", Average::geometric_mean, Worst::largest});
  Progress progress(request.problems.size());
  for (const TestProblem* problem : request.problems) {
    progress.begin(std::string(problem->name));
    const std::vector<SensitivityNoise> all = measure_sensitivity_noise(*problem, controllers);
    for (std::size_t i = 0; i < all.size(); ++i) {
      const std::optional<double> ratio = ratio_of(all[i], all.front());
      ratios[i].add(problem->name, ratio);
      study.ok = study.ok && all[i].level;
      study.table.rows.push_back({std::string(problem->name), std::string(problem->parameter.name),
                                  problem->derivative ? "automatic" : "central", names[i],
                                  all[i].status, rounded(all[i].level), rounded(ratio)});
    }
  }
  for (std::size_t i = 1; i < names.size(); ++i) {
    study.by_solver.push_back({names[i], {{"problems_compared", ratios[i].problems()}}});
    ratios[i].append_to(study.by_solver.back().figures);
  }
  return {study};
}

}  // namespace smoothdae::testset
