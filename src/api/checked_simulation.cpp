#include "api/checked_simulation.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "api/extension_checks.hpp"
#include "api/validation.hpp"

namespace smoothdae::api {
namespace {

// Puts values that pass every check in the place of those that are not read.
Problem starting_at(double t, Problem problem) {
  problem.t0 = t;
  problem.yp0.assign(problem.y0.size(), 0.0);
  std::ranges::fill(problem.y0, 0.0);
  if (const auto& wish = problem.initialization; wish && wish->signs.size() == problem.y0.size()) {
    std::ranges::transform(wish->signs, problem.y0.begin(),
                           [](Sign sign) { return static_cast<int>(sign); });
  }
  return problem;
}

Complaint check_successor(const Problem& next, const Problem& old, const Transfer& transfer) {
  const auto as_many = [](const char* what, std::size_t count, std::size_t before) {
    return require(count == before, std::string("the number of ") + what,
                   static_cast<double>(count), std::to_string(before) + ", as before");
  };
  return first_of({
      transfer.values ? Complaint() : "transfer.values is not set",
      as_many("parameters", next.parameters.size(), old.parameters.size()),
      as_many("sensitivities", next.sensitivities.size(), old.sensitivities.size()),
      as_many("quadratures", next.quadratures.count, old.quadratures.count),
      as_many("event functions", next.events.crossings.size(), old.events.crossings.size()),
      as_many("jumps", next.events.jumps.size(), old.events.jumps.size()),
      as_many("ranks", next.ranks ? next.ranks->size() : 0, old.ranks ? old.ranks->size() : 0),
  });
}

Complaint check_path(const std::string& path) {
  if (path.empty()) {
    return "the path is empty";
  }
  return path.find('\0') == std::string::npos ? Complaint() : "the path holds a null character";
}

}  // namespace

CheckedSimulation::CheckedSimulation(Problem given_problem, Options options)
    : Simulation(std::move(given_problem), std::move(options)) {
  Problem& problem = engine.problem;
  const auto take_the_problem = [&] {
    Complaint complaint = check_problem(problem, engine.ranks());
    engine.state.yp = std::exchange(problem.yp0, {});  // A large problem needs the memory.
    engine.state.y = problem.y0;
    return complaint;
  };
  bad_problem_ = engine.agreement.agree(problem::unless_memory_runs_out(
      take_the_problem, [&] { return problem::no_memory_for(problem); }));
  bad_problem_ = bad_problem_ ? bad_problem_ : engine.agreement.compare(problem, engine.state);
  engine.agreement.adapt(problem);
  for (Direction& direction : problem.sensitivities) {
    std::ranges::sort(direction.parameters, {}, &Entry::index);
  }
}

Status CheckedSimulation::make_usable() {
  Complaint complaint = bad_problem_ ? bad_problem_ : check(engine.options);
  complaint = complaint ? complaint : allocate();
  return complaint ? refuse(std::move(*complaint)) : Status::ok;
}

Complaint CheckedSimulation::check(const Options& options) const {
  const Complaint complaint =
      engine.agreement.agree(first_of({check_options(options, engine.problem.y0.size()),
                                       check_extension(options, engine.problem)}));
  return complaint ? complaint : engine.agreement.compare(options);
}

Complaint CheckedSimulation::check(std::optional<double> stop_time) const {
  const Complaint complaint = engine.agreement.agree(check_stop_time(stop_time));
  return complaint ? complaint
                   : engine.agreement.compare({{"stop_time", stop_time.value_or(HUGE_VAL)}});
}

Complaint CheckedSimulation::check_request(double t_out, bool single_step) const {
  if (engine.agreement) {
    if (Complaint complaint = engine.agreement.compare(
            {{"the output time", t_out}, {"whether one step is wanted", single_step ? 1 : 0}})) {
      return complaint;
    }
  }
  if (!std::isfinite(t_out)) {
    return "the output time is " + text(t_out) + ", but must be finite";
  }
  const double t = engine.state.t;
  const method::Grid& grid = engine.memory.state.grid;
  const double direction = grid.has_stepped() ? grid.direction() : std::copysign(1, t_out - t);
  if (direction * (t_out - t) < 0) {
    return "the output time " + text(t_out) + " lies behind the present time " + text(t);
  }
  const double reached = grid.has_stepped() ? grid.t : t;
  const double stop_time = engine.options.stop_time.value_or(reached);
  if (t_out != t && direction * (stop_time - reached) < 0) {
    return "stop_time is " + text(stop_time) + ", but the solver has already reached " +
           text(reached);
  }
  return std::nullopt;
}

Status CheckedSimulation::advance(double t_out, bool single_step) {
  Complaint complaint = is_refused() ? std::nullopt : check_request(t_out, single_step);
  return complaint ? complain(std::move(*complaint)) : run_to(t_out, single_step);
}

std::optional<State> CheckedSimulation::interpolate(double t) const {
  return engine.agreement.compare({{"t", t}}) || is_refused() ? std::nullopt
                                                              : engine.interpolate(t);
}

Status CheckedSimulation::restart(const State& from, const std::vector<double>& parameters,
                                  std::optional<double> stop_time) {
  if (is_refused()) {
    return repeat_the_failure();
  }
  Complaint complaint = engine.agreement.agree(check_restart(from, engine.problem, parameters));
  complaint = complaint ? complaint : engine.agreement.compare(from, parameters);
  complaint = complaint ? complaint : check(stop_time);
  return complaint ? complain(std::move(*complaint)) : start_from(from, parameters, stop_time);
}

Status CheckedSimulation::set_stop_time(std::optional<double> t) {
  if (Complaint complaint = check(t)) {
    return complain(std::move(*complaint));
  }
  engine.options.stop_time = t;
  return has_yet_to_start() ? prepare() : report({});
}

Status CheckedSimulation::set_options(Options options) {
  if (Complaint complaint = check(options)) {
    return complain(std::move(*complaint));
  }
  if (has_yet_to_start()) {
    engine.options = std::move(options);
    return prepare();
  }
  change_options(std::move(options));
  return report({});
}

Status CheckedSimulation::remesh(Problem problem, Transfer transfer, Options options) {
  if (is_refused()) {
    return repeat_the_failure();
  }
  Complaint complaint = engine.agreement.agree(check_successor(problem, engine.problem, transfer));
  complaint = complaint ? complaint
                        : engine.agreement.compare({{"whether the transfer has a derivative",
                                                     transfer.derivative ? 1 : 0}});
  if (complaint) {
    return complain(std::move(*complaint));
  }
  CheckedSimulation next(starting_at(engine.state.t, std::move(problem)), std::move(options));
  if (next.make_usable() == Status::ok) {
    next.engine.agreement.adapt(transfer);
    next.inherit(*this, transfer);
  }
  if (next.report().status != Status::ok) {
    return report({next.report().status, next.report().message});
  }
  *this = std::move(next);
  return Status::ok;
}

Status CheckedSimulation::restore(std::span<const std::byte> checkpoint) {
  return is_refused() ? repeat_the_failure() : read(checkpoint, "the checkpoint", check_options);
}

Status CheckedSimulation::save(const std::string& path) {
  if (is_refused()) {
    return repeat_the_failure();
  }
  Complaint complaint = engine.agreement.agree(check_path(path));
  return complaint ? complain(std::move(*complaint)) : write_file(path);
}

}  // namespace smoothdae::api
