#include "api/gradient/backward_sweep.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "api/complaints.hpp"
#include "api/settings.hpp"
#include "linear/klu.hpp"

namespace smoothdae::api {
namespace {

using adjoint::Stretch;

adjoint::BackwardSettings settings_for(const Problem& problem, const adjoint::Layout& layout,
                                       const Options& options, const Solver& forward) {
  adjoint::BackwardSettings settings{.layout = layout,
                                     .shape = shape_of(problem),
                                     .controller = options.controller,
                                     .strictness = strictness(options.rtol, options.controller),
                                     .max_order = options.max_order};
  if (problem.band) {
    settings.shape.band = Band{problem.band->upper, problem.band->lower};
  }
  if (problem.sparse) {
    std::vector<Position> positions = forward.pattern();
    for (auto& [row, column] : positions) {
      std::swap(row, column);
    }
    settings.sparse.emplace(linear::Pattern(layout.size, positions),
                            linear::SparseSystem::Settings{.has_full_mass = true},
                            linear::klu_maker());
  }
  if (problem.krylov) {
    settings.gmres = gmres_settings(*problem.krylov, layout.size);
    settings.gmres->tolerance *= settings.strictness;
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

double mean_step(const Solver& forward, double t0) {
  return std::abs(forward.state().t - t0) / static_cast<double>(forward.statistics().steps + 1);
}

}  // namespace

BackwardSweep::BackwardSweep(Problem problem, std::vector<Objective> objectives,
                             const Options& options, const AdjointOptions& adjoint,
                             ForwardSweep& forward, adjoint::Segments& segments,
                             AdjointStatistics& counts)
    : problem_(std::move(problem)),
      objectives_(std::move(objectives)),
      options_(options),
      forward_(forward),
      segments_(segments),
      layout_{problem_.y0.size(), problem_.parameters.size(), objectives_.size()},
      point_(problem_.parameters, segments.trajectory().largest(), options),
      residual_(problem_, options, point_, counts),
      tolerances_(layout_, options, adjoint.tolerance_factor, point_),
      model_(problem_, objectives_, options, point_, residual_, tolerances_,
             mean_step(forward.solver(), problem_.t0)),
      backward_(settings_for(problem_, layout_, options, forward.solver())),
      events_(
          {problem_.events.crossings.size(), problem_.events.values, problem_.events.derivative},
          point_),
      of_index_two_(of_index_two(problem_, options)),
      values_(forward.solver().state().quadratures),
      pending_(objectives_.size() * layout_.gradient_length()),
      shifts_(objectives_.size()) {
  values_.resize(objectives_.size());
  for (const Jump& jump : problem_.events.jumps) {
    jumps_.emplace_back(Functions{layout_.size, jump.values, jump.derivative}, point_);
  }
  const Stretch& last = segments.trajectory().stretches().back();
  const double direction = last.direction();
  const bool ends_early = forward.solver().status() == Status::event;
  for (std::size_t k = 0; k < objectives_.size(); ++k) {
    tolerances_.note(k, values_[k]);
    for (std::size_t i = 0; i < objectives_[k].observations.size(); ++i) {
      const Observation& observation = objectives_[k].observations[i];
      if (!ends_early || direction * (observation.t - last.end()) <= 0) {
        sightings_.push_back({k, i, &observation});
      }
    }
  }
  std::ranges::stable_sort(sightings_, {},
                           [=](const Sighting& each) { return direction * each.observation->t; });
}

Status BackwardSweep::run() {
  const Status status = sweep();
  if (status == Status::refused) {
    return model_.last_failure();
  }
  return status == Status::stopped && model_.was_cancelled() ? Status::cancelled : status;
}

Status BackwardSweep::sweep() {
  Status status = Status::ok;
  for (bool is_the_last = true; status == Status::ok;) {
    const std::span<const Stretch> stretches = segments_.trajectory().stretches();
    for (std::size_t i = stretches.size(); i-- > 0 && status == Status::ok;) {
      status = go_through(stretches[i], std::exchange(is_the_last, false),
                          i == 0 && segments_.is_at_the_first());
    }
    if (status != Status::ok || segments_.is_at_the_first()) {
      break;
    }
    activity_.clear();
    status = segments_.go_back(forward_);
  }
  return status;
}

Status BackwardSweep::go_through(const Stretch& stretch, bool is_the_last, bool is_the_first) {
  model_.enter(stretch);
  Status status = is_within_a_stretch_ ? Status::ok : enter_at_the_end(stretch, is_the_last);
  while (status == Status::ok && sees(stretch, stretch.begin())) {
    const double t = sightings_.back().observation->t;
    status = advance(stretch, t);
    status = status == Status::ok ? observe(stretch, t) : status;
    status = status == Status::ok ? settle(stretch, t, true) : status;
  }
  status = status == Status::ok ? advance(stretch, stretch.begin()) : status;
  is_within_a_stretch_ = !stretch.has_its_start();
  return status == Status::ok && stretch.has_its_start() ? begin_stretch(stretch, is_the_first)
                                                         : status;
}

// The backward run starts anew here.
Status BackwardSweep::enter_at_the_end(const Stretch& stretch, bool is_the_last) {
  Status status = survey(stretch);
  if (status == Status::ok && is_the_last) {
    status = end_run(stretch);
  } else if (const auto& ending = stretch.ending(); status == Status::ok && ending) {
    status = undo_jumps(stretch, *ending);
  }
  status = status == Status::ok ? observe(stretch, stretch.end()) : status;
  return status == Status::ok ? settle(stretch, stretch.end(), true) : status;
}

// Whether the next observation lies after that time.
bool BackwardSweep::sees(const Stretch& stretch, double after) const {
  return !sightings_.empty() &&
         stretch.direction() * (sightings_.back().observation->t - after) > 0;
}

// Learns the sizes that the tolerances go by. An integrand may happen to vanish at the end.
Status BackwardSweep::survey(const Stretch& stretch) {
  activity_ = "an integrand could not be differentiated";
  Status status = Status::ok;
  std::vector<double> room(layout_.gradient_length());
  for (const double share : {0.1, 0.4, 0.7}) {
    point_.move_to(stretch, std::lerp(stretch.begin(), stretch.end(), share));
    for (std::size_t k = 0; k < layout_.objectives && status == Status::ok; ++k) {
      std::ranges::fill(room, 0.0);
      status = model_.has_integrand(k)
                   ? model_.differentiate_integrand(k, adjoint::Partials::in(room, layout_.size))
                   : status;
    }
  }
  point_.move_to(stretch, stretch.end());
  return status == Status::ok
             ? residual_.measure_rows(tolerances_.rows_by_y, tolerances_.rows_by_yp)
             : status;
}

adjoint::Partials BackwardSweep::pending(std::size_t objective) {
  const std::size_t length = layout_.gradient_length();
  return adjoint::Partials::in(std::span(pending_).subspan(objective * length, length),
                               layout_.size);
}

adjoint::Partials BackwardSweep::adjoint_of(std::size_t objective) {
  return {backward_.mu(objective), backward_.mu_of_slope(objective), backward_.q(objective)};
}

Status BackwardSweep::add_term(std::size_t objective, Products& term) {
  double value = 0;
  const Status status = term.evaluate(value);
  values_[objective] += value;
  return status == Status::ok ? term.differentiate(pending(objective)) : status;
}

Status BackwardSweep::end_run(const Stretch& stretch) {
  const bool at_an_event = forward_.solver().status() == Status::event;
  Status status = Status::ok;
  point_.set_time(stretch.end());
  for (std::size_t k = 0; k < layout_.objectives && status == Status::ok; ++k) {
    Products term(objectives_[k].at_the_end, point_);
    activity_ = entry("objectives", k) + ".at_the_end could not be evaluated";
    status = term.count() > 0 ? add_term(k, term) : status;
    if (status == Status::ok && at_an_event && term.count() > 0) {
      status = term.rate(std::vector(term.count(), 1.0), shifts_[k]);
    }
  }
  const auto& ending = stretch.ending();
  return status == Status::ok && at_an_event && ending ? follow_event(stretch, ending->function)
                                                       : status;
}

// All observations that are left down to that time.
Status BackwardSweep::observe(const Stretch& stretch, double t) {
  point_.move_to(stretch, t);
  Status status = Status::ok;
  while (status == Status::ok && !sightings_.empty() &&
         stretch.direction() * (sightings_.back().observation->t - t) >= 0) {
    const auto [objective, number, observation] = sightings_.back();
    sightings_.pop_back();
    activity_ =
        entry(entry("objectives", objective) + ".observations", number) + " could not be evaluated";
    point_.set_time(observation->t);
    Products term(observation->term, point_);
    status = add_term(objective, term);
  }
  return status;
}

Status BackwardSweep::settle(const Stretch& stretch, double t, bool with_integrands) {
  adjoint::Settling task{.t = t,
                         .has_integrands = with_integrands,
                         .has_index_two = !of_index_two_.empty(),
                         .is_exact = residual_.is_exact()};
  for (std::size_t k = 0; k < layout_.objectives; ++k) {
    const adjoint::Partials gradient = pending(k);
    tolerances_.note(k, gradient, 1);
    add_multiple(adjoint_of(k), 1, gradient);
    for (const std::size_t j : of_index_two_) {
      task.depends_on_index_two |= gradient.y[j] != 0;
    }
  }
  std::ranges::fill(pending_, 0.0);
  activity_ = "no consistent values were found for the adjoint";
  return backward_.settle(model_, stretch, task);
}

Status BackwardSweep::advance(const Stretch& stretch, double t) {
  activity_ = "the backward run failed";
  const std::int64_t steps_left = options_.max_steps - statistics().steps;
  return backward_.advance(model_, stretch, {.t_stop = t, .t_out = t, .max_steps = steps_left});
}

// Leaves the gradient in the values that the stretch was started from, and in its time. An
// integrand that is given a variable of index 2, or a slope, has left mu a part in what is not free
// to move.
Status BackwardSweep::begin_stretch(const Stretch& stretch, bool is_the_first) {
  const bool is_observed = is_the_first && !sightings_.empty();
  Status status = is_observed ? observe(stretch, stretch.begin()) : Status::ok;
  const bool has_a_bound_part =
      model_.integrates_a_slope() || (model_.has_integrands() && !of_index_two_.empty());
  if (status == Status::ok && (is_observed || has_a_bound_part)) {
    status = settle(stretch, stretch.begin(), false);
  }
  status = status == Status::ok ? undo_initialization(stretch) : status;
  for (std::size_t k = 0; k < layout_.objectives; ++k) {
    shifts_[k] = -linear::dot(backward_.mu(k), stretch.initial_slope());
  }
  point_.move_to(stretch, stretch.begin());
  point_.set_slopes(stretch.initial_slope());
  return status == Status::ok ? add_integrands_to_the_shifts(-1) : status;
}

// An algebraic variable has no gradient, so this matters only to a start from a steady state.
Status BackwardSweep::undo_initialization(const Stretch& stretch) {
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
  return matters ? backward_.undo_initialization(model_, stretch.begin(), unknowns,
                                                 problem_.initialization->time_scale)
                 : Status::ok;
}

std::vector<Gradient> BackwardSweep::gradients() {
  const auto copy = [](std::span<const double> v) { return std::vector(v.begin(), v.end()); };
  std::vector<Gradient> all;
  for (std::size_t k = 0; k < layout_.objectives; ++k) {
    const adjoint::Partials gradient = adjoint_of(k);
    all.push_back({values_[k], copy(gradient.p), copy(gradient.y), copy(gradient.yp), shifts_[k]});
  }
  return all;
}

}  // namespace smoothdae::api
