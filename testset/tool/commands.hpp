// What the tool's commands compute. main.cpp reads the command line and writes the results.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "problems/test_problem.hpp"
#include "smoothdae/optimal/options.hpp"
#include "tool/methods.hpp"
#include "tool/picture.hpp"
#include "tool/table.hpp"

namespace smoothdae::testset {

/// The command line, checked and with its defaults filled in. Each command reads what it needs.
struct Request {
  std::vector<const TestProblem*> problems{};
  std::vector<std::string> cases{};  ///< Names of a study's own problems, not yet checked.
  std::vector<std::string> controllers{};
  Interface way_in = Interface::native;
  double tol = 0;
  bool tol_given = false;
  std::vector<double> tolerances{};  ///< Of a sweep, from loose to tight.
  bool tightest_given = false;
  int repeats = 1;
  std::size_t threads = 1;
  double most_unknowns = 0;
  bool plot = false;
  std::string file{};
  std::vector<optimal::Shooting> shootings{};
  std::string optimiser{};  ///< Empty for the usual one.
  std::size_t starts = 1;
  std::uint32_t seeds = 1;

  /// Each controller through the interface, or a peer alone.
  [[nodiscard]] std::vector<Method> methods() const;
};

struct Report {
  Study study{};
  Picture picture{};
};

/// Each throws UsageError, before any work, for a request that it cannot meet.
Report list_problems(const Request& request);
Report run_problems(const Request& request);
Report sweep_problems(const Request& request);
Report bench_problems(const Request& request);
Report read_trace(const Request& request);
Report study_adjoint(const Request& request);
Report study_adjoint_idas(const Request& request);
Report study_adjoint_memory(const Request& request);
Report study_amr(const Request& request);
Report study_batch(const Request& request);
Report study_battery(const Request& request);
Report study_catalyst(const Request& request);
Report study_contact_spring(const Request& request);
Report study_crane(const Request& request);
Report study_damped_pendulum(const Request& request);
Report study_ensemble(const Request& request);
Report study_filters(const Request& request);
Report study_foodweb(const Request& request);
Report study_grid(const Request& request);
Report study_halo(const Request& request);
Report study_heat2d(const Request& request);
Report study_heat_control(const Request& request);
Report study_heat_shock(const Request& request);
Report study_idas(const Request& request);
Report study_kepler(const Request& request);
Report study_meeker(const Request& request);
Report study_noise(const Request& request);
Report study_optimiser(const Request& request);
Report study_optimiser_noise(const Request& request);
Report study_parameters(const Request& request);
Report study_pendulum(const Request& request);
Report study_pinene(const Request& request);
Report study_references(const Request& request);
Report study_scaling(const Request& request);
Report study_sensitivity_noise(const Request& request);
Report study_shooting(const Request& request);
Report study_smoothness(const Request& request);
Report study_sparse(const Request& request);
Report study_structure(const Request& request);
Report study_untidy(const Request& request);
Report study_field(const Request& request);
Report study_fit(const Request& request);
Report study_vanderpol(const Request& request);

/// A row for each run.
Table table_of_runs(const std::vector<Series>& all);

/// A row for each series: the runs that finished, band, slope, mean digits and what was left out.
Table table_of_fits(const std::vector<Series>& all);

/// One method's bands, slopes and digits over the problems.
Figures figures_of_fits(const std::vector<Series>& all, const Method& method);

/// What the columns of those two mean.
std::string note_on_fits();

}  // namespace smoothdae::testset
