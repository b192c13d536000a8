// Every problem at every decade of Tol: which runs finish, and whether their error falls.
#include <cstddef>

#include "tool/arguments.hpp"
#include "tool/commands.hpp"

namespace smoothdae::testset {
namespace {

constexpr const char* grid_note =
    "The table holds mescd, or the cause of a failure. A finished run has a falling error if it\n"
    "has more digits than the nearest finished run at 100 times its Tol or more, or if there is\n"
    "none. Exempt are pump and tba, whose errors against their references show no trend, and the\n"
    "tolerances that a sweep would drop as being past the reference's accuracy.";

std::size_t count_falling(const Series& series) {
  if (!series.problem->error_follows_tol) {
    return series.sweep.finished();
  }
  std::size_t falling = 0;
  for (std::size_t place = 0; place < series.sweep.runs.size(); ++place) {
    if (error_falls(series.sweep, place)) {
      ++falling;
    }
  }
  return falling;
}

std::vector<Cell> row_of(const Series& series) {
  std::vector<Cell> row = {std::string(series.problem->name)};
  for (const Run& run : series.sweep.runs) {
    row.push_back(run.ok() ? Cell(Fixed{run.mescd, 2}) : run.solution.status);
  }
  row.insert(row.end(), {count(series.sweep.finished()), count(count_falling(series))});
  return row;
}

}  // namespace

Report study_grid(const Request& request) {
  const std::vector<Method> methods = request.methods();
  if (methods.size() > 1) {
    throw UsageError("study grid takes one controller at a time");
  }
  const std::vector<double> tolerances = tolerance_range(1e-4, 1e-10, 1);
  Table table{.columns = {"problem"}};
  for (const double tol : tolerances) {
    table.columns.push_back(text_of(tol));
  }
  table.columns.insert(table.columns.end(), {"finished", "falling"});

  std::size_t finished = 0;
  std::size_t falling = 0;
  for (const Series& series : solve_all(request.problems, methods, tolerances)) {
    table.rows.push_back(row_of(series));
    finished += series.sweep.finished();
    falling += count_falling(series);
  }
  const std::size_t runs = request.problems.size() * tolerances.size();
  return {{.name = "grid",
           .ok = finished == runs,
           .table = table,
           .figures = {{"solver", methods.front().name()},
                       {"runs", count(runs)},
                       {"finished", count(finished)},
                       {"finished_with_falling_error", count(falling)}},
           .note = grid_note}};
}

}  // namespace smoothdae::testset
