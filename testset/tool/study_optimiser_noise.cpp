// What the integration's noise costs the optimiser, against a Tol at which there is none to speak
// of.
#include <algorithm>

#include "tool/arguments.hpp"
#include "tool/optimising.hpp"

namespace smoothdae::testset {
namespace {

constexpr const char* optimiser_noise_note =
    "The iterations at Tol = 1e-6 and at 1e-11, with the same termination. The target for their\n"
    "ratio is 1.2 at most.";

constexpr double quiet_tol = 1e-11;

}  // namespace

Report study_optimiser_noise(const Request& request) {
  const std::vector<ControlProblem> problems =
      parse_cases(request.cases, std::vector{catalyst(), pinene(), vanderpol(), batch(), pendulum(),
                                             heated_square(), halo(), heat_shock()});
  Study study{.name = "optimiser-noise",
              .table = {{"problem", "shooting", "optimiser", "status", "iterations",
                         "iterations_without_noise", "ratio"}},
              .note = optimiser_noise_note};
  double worst = 0;
  for (const ControlProblem& problem : problems) {
    for (const optimal::Shooting shooting : request.shootings) {
      const NamedOptimiser& optimiser = optimiser_for(request, shooting);
      const auto run_at = [&](double tol) {
        Request own = request;
        own.tol = tol;
        own.tol_given = true;
        return optimise(problem.statement, optimiser, options_for(problem, own, shooting)).result;
      };
      const optimal::Result noisy = run_at(request.tol);
      const optimal::Result quiet = run_at(quiet_tol);
      const double ratio = static_cast<double>(noisy.iterations()) / quiet.iterations();
      worst = std::max(worst, ratio);
      study.ok = study.ok && noisy.ok() && quiet.ok();
      study.table.rows.push_back({problem.name, std::string(name_of(shooting)), optimiser.name,
                                  std::string(to_string(noisy.ok() ? quiet.status : noisy.status)),
                                  std::int64_t{noisy.iterations()},
                                  std::int64_t{quiet.iterations()}, Fixed{ratio, 2}});
    }
  }
  study.figures = {{"worst_ratio", Fixed{worst, 2}}};
  return {study};
}

}  // namespace smoothdae::testset
