// Structural analysis of the test set and of a long chain, and a pendulum with its index reduced.
#include <algorithm>
#include <array>
#include <cmath>

#include "harness/timing.hpp"
#include "problems/pendulums.hpp"
#include "smoothdae/solver.hpp"
#include "tool/commands.hpp"

namespace smoothdae::testset {
namespace {

constexpr const char* structure_note =
    "published is the test set's index, and variables says whether that of each variable agrees.\n"
    "The times are those of analysing a chain of pendulums with so many equations. The pendulum "
    "of\n"
    "index 3 is reduced and swings 1000 times: length_error is the largest at any step.";

std::string verdict_of(const structure::Analysis& analysis) {
  return std::string(to_string(analysis.status));
}

void add_the_test_set(Study& study) {
  for (const TestProblem& problem : all_problems()) {
    const structure::Analysis analysis = structure::analyze(statement_of(problem));
    std::vector<int> published = problem.variable_indices();
    published.resize(problem.y0.size(), 1);
    study.ok = study.ok && !analysis.indices.empty();
    study.table.rows.push_back({std::string(problem.name), std::int64_t{problem.index()},
                                std::int64_t{analysis.index}, verdict_of(analysis),
                                std::string(analysis.indices == published ? "same" : "differ"),
                                count(analysis.degrees_of_freedom)});
  }
}

void add_the_chains(Study& study) {
  std::vector<Point> times;
  for (const std::size_t equations : {1'000U, 10'000U, 100'000U}) {
    const Problem chain = chain_of_pendulums(equations / 5);
    structure::Analysis analysis;
    const double seconds = seconds_per_call([&] { analysis = structure::analyze(chain); });
    study.ok = study.ok && analysis.index == 3;
    times.push_back({std::log(static_cast<double>(equations)), std::log(seconds)});
    study.figures.emplace_back("seconds_" + std::to_string(equations), Rounded{seconds});
    study.figures.emplace_back("verdict_" + std::to_string(equations), verdict_of(analysis));
  }
  study.figures.emplace_back("time_exponent", Fixed{fit_line(times).value_or(Line()).slope, 2});
}

void add_the_pendulum(Study& study, structure::TargetIndex target, double tol) {
  const double end = 1000 * period_of_the_pendulum();
  Solver solver(reduced_pendulum(target).problem, {.rtol = tol, .atol = tol, .stop_time = end});
  double worst = 0;
  while (solver.state().t < end && solver.step_towards(end) == Status::ok) {
    worst = std::max(worst, std::abs(std::hypot(solver.state().y[0], solver.state().y[1]) - 1));
  }
  study.ok = study.ok && solver.status() == Status::ok;
  const std::string suffix = "_index_" + std::to_string(static_cast<int>(target));
  study.figures.emplace_back("length_error" + suffix, Rounded{worst});
  study.figures.emplace_back("steps" + suffix, solver.statistics().steps);
}

}  // namespace

Report study_structure(const Request& request) {
  Study study{
      .name = "structure",
      .table = {{"problem", "published", "index", "verdict", "variables", "degrees_of_freedom"}},
      .note = structure_note};
  add_the_test_set(study);
  add_the_chains(study);
  add_the_pendulum(study, structure::TargetIndex::two, request.tol);
  add_the_pendulum(study, structure::TargetIndex::one, request.tol);
  return {study};
}

}  // namespace smoothdae::testset
