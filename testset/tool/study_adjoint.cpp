// The time of a gradient: against the number of parameters, and for each source of products.
#include <algorithm>
#include <array>
#include <cstddef>
#include <functional>
#include <limits>

#include "harness/blas.hpp"
#include "harness/digits.hpp"
#include "harness/gradients.hpp"
#include "harness/progress.hpp"
#include "harness/timing.hpp"
#include "tool/commands.hpp"

namespace smoothdae::testset {
namespace {

constexpr const char* adjoint_note =
    "cost is the time in plain solves, which have no objective, and the faster of a difference\n"
    "and an exact Jacobian. All runs end at t = 0.16. S is the sum of u^2 at the end, and Q the\n"
    "integral of the sum of u. Without a pullback Q has one value for each node, except in\n"
    "differences_of_the_sum. patches is Q on 484 nodes with so many diffusion coefficients, and\n"
    "the others are heat2d in its 2 parameters and 1,764 initial values. error is that of the\n"
    "gradient in the parameters, against the closed form, or for patches against forward\n"
    "sensitivities. Times are processor times, set-up included.";

constexpr double heat_end = 0.16;
constexpr std::array<std::size_t, 7> parameter_counts = {1, 2, 5, 10, 25, 100, 400};

struct TimedGradient {
  Status status = Status::ok;
  std::int64_t forward_steps = 0;
  std::int64_t backward_steps = 0;
  std::vector<double> gradient{};
};

struct GradientTrial {
  std::string method;
  std::function<TimedGradient()> work;
  TimedGradient outcome{};
  double seconds = std::numeric_limits<double>::infinity();
};

// Its first two trials are the plain solves.
struct Group {
  std::string name;
  std::size_t parameters = 0;
  std::vector<GradientTrial> trials{};
  std::vector<double> reference{};  // Without one, the last trial's gradient.
};

GradientTrial forward_trial(const std::string& method, const Problem& problem,
                            const Options& options) {
  const auto work = [=] {
    const Result result = solve(problem, {heat_end}, options);
    TimedGradient outcome{result.status, result.statistics.steps};
    for (const Sensitivity& sensitivity : result.last.sensitivities) {
      outcome.gradient.push_back(sensitivity.quadratures[0]);
    }
    return outcome;
  };
  return {method, work};
}

GradientTrial adjoint_trial(const std::string& method, const Problem& problem, Quantity quantity,
                            const Options& options) {
  const std::vector objectives = {objective_for({heat_end, quantity}, problem, heat_end)};
  const auto work = [=] {
    const GradientResult result = gradient(problem, heat_end, objectives, options);
    return TimedGradient{result.status, result.statistics.forward.steps,
                         result.statistics.backward.steps,
                         result.ok() ? result.gradients[0].parameters : std::vector<double>()};
  };
  return {method, work};
}

Group group_of(const std::string& name, const SensitivityProblem& problem, LinearMethod linear,
               Quantity quantity, double tol) {
  const Options options = options_for(problem, tol);
  Group group{name, problem.statement.parameters.size()};
  for (const Source source : {Source::differences, Source::derivative}) {
    Problem plain = statement_for(source, linear, problem);
    plain.quadratures = plain.derived = {};
    group.trials.push_back(forward_trial("plain_" + name_of(source), plain, options));
  }
  for (const Source source : all_sources) {
    Problem statement = statement_for(source, linear, problem);
    if (source != Source::by_hand && source != Source::templated) {
      statement.quadratures = terms_of_q(source, statement.y0.size());
    }
    group.trials.push_back(adjoint_trial(name_of(source), statement, quantity, options));
  }
  for (const Reference& known : problem.references) {
    if (known.t == heat_end && known.quantity == quantity) {
      group.reference = known.derivatives;
    }
  }
  return group;
}

std::vector<Group> all_groups(double tol) {
  std::vector<Group> groups;
  for (const std::size_t number : parameter_counts) {
    const SensitivityProblem heat = heat_in_patches(number);
    groups.push_back(group_of("patches", heat, LinearMethod::band, Quantity::quadrature, tol));
    Problem problem = statement_for(Source::derivative, LinearMethod::band, heat);
    problem.derived = {};
    problem.sensitivities = heat.statement.sensitivities;
    groups.back().trials.push_back(forward_trial("forward", problem, options_for(heat, tol)));
  }
  const SensitivityProblem heat = heat2d().until(heat_end);
  for (const LinearMethod linear : {LinearMethod::band, LinearMethod::sparse}) {
    if (linear == LinearMethod::band || !why_no_sparse_solver()) {
      groups.push_back(group_of("S_" + name_of(linear), heat, linear, Quantity::derived, tol));
      groups.push_back(group_of("Q_" + name_of(linear), heat, linear, Quantity::quadrature, tol));
    }
  }
  const Problem summed = statement_for(Source::differences, LinearMethod::band, heat);
  std::ranges::find(groups, "Q_band", &Group::name)
      ->trials.push_back(adjoint_trial("differences_of_the_sum", summed, Quantity::quadrature,
                                       options_for(heat, tol)));
  return groups;
}

// The trials of a group take turns, so that a busy spell does not fall on one alone.
void time_all(std::vector<Group>& groups, int repeats) {
  Progress progress(groups.size());
  for (Group& group : groups) {
    progress.begin(group.name);
    for (int repeat = 0; repeat < repeats; ++repeat) {
      for (GradientTrial& trial : group.trials) {
        const double seconds = seconds_per_call([&] { trial.outcome = trial.work(); });
        trial.seconds = std::min(trial.seconds, seconds);
      }
    }
  }
}

std::optional<double> error_of(const GradientTrial& trial, const Group& group) {
  const std::vector<double>& found = trial.outcome.gradient;
  const std::vector<double>& known =
      group.reference.empty() ? group.trials.back().outcome.gradient : group.reference;
  if (&found == &known || found.empty() || found.size() != known.size()) {
    return std::nullopt;
  }
  double worst = 0;
  for (std::size_t i = 0; i < found.size(); ++i) {
    worst = std::max(worst, mixed_error(found[i], known[i]));
  }
  return worst;
}

void add_point(const std::string& method, Point point, std::vector<Curve>& curves) {
  const std::string label = method == "forward" ? "forward sensitivities" : "adjoint, " + method;
  auto curve = std::ranges::find(curves, label, &Curve::label);
  if (curve == curves.end()) {
    curve = curves.insert(curve, {label, Style::line_with_dots, curves.size()});
  }
  curve->points.push_back(point);
}

void sum_up(const Group& group, Report& report) {
  const double plain = std::min(group.trials[0].seconds, group.trials[1].seconds);
  const bool is_drawn = group.name == "patches";
  const std::string name =
      is_drawn ? group.name + "_" + std::to_string(group.parameters) : group.name;
  for (const GradientTrial& trial : group.trials) {
    const TimedGradient& outcome = trial.outcome;
    const double cost = trial.seconds / plain;
    report.study.ok = report.study.ok && outcome.status == Status::ok;
    report.study.table.rows.push_back({name, trial.method, std::string(to_string(outcome.status)),
                                       outcome.forward_steps, outcome.backward_steps,
                                       rounded(error_of(trial, group)),
                                       Rounded{1e3 * trial.seconds}, Fixed{cost, 2}});
    if (outcome.gradient.empty()) {
      continue;
    }
    if (is_drawn) {
      add_point(trial.method, {static_cast<double>(group.parameters), cost},
                report.picture[0][0].curves);
    }
    if (!is_drawn || group.parameters == parameter_counts.back()) {
      report.study.figures.emplace_back("cost_" + name + "_" + trial.method, Fixed{cost, 2});
    }
  }
}

}  // namespace

Report study_adjoint(const Request& request) {
  use_one_blas_thread();
  std::vector<Group> groups = all_groups(request.tol);
  time_all(groups, request.repeats);
  Report report{.study = {.name = "adjoint",
                          .table = {{"problem", "method", "status", "forward_steps",
                                     "backward_steps", "error", "ms", "cost"}},
                          .note = adjoint_note},
                .picture = {{{.title = "One gradient of the heat equation on 484 nodes",
                              .x = {"parameters", true},
                              .y = {"time in plain solves", true},
                              .legend = Legend::beside}}}};
  for (const Group& group : groups) {
    sum_up(group, report);
  }
  return report;
}

}  // namespace smoothdae::testset
