// A lithium-ion cell: a discharge, a charge that changes its mode, and a drive cycle with a
// cut-off.

#include <algorithm>
#include <array>
#include <cmath>
#include <string>
#include <vector>

#include "harness/solving.hpp"
#include "harness/timing.hpp"
#include "problems/battery.hpp"
#include "smoothdae/solver.hpp"
#include "tool/arguments.hpp"
#include "tool/commands.hpp"

namespace smoothdae::testset {
namespace {

constexpr const char* battery_note =
    "rtol = atol = Tol. t_end is where the terminal event ends the run, and charge_error compares "
    "the\n"
    "ampere hours drawn with the lithium that has moved. calls_per_piece is all residual calls "
    "over the\n"
    "pieces of the drive cycle; of those, calls_per_restart are made between the last step of one "
    "piece\n"
    "and the first attempt of the next. idle_events is what ten event functions that never fire "
    "add to\n"
    "the time of a discharge.";

constexpr std::size_t seconds_driven = 600;

struct Protocol {
  std::string name;
  Problem problem;
  double t_end;
};

// Counts the calls before the first attempt of each piece, which all see one time.
void count_the_calls_of_restarts(Problem& problem, std::int64_t& calls) {
  problem.residual = [&calls, residual = problem.residual](double t, ConstVector y, ConstVector yp,
                                                           ConstVector p, Vector r) {
    calls += t >= 1 && t - std::floor(t) <= 1e-10 ? 1 : 0;
    return residual(t, y, yp, p, r);
  };
}

// Returns whether the run has ended at its terminal event.
bool add_run(Table& table, const Battery& cell, Protocol protocol, const Options& options) {
  Problem& problem = protocol.problem;
  std::int64_t in_restarts = 0;
  count_the_calls_of_restarts(problem, in_restarts);
  const double before = seconds_of_this_thread();
  const Result result = solve(problem, {protocol.t_end}, options);
  const double seconds = seconds_of_this_thread() - before;
  const Statistics& counts = result.statistics;
  const double moved = cell.stored_charge(0, problem.y0) - cell.stored_charge(0, result.last.y);
  const double drawn = result.last.y[cell.ampere_hours()];
  const double pieces = std::ceil(result.last.t);
  const auto per_piece = [&](std::int64_t count) {
    return problem.breakpoints.empty() ? Cell() : fixed(static_cast<double>(count) / pieces, 1);
  };
  table.rows.push_back({protocol.name, problem.derivative ? "exact" : "differences",
                        count(result.events.size()), fixed(result.last.t, 3), fixed(drawn, 5),
                        rounded(std::abs(moved - drawn)), counts.steps, counts.residuals,
                        counts.jacobians, per_piece(counts.residuals), per_piece(in_restarts),
                        fixed(1000 * seconds, 1)});
  return result.status == Status::event;
}

// Limits on voltage, current and concentrations, as a model of a real cell has them.
double cost_of_idle_events(const Battery& cell, const Options& options, int repeats) {
  Problem plain = cell.discharge(5, true);
  plain.events = {};
  Problem watched = plain;
  watched.events.crossings.assign(10, Crossing::either);
  watched.events.values = [&cell](double /*t*/, ConstVector y, ConstVector /*yp*/, Vector g) {
    g[0] = y[cell.voltage()] - 2;
    g[1] = y[cell.voltage()] - 4.4;
    g[2] = std::abs(y[cell.current()]) - 20;
    g[3] = y[cell.ampere_hours()] - 6;
    for (std::size_t i = 4; i < g.size(); ++i) {
      g[i] = y[cell.salt(10 * (i - 4) + 9)] - 10;
    }
  };
  std::array<double, 2> best = {HUGE_VAL, HUGE_VAL};
  for (int done = 0; done < 10 * repeats; ++done) {
    const std::size_t which = done % 2 == 0 ? 0 : 1;
    const auto run = [&] { return solve(which == 0 ? plain : watched, {3400}, options); };
    best[which] = std::min(best[which], seconds_per_call(run));
  }
  return best[1] / best[0] - 1;
}

}  // namespace

Report study_battery(const Request& request) {
  if (const auto reason = why_no_sparse_solver()) {
    throw UsageError(*reason);
  }
  const Battery cell;
  const Options options{.rtol = request.tol, .atol = request.tol};
  Study study{
      .name = "battery",
      .table = {{"protocol", "derivatives", "events", "t_end", "ampere_hours", "charge_error",
                 "steps", "residuals", "jacobians", "calls_per_piece", "calls_per_restart", "ms"}},
      .note = battery_note};
  std::vector<double> cycle = drive_cycle(seconds_driven);
  cycle.back() = 25;  // This carries the voltage past the cut-off in an instant.
  for (const bool exact : {true, false}) {
    for (const Protocol& protocol :
         {Protocol{"discharge", cell.discharge(5, exact), 4000},
          Protocol{"cc-cv", cell.charge(2.5, exact), 20000},
          Protocol{"drive", cell.drive(0.2, cycle, 2.9, exact), seconds_driven}}) {
      study.ok = add_run(study.table, cell, protocol, options) && study.ok;
    }
  }
  study.figures = {{"tol", request.tol},
                   {"unknowns", count(cell.size())},
                   {"idle_events", fixed(cost_of_idle_events(cell, options, request.repeats), 3)}};
  return {study};
}

}  // namespace smoothdae::testset
