// Repeats Table 3.1 of Meeker's thesis.
#include <cstdint>
#include <map>
#include <string>

#include "harness/digits.hpp"
#include "harness/meeker.hpp"
#include "harness/solving.hpp"
#include "tool/commands.hpp"

namespace smoothdae::testset {
namespace {

class ThesisComparison {
 public:
  void add_published(const meeker::Row& row, const std::string& solver,
                     const meeker::Figures& figures) {
    add(row, solver, Fixed{figures.mescd, 2},
        {.steps = figures.steps, .residuals = figures.residuals, .jacobians = figures.jacobians},
        Cell());
  }

  void add_run(const meeker::Row& row, const std::string& solver, const Controller& controller) {
    const TestProblem& problem = *find_problem(row.problem);
    const Solution solution = solve_natively(problem, row.tol, controller);
    study_.ok = study_.ok && solution.ok();
    add(row, solver, solution.ok() ? Fixed{mescd(problem, row.tol, solution.y), 2} : Cell(),
        solution.statistics, solution.statistics.newton_iterations);
  }

  Study finish() {
    for (const auto& [solver, steps] : total_steps_) {
      study_.figures.emplace_back("steps_" + solver, steps);
    }
    return study_;
  }

 private:
  void add(const meeker::Row& row, const std::string& solver, const Cell& digits,
           const Statistics& counts, const Cell& iterations) {
    study_.table.rows.push_back({std::string(row.problem), row.tol, solver, digits, counts.steps,
                                 counts.residuals, iterations, counts.jacobians});
    total_steps_[solver] += counts.steps;
  }

  Study study_{
      .name = "meeker",
      .table = {.columns = {"problem", "tol", "solver", "mescd", "steps", "residuals", "iterations",
                            "jacobians"}},
      .note =
          "published_original and published_modified are Table 3.1 of the thesis: DASPK 3.0, and "
          "the\n"
          "same with the H211b filter. classic and thesis_settings are our repeats of the two, "
          "and\n"
          "h211b is our default. Our residual calls include those for difference Jacobians. The\n"
          "published ones do not appear to, so compare them with our Newton iterations."};
  std::map<std::string, std::int64_t> total_steps_;
};

}  // namespace

Report study_meeker(const Request& /*request*/) {
  // The table is about DDASPK, whose tolerances are not tightened.
  const Controller as_in_ddaspk{.proportionality = 0};
  ThesisComparison comparison;
  for (const meeker::Row& row : meeker::table) {
    comparison.add_published(row, "published_original", row.original);
    comparison.add_run(row, "classic", Controller::classic());
    comparison.add_published(row, "published_modified", row.modified);
    comparison.add_run(row, "thesis_settings", meeker::modified_solver());
    comparison.add_run(row, "h211b", as_in_ddaspk);
  }
  return {comparison.finish()};
}

}  // namespace smoothdae::testset
