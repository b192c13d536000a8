#include "simulation/switches.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <utility>

namespace smoothdae::simulation {
namespace {

// A jump below this share of its equation's terms is taken for noise, and spoils no derivative.
constexpr double least_jump = 1e-6;

}  // namespace

void ProbeScratch::allocate(const Problem& problem) {
  const Blocks blocks = problem::blocks_of(problem);
  const std::size_t functions = problem.events.crossings.size();
  y.resize(blocks.size());
  yp.resize(blocks.size());
  unused.resize(blocks.size());
  rows.fill(std::vector<double>(blocks.stride()));
  terms.resize(blocks.stride());
  events.fill(std::vector<double>(functions));
  move.resize(2 * blocks.state);
  moved_parameters.resize(problem.parameters.size());
  differences.make_room(blocks.state, std::max(blocks.stride(), functions),
                        problem.parameters.size());
}

// Outside the last step its secant serves, since a polynomial that spans a kink may turn round. If
// the step is next to round-off, the probe reaches so far that the same holds for y'.
void SwitchProbe::go_to(double t) {
  const method::DenseOutput solution = engine_.solution();
  method::Grid grid = solution.grid();
  grid.order = 1;
  const method::DenseOutput secant(grid, solution);
  const bool is_round_off = std::abs(solution.last_step()) < 1e5 * round_off * std::abs(grid.t);
  t_ = t;
  solution.interpolate(t, scratch_.y, scratch_.yp);
  if (engine_.direction * (t - solution.node(1)) < 0 || engine_.direction * (t - grid.t) > 0) {
    secant.interpolate(t, scratch_.y, scratch_.unused);
  }
  if (is_round_off) {
    secant.interpolate(t, scratch_.unused, scratch_.yp);
  }
}

void SwitchProbe::go_to_the_state() {
  t_ = engine_.state.t;
  base::copy(engine_.whole_y(), scratch_.y);
  base::copy(engine_.whole_yp(), scratch_.yp);
}

Status SwitchProbe::evaluate(Of what, const Iterate& at, Vector values) {
  Statistics& counts = engine_.statistics();
  const Problem& problem = engine_.problem;
  Status status = Status::ok;
  if (what == Of::events) {
    status = model_.evaluate(at.t, at.y, at.yp, values);
  } else {
    ++counts.residuals;
    Evaluation answer = model_.residual(at, values.first(blocks_.state));
    if (blocks_.quadratures > 0 && engine_.ranks().all(answer == Evaluation::ok)) {
      ++counts.quadrature_evaluations;
      answer = problem.quadratures.values(model_.time_of(at), at.y, at.yp, problem.parameters,
                                          values.last(blocks_.quadratures));
    }
    status = checked(answer, values);
  }
  status = engine_.ranks().agree(status);
  was_stopped_ = was_stopped_ || status == Status::stopped;
  return status;
}

bool SwitchProbe::evaluate(Of what, Vector values) {
  return !was_stopped_ && evaluate(what, Iterate{t_, scratch_.y, scratch_.yp}.first(blocks_.state),
                                   values) == Status::ok;
}

// Stores what the values gain from `base` when the point goes that far along the move.
bool SwitchProbe::respond(Of what, const jacobian::Move& move, double distance, ConstVector base,
                          Vector change) {
  const auto function = [this, what](const Iterate& at, ConstVector /*p*/, Vector values) {
    return evaluate(what, at, values);
  };
  jacobian::DirectionalDifference differences(
      function, Iterate{t_, scratch_.y, scratch_.yp}.first(blocks_.state),
      engine_.problem.parameters, scratch_.differences, base);
  const bool ok = !was_stopped_ && differences.along(move, jacobian::Stencil::forward, distance,
                                                     change) == Status::ok;
  base::scale(change, distance);
  return ok;
}

// A move of every y and y' in proportion to its size.
jacobian::Move SwitchProbe::change_by(double relative, bool adds_atol) {
  const std::size_t n = blocks_.state;
  for (std::size_t j = 0; j < n; ++j) {
    const double atol = adds_atol ? engine_.atol_of(j) : 0;
    const std::size_t place = 2 * (engine_.ranks().first() + j);
    scratch_.move[j] = irregular_factor(place) * (relative * std::abs(scratch_.y[j]) + atol);
    scratch_.move[n + j] = irregular_factor(place + 1) * relative * std::abs(scratch_.yp[j]);
  }
  return {.y = std::span(scratch_.move).first(n), .yp = std::span(scratch_.move).last(n)};
}

// A move along all directions at once. A gradient is one in every parameter and initial value.
jacobian::Move SwitchProbe::small_change() {
  constexpr double share = 1e-7;
  const std::vector<double>& p = engine_.problem.parameters;
  const bool is_for_a_gradient = blocks_.directions == 0;
  jacobian::Move move = change_by(is_for_a_gradient ? share : 0, is_for_a_gradient);
  for (std::size_t i = 0; i < p.size(); ++i) {
    const double size = std::isnormal(p[i]) ? std::abs(p[i]) : 1;
    scratch_.moved_parameters[i] = {i, is_for_a_gradient ? share * irregular_factor(i) * size : 0};
  }
  const problem::AugmentedState& augmented = engine_.augmented;
  for (std::size_t k = 0; k < blocks_.directions; ++k) {
    const ConstVector s = blocks_.part(scratch_.y, Part::state, k + 1);
    const double reach = engine_.reach(scratch_.y, s);
    const double distance = share * irregular_factor(k) * std::min(augmented.scales[k], reach);
    add_multiple(std::span(scratch_.move).first(s.size()), distance, s);
    for (const auto& [index, rate] : engine_.problem.sensitivities[k].parameters) {
      scratch_.moved_parameters[index].value += distance * rate;
    }
  }
  move.p = scratch_.moved_parameters;
  return move;
}

// One of two opposite moves may cross the switch, so the smaller response counts.
bool SwitchProbe::measure_the_terms(ConstVector base) {
  constexpr double share = 1e-8;
  const jacobian::Move move = change_by(share, false);
  const Vector other = scratch_.rows[1];
  if (!respond(Of::rows, move, 1, base, scratch_.terms) ||
      !respond(Of::rows, move, -1, base, other)) {
    return false;
  }
  for (std::size_t i = 0; i < other.size(); ++i) {
    scratch_.terms[i] = std::min(std::abs(scratch_.terms[i]), std::abs(other[i])) / share +
                        std::abs(scratch_.rows[0][i]) + std::abs(scratch_.rows[4][i]);
  }
  return true;
}

// The largest second difference of three samples, relative to the terms of its row.
double SwitchProbe::bend(std::size_t first, std::size_t middle, std::size_t last) const {
  const auto& rows = scratch_.rows;
  double largest = 0;
  for (std::size_t i = 0; i < scratch_.terms.size(); ++i) {
    const double second = std::abs(rows[first][i] - 2 * rows[middle][i] + rows[last][i]);
    largest = scratch_.terms[i] > 0 ? std::max(largest, second / scratch_.terms[i]) : largest;
  }
  return engine_.ranks().maximum(largest);
}

void SwitchProbe::keep_a_half(bool the_early_one, Switch& found) {
  auto& rows = scratch_.rows;
  (the_early_one ? found.after : found.before) = std::midpoint(found.before, found.after);
  std::swap(rows[the_early_one ? 4 : 0], rows[2]);
  std::swap(rows[2], rows[the_early_one ? 1 : 3]);
}

// The second difference of a jump keeps its size when the interval is halved, and shows in one half
// only. That of a kink or a curve falls, and that of noise shows in both. A rise that is smooth but
// far shorter than the step is a jump too, for all that the run has seen of it.
bool SwitchProbe::narrow_down(Switch& found) {
  constexpr int most_halvings = 30;
  auto& rows = scratch_.rows;
  const auto sample = [&](std::size_t quarter) {
    go_to(std::lerp(found.before, found.after, static_cast<double>(quarter) / 4));
    return evaluate(Of::rows, rows[quarter]);
  };
  if (!sample(0) || !sample(4) || !sample(2) || !measure_the_terms(rows[2])) {
    return false;
  }
  const double at_first = bend(0, 2, 4);
  const double spacing = 8 * round_off * std::abs(found.after);
  std::optional<Switch> steep;
  for (int done = 0; done < most_halvings && at_first > least_jump &&
                     std::abs(found.after - found.before) > spacing;
       ++done) {
    if (!sample(1) || !sample(3)) {
      return false;
    }
    const double early = bend(0, 1, 2);
    const double late = bend(2, 3, 4);
    const auto [smaller, larger] = std::minmax(early, late);
    if (larger < at_first / 10 || (done > 3 && smaller > larger / 10)) {
      found = steep.value_or(found);
      return steep && sample(0) && sample(4) && sample(2) && bend(0, 2, 4) > least_jump;
    }
    const bool is_whole = larger > 0.9 * at_first && smaller < larger / 50;
    steep = is_whole && done > 0 ? found : steep;
    keep_a_half(early > late, found);
  }
  return at_first > least_jump;
}

// The start of a run may lie on a switch, and belongs to the side that it goes to.
std::optional<Switch> SwitchProbe::find(double from, double to) {
  const double earliest = std::lerp(engine_.solution().grid().origin, to, 1e-3);
  Switch found{no_later_than(earliest, from, -engine_.direction), to};
  return found.before != to && narrow_down(found) ? std::optional(found) : std::nullopt;
}

std::optional<Switch> SwitchProbe::if_the_last_found_moves(const Switch& found) {
  go_to(found.before);
  return if_it_moves(found);
}

std::optional<Switch> SwitchProbe::moving_switch_between(double before, double after) {
  go_to_the_state();
  t_ = after;
  const bool has_both = evaluate(Of::rows, scratch_.rows[4]);
  t_ = before;
  return has_both && evaluate(Of::rows, scratch_.rows[0]) ? if_it_moves({before, after})
                                                          : std::nullopt;
}

// The point is the one before the switch, and the first and last rows are those on its two sides.
// It moves if a small change one way brings the jump about, and the opposite change does not.
// Round-off does that too by chance, but not for many sizes of the change.
std::optional<Switch> SwitchProbe::if_it_moves(Switch found) {
  constexpr int trials = 8;
  auto& rows = scratch_.rows;
  const RankGroup ranks = engine_.ranks();
  const Vector jumps = rows[3];  // Of the rows that are still in question.
  const auto keep_those_that = [&](bool jump, double distance) {
    const bool ok = respond(Of::rows, small_change(), distance, rows[0], rows[2]);
    for (std::size_t i = 0; i < jumps.size(); ++i) {
      const bool fits = std::abs(rows[2][i] - (jump ? jumps[i] : 0)) < 0.05 * std::abs(jumps[i]);
      jumps[i] = ok && fits ? jumps[i] : 0;
    }
    return ranks.any(largest_magnitude(jumps) > 0);
  };
  // The smallest change may be lost in the sum with a far larger number.
  for (const double side : {1.0, -1.0, 1e3, -1e3, 1e6, -1e6}) {
    std::ranges::transform(rows[4], rows[0], jumps.begin(), std::minus());
    bool moves = ranks.any(largest_magnitude(jumps) > 0);
    for (int trial = 0; trial < trials && moves; ++trial) {
      const double distance = side * 2 * irregular_factor(static_cast<std::size_t>(trial));
      moves = keep_those_that(true, distance) && keep_those_that(false, -distance);
    }
    if (const auto row =
            moves && measure_the_terms(rows[0]) ? first_that_matters(jumps) : std::nullopt) {
      found.row = *row;
      return found;
    }
  }
  return std::nullopt;
}

std::optional<std::size_t> SwitchProbe::first_that_matters(ConstVector jumps) const {
  const RankGroup ranks = engine_.ranks();
  const std::size_t others = ranks.total(blocks_.state) - blocks_.state;
  double row = HUGE_VAL;
  for (std::size_t i = jumps.size(); i-- > 0;) {
    if (std::abs(jumps[i]) > least_jump * scratch_.terms[i]) {
      row = static_cast<double>(i + (i < blocks_.state ? ranks.first() : others));
    }
  }
  row = ranks.minimum(row);
  return std::isfinite(row) ? std::optional(static_cast<std::size_t>(row)) : std::nullopt;
}

bool SwitchProbe::has_an_event_between(double before, double after) {
  auto& [first, last] = scratch_.events;
  const std::vector<Crossing>& wanted = engine_.problem.events.crossings;
  go_to(before);
  bool has_values = !wanted.empty() && evaluate(Of::events, first);
  go_to(after);
  has_values = has_values && evaluate(Of::events, last);
  for (std::size_t i = 0; has_values && i < wanted.size(); ++i) {
    if (run::crossing_between(first[i], last[i], wanted[i]) != 0) {
      return true;
    }
  }
  return false;
}

SwitchProbe::Flaw SwitchProbe::flaw_of_the_event(std::size_t function, double step, double span) {
  const Vector here = scratch_.events[0];
  const Vector change = scratch_.events[1];
  go_to_the_state();
  if (!evaluate(Of::events, here)) {
    return Flaw::none;
  }
  const auto largest_change = [&](const jacobian::Move& move, double distance) {
    double largest = 0;
    for (const double each : {distance, -distance}) {
      const bool ok = respond(Of::events, move, each, here, change);
      largest = ok ? std::max(largest, std::abs(change[function])) : largest;
    }
    return largest;
  };
  const double effect = largest_change(small_change(), 1);
  const double error = largest_change(
      {.y = change_by(problem::smallest_positive(engine_.options.rtol, engine_.ranks()), true).y},
      engine_.strictness());
  const Vector slope = std::span(scratch_.move).first(blocks_.state);
  const Vector acceleration = std::span(scratch_.move).last(blocks_.state);
  std::copy_n(scratch_.yp.begin(), slope.size(), slope.begin());
  engine_.solution().second_derivative(t_, acceleration);
  const double dt = jacobian::time_increment(t_, 100 * step);
  const double far = largest_change({1, slope, acceleration}, dt);
  const double near = largest_change({1, slope, acceleration}, jacobian::time_increment(t_, step));
  // The change of a function that jumps does not shrink with the move.
  if (near > far / 2 && effect > far / 2 && std::abs(dt) > 100 * round_off * std::abs(t_)) {
    return Flaw::jumps;
  }
  // A parabola that dips below zero by the error alone crosses it with a slope of this size.
  // Steps that have closed in on a kink tell nothing of the curvature.
  const bool is_smooth = std::abs(engine_.solution().last_step()) > 0.1 * std::abs(step);
  const double bend = is_smooth ? largest_change({.y = acceleration}, dt * dt) : 0;
  const bool is_flat = far * std::abs(span / dt) < 0.01 * error || far * far < bend * error;
  return effect > 0 && is_flat ? Flaw::touches : Flaw::none;
}

// Round-off in the effect changes thoroughly with the last digits of y.
bool SwitchProbe::has_a_true_effect(const Direction& direction, double distance) {
  auto& rows = scratch_.rows;
  const std::vector<Entry>& moved = direction.parameters;
  const bool is_negative =
      !moved.empty() && engine_.problem.parameters[moved[0].index] * moved[0].value < 0;
  const auto find_the_effect = [&](Vector effect) {
    return evaluate(Of::rows, rows[0]) &&
           respond(Of::rows, {.p = moved}, is_negative ? -distance : distance, rows[0], effect);
  };
  go_to(engine_.solution().node(0));
  bool survives = find_the_effect(rows[1]);
  for (std::size_t trial = 0; trial < problem::trials_against_round_off && survives; ++trial) {
    add_multiple(std::span(scratch_.y).first(blocks_.state), irregular_factor(trial),
                 change_by(1e-9, true).y);
    survives = find_the_effect(rows[2]);
    std::ranges::transform(rows[1], rows[2], rows[1].begin(), problem::if_it_stays);
    survives = survives && engine_.ranks().any(largest_magnitude(rows[1]) > 0);
  }
  return survives;
}

}  // namespace smoothdae::simulation
