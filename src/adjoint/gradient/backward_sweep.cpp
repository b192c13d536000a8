#include "adjoint/gradient/backward_sweep.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/complaints.hpp"
#include "linear/klu.hpp"
#include "problem/settings.hpp"

namespace smoothdae::adjoint {
namespace {

BackwardSettings settings_for(const Problem& problem, const Layout& layout, const Options& options,
                              const simulation::Engine& forward) {
  BackwardSettings settings{.layout = layout,
                            .shape = problem::shape_of(problem),
                            .controller = options.controller,
                            .strictness = problem::strictness(options.rtol, options.controller),
                            .max_order = options.max_order};
  if (problem.sparse) {
    std::vector<Position> positions = forward.memory.matrices.sparse->pattern().positions();
    for (auto& [row, column] : positions) {
      std::swap(row, column);
    }
    settings.sparse.emplace(Pattern(layout.size, positions),
                            linear::SparseSystem::Settings{.has_full_mass = true},
                            linear::klu_maker());
  }
  if (problem.krylov) {
    settings.gmres = problem::gmres_settings(*problem.krylov, layout.size, settings.strictness);
  }
  return settings;
}

// Leaving them out of the error test is the other way to declare them. At index 1 that does no
// harm.
std::vector<std::size_t> of_index_two(const Problem& problem, const Options& options) {
  if (problem.indices.empty()) {
    return options.excluded_from_error_test;
  }
  std::vector<std::size_t> variables;
  for (std::size_t j = 0; j < problem.indices.size(); ++j) {
    if (problem.indices[j] > 1) {
      variables.push_back(j);
    }
  }
  return variables;
}

double mean_step(const simulation::Engine& forward, double t0) {
  return std::abs(forward.state.t - t0) /
         static_cast<double>(forward.memory.state.statistics.steps + 1);
}

}  // namespace

BackwardSweep::BackwardSweep(Problem problem, std::vector<Objective> objectives,
                             const Options& options, const AdjointOptions& adjoint,
                             const simulation::Simulation& forward, Segments& segments,
                             AdjointStatistics& counts)
    : problem_(std::move(problem)),
      objectives_(std::move(objectives)),
      options_(options),
      ends_at_an_event_(forward.report().status == Status::event),
      segments_(segments),
      layout_{problem_.y0.size(), problem_.parameters.size(), objectives_.size()},
      point_(problem_.parameters, segments.trajectory().largest(), options, problem_.events),
      residual_(problem_, options, point_, counts),
      tolerances_(layout_, options, adjoint.tolerance_factor, point_),
      model_(problem_, objectives_, options, point_, residual_, tolerances_, segments,
             mean_step(forward.engine, problem_.t0)),
      backward_(settings_for(problem_, layout_, options, forward.engine)),
      events_(
          {problem_.events.crossings.size(), problem_.events.values, problem_.events.derivative},
          point_),
      of_index_two_(of_index_two(problem_, options)),
      values_(forward.engine.state.quadratures),
      pending_(objectives_.size() * layout_.gradient_length()),
      shifts_(objectives_.size()) {
  values_.resize(objectives_.size());
  for (const Jump& jump : problem_.events.jumps) {
    jumps_.emplace_back(Functions{layout_.size, jump.values, jump.derivative}, point_);
  }
  const Stretch& last = segments.stretch();
  const double direction = last.direction();
  for (std::size_t k = 0; k < objectives_.size(); ++k) {
    tolerances_.note(k, values_[k]);
    for (std::size_t i = 0; i < objectives_[k].observations.size(); ++i) {
      const Observation& observation = objectives_[k].observations[i];
      if (!ends_at_an_event_ || direction * (observation.t - last.end()) <= 0) {
        observations_.push_back({k, i, &observation});
      }
    }
  }
  std::ranges::stable_sort(observations_, {}, [=](const DueObservation& each) {
    return direction * each.observation->t;
  });
}

Status BackwardSweep::run() {
  const Status status = sweep();
  if (status == Status::refused) {
    return model_.last_failure();
  }
  return status == Status::stopped && model_.was_cancelled() ? Status::cancelled : status;
}

// The forward run is smooth between its discontinuities. The backward run starts anew at the end of
// each such part.
Status BackwardSweep::sweep() {
  Status status = survey();
  status = status == Status::ok ? end_run() : status;
  while (status == Status::ok) {
    status = go_through_a_smooth_part();
    if (status != Status::ok || segments_.is_at_the_first()) {
      break;
    }
    status = segments_.go_back();
    status = status == Status::ok ? survey() : status;
    if (status == Status::ok && stretch().ending()) {
      status = undo_jumps(*stretch().ending());
    }
  }
  return status;
}

Status BackwardSweep::go_through_a_smooth_part() {
  Status status = enter_the_stretch(true);
  while (status == Status::ok) {
    const double t = no_later_than(stretch().begin(), next_observation().value_or(problem_.t0),
                                   -stretch().direction());
    activity_ = "the backward run failed";
    status = backward_.advance(model_, segments_,
                               {.t_out = t, .stops_there = true, .max_steps = options_.max_steps});
    if (status != Status::ok || t != stretch().begin()) {
      status = status == Status::ok ? observe_and_settle(t) : status;
    } else if (stretch().has_its_start()) {
      return begin_stretch();
    } else {
      status = segments_.go_back();
      status = status == Status::ok ? enter_the_stretch(false) : status;
    }
  }
  return status;
}

// The backward run goes on from one segment to the next without a restart, unless it gets news.
Status BackwardSweep::enter_the_stretch(bool needs_a_restart) {
  const std::size_t due = observations_.size();
  needs_a_restart = needs_a_restart || !from_the_grid_.empty();
  add_the_result_of_the_grid();
  Status status = observe(stretch().end());
  status = status == Status::ok ? observe_on_a_grid(needs_a_restart) : status;
  return status == Status::ok && (needs_a_restart || observations_.size() < due)
             ? settle(stretch().end(), true)
             : status;
}

Status BackwardSweep::observe_and_settle(double t) {
  const Status status = observe(t);
  return status == Status::ok ? settle(t, true) : status;
}

// Learns the sizes that the tolerances go by. An integrand may happen to vanish at the end.
Status BackwardSweep::survey() {
  activity_ = "the model could not be differentiated";
  point_.move_to(stretch(), stretch().end());
  Status status = residual_.measure_rows(tolerances_.rows_by_y, tolerances_.rows_by_yp);
  std::vector<double> room(layout_.gradient_length());
  for (const double share : {0.1, 0.4, 0.7}) {
    const double t = std::lerp(stretch().begin(), stretch().end(), share);
    point_.move_to(stretch(), t);
    status = status == Status::ok ? measure_the_parameters() : status;
    point_.move_to(stretch(), t);
    for (std::size_t k = 0; k < layout_.objectives && status == Status::ok; ++k) {
      activity_ = "an integrand could not be differentiated";
      std::ranges::fill(room, 0.0);
      status = model_.has_integrand(k)
                   ? model_.differentiate_integrand(k, Partials::in(room, layout_.size))
                   : status;
    }
  }
  point_.move_to(stretch(), stretch().end());
  return status;
}

// A parameter's reach is the move that changes some equation by the size of its terms. An effect
// that is round-off changes thoroughly with the last digits of y.
Status BackwardSweep::measure_the_parameters() {
  if (!point_.has_small_parameters()) {
    return Status::ok;
  }
  const double duration = std::abs(stretch().end() - problem_.t0);
  std::vector<double> weights(layout_.size);
  for (std::size_t i = 0; i < weights.size(); ++i) {
    const double terms = tolerances_.rows_by_y[i] + tolerances_.rows_by_yp[i] / duration;
    weights[i] = std::isnormal(terms) ? irregular_factor(i) / terms : 0;
  }
  std::vector<double> effects(layout_.parameters);
  point_.is_for_a_survey = true;
  Status status = residual_.pull_back(weights, {.p = effects});
  std::vector<double> y(point_.point().at.y.begin(), point_.point().at.y.end());
  for (std::size_t trial = 0; trial < problem::trials_against_round_off && status == Status::ok &&
                              point_.has_a_doubtful(effects);
       ++trial) {
    for (std::size_t j = 0; j < y.size(); ++j) {
      y[j] += 1e-11 * irregular_factor(j + trial) * point_.sizes()[j];
    }
    point_.set_values(y);
    std::vector<double> others(effects.size());
    status = residual_.pull_back(weights, {.p = others});
    std::ranges::transform(effects, others, effects.begin(), problem::if_it_stays);
  }
  point_.is_for_a_survey = false;
  for (std::size_t i = 0; i < effects.size() && status == Status::ok; ++i) {
    point_.note_the_reach(i, 1 / std::abs(effects[i]));
  }
  return status == Status::stopped ? status : Status::ok;
}

Partials BackwardSweep::pending(std::size_t objective) {
  const std::size_t length = layout_.gradient_length();
  return Partials::in(std::span(pending_).subspan(objective * length, length), layout_.size);
}

Partials BackwardSweep::adjoint_of(std::size_t objective) {
  return {backward_.mu(objective), backward_.mu_of_slope(objective), backward_.q(objective)};
}

Status BackwardSweep::end_run() {
  Status status = Status::ok;
  point_.set_time(stretch().end());
  for (std::size_t k = 0; k < layout_.objectives && status == Status::ok; ++k) {
    Products term(objectives_[k].at_the_end, point_);
    activity_ = entry("objectives", k) + ".at_the_end could not be evaluated";
    status = term.count() > 0 ? term.add_to(values_[k], pending(k)) : status;
    if (status == Status::ok && ends_at_an_event_ && term.count() > 0) {
      status = term.rate(std::vector(term.count(), 1.0), shifts_[k]);
    }
  }
  const auto& ending = stretch().ending();
  return status == Status::ok && ends_at_an_event_ && ending ? follow_the_time(*ending) : status;
}

Status BackwardSweep::settle(double t, bool with_integrands) {
  FinalValueTask task{.t = t,
                      .has_integrands = with_integrands,
                      .has_index_two = !of_index_two_.empty(),
                      .is_exact = residual_.is_exact()};
  for (std::size_t k = 0; k < layout_.objectives; ++k) {
    const Partials gradient = pending(k);
    tolerances_.note(k, gradient, 1);
    add_partials(adjoint_of(k), 1, gradient);
    for (const std::size_t j : of_index_two_) {
      task.depends_on_index_two |= gradient.y[j] != 0;
    }
  }
  std::ranges::fill(pending_, 0.0);
  activity_ = "no consistent values were found for the adjoint";
  return backward_.settle(model_, stretch(), task);
}

// Leaves the gradient in the values that the stretch was started from, and in its time. An
// integrand that is given a variable of index 2, or a slope, has left mu a part in what is not free
// to move.
Status BackwardSweep::begin_stretch() {
  const bool is_observed = segments_.is_at_the_first() && !observations_.empty();
  Status status = is_observed ? observe(stretch().begin()) : Status::ok;
  const bool has_a_bound_part =
      model_.integrates_a_slope() || (model_.has_integrands() && !of_index_two_.empty());
  if (status == Status::ok && (is_observed || has_a_bound_part)) {
    status = settle(stretch().begin(), false);
  }
  add_the_result_of_the_grid();
  status = status == Status::ok ? undo_initialization() : status;
  for (std::size_t k = 0; k < layout_.objectives; ++k) {
    shifts_[k] -= dot(backward_.mu(k), stretch().initial_slope());
  }
  point_.move_to(stretch(), stretch().begin());
  point_.set_slopes(stretch().initial_slope());
  return status == Status::ok ? add_integrands_to_the_shifts(-1) : status;
}

// An algebraic variable has no gradient, so this matters only to a start from a steady state.
Status BackwardSweep::undo_initialization() {
  if (!problem_.initialization) {
    return Status::ok;
  }
  const std::vector<Unknown>& unknowns = problem_.initialization->unknowns;
  bool matters = false;
  for (std::size_t k = 0; k < layout_.objectives; ++k) {
    for (std::size_t j = 0; j < unknowns.size(); ++j) {
      matters = matters || (unknowns[j] == Unknown::value && backward_.mu(k)[j] != 0);
    }
  }
  activity_ = "the initialization could not be differentiated";
  return matters ? backward_.undo_initialization(model_, stretch().begin(), unknowns,
                                                 problem_.initialization->time_scale)
                 : Status::ok;
}

std::vector<Gradient> BackwardSweep::gradients() {
  const auto copy = [](std::span<const double> v) { return std::vector(v.begin(), v.end()); };
  std::vector<Gradient> all;
  for (std::size_t k = 0; k < layout_.objectives; ++k) {
    const Partials gradient = adjoint_of(k);
    all.push_back({values_[k], copy(gradient.p), copy(gradient.y), copy(gradient.yp), shifts_[k]});
  }
  return all;
}

}  // namespace smoothdae::adjoint
