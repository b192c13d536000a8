#include "optimal/checks.hpp"

#include <algorithm>
#include <cmath>
#include <set>
#include <string>

#include "api/extension_checks.hpp"
#include "api/objectives.hpp"
#include "api/validation.hpp"
#include "optimal/integrator.hpp"
#include "problem/events.hpp"
#include "problem/memory.hpp"
#include "problem/settings.hpp"

namespace smoothdae::optimal {
namespace {

constexpr int highest_degree = 20;
constexpr std::size_t most_intervals = 1'000'000;

template <class Item, class Check>
Complaint check_each(const std::string& field, const std::vector<Item>& items, Check check_one) {
  for (std::size_t i = 0; i < items.size(); ++i) {
    if (Complaint complaint = check_one(entry(field, i), items[i])) {
      return complaint;
    }
  }
  return std::nullopt;
}

Complaint within(const std::string& owner, const Complaint& complaint) {
  return complaint ? Complaint("in " + owner + ", " + *complaint) : complaint;
}

Complaint forbid(bool holds, const std::string& words) {
  return holds ? Complaint(words) : std::nullopt;
}

Complaint check_positive(const std::string& field, std::optional<double> value) {
  return require_positive(field, value.value_or(1));
}

Complaint check_index(const std::string& field, std::size_t index, std::size_t count,
                      const std::string& things) {
  return require(index < count, field, static_cast<double>(index),
                 "below the number of " + things + ", " + std::to_string(count));
}

Complaint check_size(const std::string& field, std::size_t size) {
  return require(size >= 1 && size <= most_intervals, field, static_cast<double>(size),
                 "from 1 to " + std::to_string(most_intervals));
}

Complaint check_bounds(const std::string& field, const Bounds& bounds) {
  return first_of({require(bounds.lower < HUGE_VAL, field + ".lower", bounds.lower, "a number"),
                   require(bounds.upper > -HUGE_VAL && bounds.upper >= bounds.lower,
                           field + ".upper", bounds.upper, "at least " + text(bounds.lower))});
}

Complaint check_if_given(const std::string& field, const std::vector<double>& values,
                         std::size_t count, const std::string& things) {
  return values.empty() ? std::nullopt : check_vector(field, values, count, things);
}

Complaint check_model(const smoothdae::Problem& model) {
  const bool projects =
      model.initialization && !model.initialization->differentiated_equations.empty();
  return first_of({
      api::check_problem(model),
      forbid(std::ranges::count(model.indices, 3) > 0,
             "indices holds a 3, but shooting needs index 2 at most: differentiate the "
             "constraints once"),
      forbid(problem::has_high_index(model) && !projects,
             "indices holds a 2, so initialization.differentiated_equations must list the "
             "constraints"),
      forbid(problem::has_terminal_events(model.events),
             "events.terminal is set, or events.terminal_functions, but the stages say where the "
             "run ends: give the last a "
             "free_duration, and a constraint at its end"),
  });
}

Complaint check_stage(const std::string& field, const Stage& stage,
                      const smoothdae::Problem& model) {
  const auto check_setting = [&](const std::string& name, const Entry& setting) {
    return first_of(
        {check_index(name + ".index", setting.index, model.parameters.size(), "parameters"),
         require_finite(name + ".value", setting.value)});
  };
  const Bounds free = stage.free_duration.value_or(Bounds{1, 1});
  return first_of({
      check_positive(field + ".duration", stage.duration),
      check_size(field + ".intervals", stage.intervals),
      check_bounds(field + ".free_duration", free),
      check_positive(field + ".free_duration.lower", free.lower),
      check_each(field + ".settings", stage.settings, check_setting),
      forbid(stage.jump.derivative && !stage.jump.values,
             field + ".jump has a derivative, but no values"),
  });
}

Complaint check_stages(const Problem& problem) {
  if (problem.stages.empty()) {
    return "stages is empty, but must say at least how long the run is";
  }
  return first_of({
      check_each("stages", problem.stages,
                 [&](const std::string& field, const Stage& stage) {
                   return check_stage(field, stage, problem.model);
                 }),
      forbid(static_cast<bool>(problem.stages.back().jump.values),
             "the last stage has a jump, but nothing follows it"),
  });
}

// The checks that rely on the model and the stages being sound.
class Checker {
 public:
  explicit Checker(const Problem& problem)
      : problem_(problem), model_(problem.model), grid_(model_.t0, problem.stages) {
    for (const Stage& stage : problem.stages) {
      for (const Entry& setting : stage.settings) {
        taken_.insert(setting.index);
      }
    }
  }

  Complaint check_all() {
    const auto check_one = [this](const std::string& field, const auto& item) {
      return this->check(field, item);
    };
    if (Complaint complaint = first_of({
            check_grid(),
            check_each("parameters", problem_.parameters, check_one),
            check_each("controls", problem_.controls, check_one),
            forbid(problem_.objectives.empty(), "objectives is empty, but must have at least one"),
            check_each("objectives", problem_.objectives, check_one),
            check_each("constraints", problem_.constraints, check_one),
        })) {
      return complaint;
    }
    return first_of({
        check_if_given("weights", problem_.weights, problem_.objectives.size(), "objectives"),
        check_positive("objective_scale", problem_.objective_scale),
        check_if_given("state_scales", problem_.state_scales, model_.y0.size(), "unknowns"),
        check_each("state_scales", problem_.state_scales, check_positive),
        check_guess(problem_.guess),
    });
  }

 private:
  [[nodiscard]] Complaint check_grid() const {
    const auto is_lost = [](const Span& span) {
      return !(span.end - span.start > 1e-12 * std::abs(span.end));
    };
    const auto is_moved = [&](double t) { return t > grid_.fixed_until() && t < HUGE_VAL; };
    return first_of({
        forbid(std::ranges::any_of(grid_.spans(), is_lost),
               "stages has an interval that is lost in the round-off of t, or ends at infinity"),
        forbid(!all_fixed_ && std::ranges::any_of(model_.breakpoints, is_moved),
               "model.breakpoints has a time after " + text(grid_.fixed_until()) +
                   ", where the stages move: end a stage there instead"),
        forbid(std::ranges::any_of(model_.jumps,
                                   [](const TimedJump& each) { return each.lag.has_value(); }),
               "model.jumps has a lag: end a stage of free duration there instead"),
        forbid(!all_fixed_ && std::ranges::any_of(model_.jumps, is_moved, &TimedJump::t),
               "model.jumps has a time after " + text(grid_.fixed_until()) +
                   ", where the stages move: end a stage there instead"),
    });
  }

  [[nodiscard]] Complaint check_time(const std::string& field, double t) const {
    const double snapped = grid_.snapped(t);
    return require(model_.t0 <= snapped && snapped <= grid_.fixed_until(), field + ".t", t,
                   "from " + text(model_.t0) + " to " + text(grid_.fixed_until()) +
                       (all_fixed_ ? "" : ", where the first free stage starts"));
  }

  [[nodiscard]] Complaint check_state(const std::string& field, std::size_t index) const {
    return check_index(field, index, model_.y0.size(), "unknowns");
  }

  Complaint claim(const std::string& field, std::size_t index) {
    return first_of(
        {check_index(field + ".index", index, model_.parameters.size(), "parameters"),
         require(taken_.insert(index).second, field + ".index", static_cast<double>(index),
                 "one that no other parameter, control or setting has")});
  }

  Complaint check(const std::string& field, const Parameter& parameter) {
    if (Complaint complaint = claim(field, parameter.index)) {
      return complaint;
    }
    const double guess = model_.parameters[parameter.index];
    const std::optional<std::size_t> state = parameter.initial_value_of;
    return first_of({
        check_bounds(field + ".bounds", parameter.bounds),
        check_positive(field + ".scale", parameter.scale),
        require(!parameter.logarithmic || std::min(guess, parameter.bounds.upper) > 0,
                "the guess or the upper bound of " + field, std::min(guess, parameter.bounds.upper),
                "positive, since it is logarithmic"),
        check_state(field + ".initial_value_of", state.value_or(0)),
        forbid(state && !started_.insert(*state).second,
               field + ".initial_value_of is that of an earlier parameter"),
    });
  }

  Complaint check(const std::string& field, const Control& control) {
    const int least = control.continuous ? 1 : 0;
    if (Complaint complaint = first_of(
            {claim(field, control.index), check_bounds(field + ".bounds", control.bounds)})) {
      return complaint;
    }
    return first_of({
        require(least <= control.degree && control.degree <= highest_degree, field + ".degree",
                control.degree,
                "from " + std::to_string(least) + " to " + std::to_string(highest_degree) +
                    (control.continuous ? ", since it is continuous" : "")),
        check_positive(field + ".scale", control.scale),
        require(!control.initial || control.bounds.violation(*control.initial) == 0,
                field + ".initial", control.initial.value_or(0), "finite and within the bounds"),
    });
  }

  [[nodiscard]] Complaint check(const std::string& field, const Objective& objective) const {
    const auto check_when = [&](const std::string& name, const auto& term) {
      return check_time(name, term.t);
    };
    return first_of(
        {check_each(field + ".observations", objective.observations, check_when),
         check_each(field + ".measurements", objective.measurements, check_when),
         api::check_objective(field, objective, -HUGE_VAL, HUGE_VAL, model_.y0.size())});
  }

  [[nodiscard]] Complaint check(const std::string& field, const Constraint& constraint) const {
    return first_of({
        api::check_functions(field + ".functions", constraint.functions),
        forbid((constraint.functions.count > 0) != constraint.states.empty(),
               field + " needs either functions or states"),
        check_each(field + ".states", constraint.states,
                   [&](const std::string& name, std::size_t i) { return check_state(name, i); }),
        check_bounds(field + ".bounds", constraint.bounds),
        check_positive(field + ".scale", constraint.scale),
        std::visit([&](const auto& where) { return check(field + ".where", where); },
                   constraint.where),
    });
  }

  [[nodiscard]] Complaint check(const std::string& field, const AtTheEnd& where) const {
    return check_index(field + ".stage", where.stage.value_or(0), problem_.stages.size(), "stages");
  }

  [[nodiscard]] Complaint check(const std::string& field, const AtTime& where) const {
    return check_time(field, where.t);
  }

  static Complaint check(const std::string& field, const AlongThePath& where) {
    const auto check_share = [](const std::string& name, double share) {
      return require(share >= 0 && share <= 1, name, share, "from 0 to 1");
    };
    return first_of({forbid(where.shares.empty(), field + ".shares is empty"),
                     check_each(field + ".shares", where.shares, check_share)});
  }

  [[nodiscard]] Complaint check_guess(const Design& guess) const {
    const std::size_t intervals = grid_.spans().size();
    const auto check_count = [](const std::string& field, std::size_t given, std::size_t count,
                                const std::string& things) {
      return given == 0 ? std::nullopt : check_length(field, given, count, things);
    };
    Complaint complaint = first_of({
        check_if_given("guess.parameters", guess.parameters, problem_.parameters.size(),
                       "parameters to choose"),
        check_if_given("guess.durations", guess.durations, problem_.stages.size(), "stages"),
        check_count("guess.controls", guess.controls.size(), problem_.controls.size(), "controls"),
        check_count("guess.states", guess.states.size(), intervals - 1,
                    "intervals after the first"),
        check_each("guess.states", guess.states,
                   [&](const std::string& field, const std::vector<double>& y) {
                     return check_vector(field, y, model_.y0.size());
                   }),
    });
    for (std::size_t c = 0; c < guess.controls.size() && !complaint; ++c) {
      complaint =
          check_if_given(entry("guess.controls", c), guess.controls[c],
                         value_count(problem_.controls[c], intervals), "values of that control");
    }
    for (std::size_t i = 0; i < guess.parameters.size() && !complaint; ++i) {
      complaint = require(!problem_.parameters[i].logarithmic || guess.parameters[i] > 0,
                          entry("guess.parameters", i), guess.parameters[i],
                          "positive, since it is logarithmic");
    }
    return complaint;
  }

  const Problem& problem_;
  const smoothdae::Problem& model_;
  Grid grid_;
  bool all_fixed_ = grid_.fixed_until() == grid_.end();
  std::set<std::size_t> taken_;    // The entries of p that something sets.
  std::set<std::size_t> started_;  // The entries of y that start at a parameter.
};

Complaint check_options(const Options& options, const smoothdae::Problem& model) {
  const smoothdae::Options& integration = options.integration;
  return first_of({
      check_enumerator("shooting", options.shooting, Shooting::single, Shooting::modified),
      check_enumerator("gradients", options.gradients, Gradients::automatic,
                       Gradients::differences),
      forbid(options.gradients == Gradients::adjoint && options.shooting != Shooting::single,
             "gradients is adjoint, but that serves single shooting only"),
      check_positive("termination.optimality", options.termination.optimality),
      check_positive("termination.feasibility", options.termination.feasibility),
      require(options.termination.max_iterations >= 0, "termination.max_iterations",
              options.termination.max_iterations, "0 or more"),
      within("integration", api::check_options(integration, model.y0.size())),
      forbid(integration.stop_time || integration.record || integration.replay,
             "integration has a stop_time, record or replay, but each interval sets its own"),
      check_positive("difference_factor", options.difference_factor),
      check_size("samples", options.samples),
  });
}

// A lower bound on the memory for the intervals, and the complaint that there is none for them.
struct MemoryNeed {
  double bytes = 0;
  std::string complaint{};
};

// Each interval keeps y and y' at its start and at its end, and its samples.
MemoryNeed memory_need(const Problem& problem, const Options& options) {
  std::size_t intervals = 0;
  for (const Stage& stage : problem.stages) {
    intervals += stage.intervals;
  }
  const auto y = static_cast<double>(problem.model.y0.size() * sizeof(double));
  const double samples = static_cast<double>(options.samples) * (sizeof(Sample) + y);
  constexpr double bookkeeping =
      sizeof(Interval) + sizeof(IntervalHistory) + sizeof(Node) + sizeof(Shot);
  const double bytes = static_cast<double>(intervals) * (bookkeeping + 4 * y + samples);
  const std::string what = std::to_string(intervals) + " intervals, each with " +
                           std::to_string(problem.model.y0.size()) + " unknowns and " +
                           std::to_string(options.samples) + " samples";
  return {bytes, problem::no_memory_for(what, bytes)};
}

}  // namespace

Complaint check(const Problem& problem, const Options& options) {
  if (Complaint complaint =
          first_of({within("the model", check_model(problem.model)), check_stages(problem)})) {
    return complaint;
  }
  const Complaint of_options = check_options(options, problem.model);
  const MemoryNeed need = memory_need(problem, options);
  if (!of_options && !problem::memory_holds(need.bytes)) {
    return need.complaint;
  }
  return first_of({Checker(problem).check_all(), of_options});
}

Complaint check_initial_values(const Layout& layout) {
  const std::optional<Initialization>& start = layout.initialization_of(0);
  const auto check_one = [&](const std::string& field, const Parameter& parameter) {
    const std::optional<std::size_t> state = parameter.initial_value_of;
    return forbid(
        state && start && !start->unknowns.empty() && start->unknowns[*state] == Unknown::value,
        field + ".initial_value_of is " + std::to_string(state.value_or(0)) +
            ", but the equations determine that variable at the start");
  };
  return check_each("parameters", layout.problem.parameters, check_one);
}

Result lack_of_memory(const Problem& problem, const Options& options) {
  return {.status = Status::out_of_memory,
          .message = memory_need(problem, options).complaint +
                     ", with their derivatives and the optimiser's matrices"};
}

}  // namespace smoothdae::optimal
