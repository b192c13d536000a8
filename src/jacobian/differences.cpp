#include "jacobian/differences.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "base/matrix_sums.hpp"
#include "base/vectors.hpp"

namespace smoothdae::jacobian {
namespace {

// A change in a row counts as more than round-off if it exceeds this share of the row's terms.
constexpr double clearance = 1000 * round_off;

// The nearest increment that adding to x makes exactly.
double representable(double x, double increment) {
  return (x + increment) - x;
}

}  // namespace

void DifferenceScratch::resize(std::size_t size) {
  y.resize(size);
  yp.resize(size);
}

void DifferenceScratch::resize_for_matrices(std::size_t size) {
  for (auto* vector : {&y, &yp, &increments, &direction, &moved_residual, &row_sizes}) {
    vector->resize(size);
  }
}

Differences::Differences(Equations& equations, const Linearisation& point,
                         DifferenceScratch& scratch)
    : equations_(equations), point_(point), scratch_(scratch), size_(point.residual.size()) {
  std::ranges::copy(point.at.y.first(size_), scratch_.y.begin());
  std::ranges::copy(point.at.yp.first(size_), scratch_.yp.begin());
}

Status Differences::product(std::span<const double> v, std::span<double> av) {
  const Status status = evaluate_moved(like_a_correction(v), av);
  std::ranges::transform(av, point_.residual, av.begin(), std::minus());
  return status;
}

Status Differences::iteration_matrix(const MatrixView& a, Increments increments,
                                     const Colouring* colouring) {
  choose_y_increments(increments);
  Status status = fill_columns(a, colouring, like_a_correction(scratch_.increments));
  if (status == Status::ok && enlarge_lost_increments(a)) {
    status = fill_columns(a, colouring, like_a_correction(scratch_.direction));
  }
  if (status == Status::ok && increments == Increments::coarse) {
    status = seek_lost_columns(a, colouring);
  }
  // At a high index even the faintest entries count, since they are multiplied by powers of cj.
  if (status != Status::ok || !equations_.model().indices().empty()) {
    return status;
  }
  return point_.unknowns.empty() ? seek_lost_entries(a, colouring, increments == Increments::coarse)
                                 : status;
}

// A balance may be all that determines a tiny component, and then its entry there is needed. So
// such columns are moved as far as the largest components would notice. Only the entries that were
// lost are taken from that, and only as far as the shorter move has left room for them. Until
// a matrix has failed, only columns that are lost on the diagonal are suspected.
Status Differences::seek_lost_entries(const MatrixView& a, const Colouring* colouring,
                                      bool in_all_columns) {
  const double far = 1e3 * clearance * largest_scale_;
  const auto is_tiny = [&](std::size_t j) { return scratch_.direction[j] != 0; };
  for (std::size_t j = 0; j < size_; ++j) {
    const bool is_sought =
        std::abs(scratch_.increments[j]) < clearance * largest_scale_ &&
        (in_all_columns || !a.holds(j, j) ||
         std::abs(a(j, j) * scratch_.increments[j]) <= 8 * round_off * scratch_.row_sizes[j]);
    const double away = scratch_.y[j] < 0 ? -far : far;
    scratch_.direction[j] = is_sought ? away : 0;
  }
  if (largest_magnitude(scratch_.direction) == 0) {
    return Status::ok;
  }
  const ColumnGroups groups(a, colouring);
  Move move = like_a_correction(scratch_.direction);
  for (std::size_t group = 0; group < groups.count(); ++group) {
    move.columns = groups[group];
    bool moves = false;
    move.columns.for_each([&](std::size_t j) { moves = moves || is_tiny(j); });
    const Status status = moves ? evaluate_moved(move, scratch_.moved_residual) : Status::refused;
    if (status == Status::stopped) {
      return status;
    }
    move.columns.for_each([&](std::size_t j) {
      if (status == Status::ok && is_tiny(j)) {
        take_lost_entries(a, j);
      }
    });
  }
  return Status::ok;
}

void Differences::take_lost_entries(const MatrixView& a, std::size_t j) const {
  a.for_each_in_column(j, [&](std::size_t i, double& entry) {
    const double slope = (scratch_.moved_residual[i] - point_.residual[i]) / scratch_.direction[j];
    const double most = 8 * round_off * scratch_.row_sizes[i] / std::abs(scratch_.increments[j]);
    entry = std::max(std::abs(entry), std::abs(slope)) <= most ? slope + 0.0 : entry;
  });
}

// A column that is lost in round-off even with a whole weight as its increment would make the
// matrix singular. Its variable may be tiny beside the other terms, or lie where F is flat.
Status Differences::seek_lost_columns(const MatrixView& a, const Colouring* colouring) {
  constexpr int most_rounds = 12;
  Status status = Status::ok;
  for (int round = 0; round < most_rounds && status == Status::ok && reach_further(a); ++round) {
    status = fill_columns(a, colouring, like_a_correction(scratch_.direction));
  }
  return is_outside_the_domain(status) ? Status::ok : status;
}

// Puts larger increments for the lost columns into `direction`, and zeros for the others.
bool Differences::reach_further(const MatrixView& a) {
  bool any = false;
  for (std::size_t j = 0; j < size_; ++j) {
    double& increment = scratch_.increments[j];
    // A lost column of y' usually belongs to an algebraic variable, and no increment would show it.
    // But the residual may show that y' has to be huge, so it sets the increment.
    const double further = unknown(j) == Unknown::derivative
                               ? root_round_off * point_.at.h * point_.residual[j]
                               : -100 * increment;
    const bool goes = std::abs(further) > 2 * std::abs(increment) && is_lost(a, j, 10 * round_off);
    increment = goes ? representable(scratch_.y[j], further) : increment;
    scratch_.direction[j] = goes ? increment : 0;
    any = any || goes;
  }
  return any;
}

Finding Differences::is_iteration_matrix(const MatrixView& a) {
  scatter_increments();
  // The relative error of a difference from curvature is about increment / scale. The check allows
  // 100 times that, and 10 % at most, since weak entries matter where large ones cancel.
  for (std::size_t j = 0; j < size_; ++j) {
    const double d = std::abs(scratch_.increments[j]);
    scratch_.increments[j] = d * std::min(100 * d / scale(j), 0.1);
  }
  // enlarge_lost_increments() has left the sizes of the rows, which give their round-off.
  base::scale(scratch_.row_sizes, clearance);
  add_row_sizes(scratch_.row_sizes, a, scratch_.increments);
  return predicts(a, like_a_correction(scratch_.direction));
}

Status Differences::mass_matrix(const MatrixView& m, const Colouring* colouring) {
  choose_yp_increments();
  return fill_columns(m, colouring, of_yp(scratch_.increments));
}

Finding Differences::is_mass_matrix(const MatrixView& m) {
  choose_yp_increments();
  scatter_increments();
  std::ranges::fill(scratch_.row_sizes, 0.0);
  add_row_sizes(scratch_.row_sizes, m, scratch_.direction);
  base::scale(scratch_.row_sizes, tolerated_mass_error);
  return predicts(m, of_yp(scratch_.direction));
}

// Compares the change of F with a d. The errors go to moved_residual; row_sizes has their bounds.
Finding Differences::predicts(const MatrixView& a, const Move& move) {
  std::vector<double>& misfit = scratch_.moved_residual;
  if (const Status status = evaluate_moved(move, misfit); status != Status::ok) {
    return {status};
  }
  std::ranges::transform(misfit, point_.residual, misfit.begin(), std::minus());
  add_product(misfit, -1, a, move.d);
  for (std::size_t row = 0; row < size_; ++row) {
    if (!fits(row)) {
      return {};
    }
  }
  return {Status::ok, true};
}

bool Differences::fits(std::size_t row) const {
  return std::abs(scratch_.moved_residual[row]) <= scratch_.row_sizes[row];
}

Finding Differences::ignores_cj() {
  // Move off the point first: a constraint that holds exactly is zero however it is scaled.
  choose_y_increments(Increments::fine);
  scatter_increments();
  const Move move = like_a_correction(scratch_.direction);
  std::vector<double>& at_first_cj = scratch_.row_sizes;
  Status status = evaluate_moved(move, at_first_cj);
  if (status != Status::ok) {
    return {status};
  }
  Iterate at_other_cj = point_.at;
  at_other_cj.cj *= 1.5;
  displace(move);
  status = evaluate_and_put_back(at_other_cj, move.columns, scratch_.moved_residual);
  return {status, status == Status::ok && at_first_cj == scratch_.moved_residual};
}

// y moves by `direction`, and y' by `increments`.
void Differences::prepare_probes(Increments increments) {
  choose_y_increments(increments);
  scatter_increments();
  if (increments == Increments::coarse) {
    choose_yp_increments();
  } else {
    base::scale(scratch_.increments, point_.at.cj);
  }
  for (std::size_t j = 0; j < size_; ++j) {
    scratch_.increments[j] *= irregular_factor(size_ + j);
  }
}

Status Differences::probe(const Columns& columns) {
  columns.for_each([&](std::size_t j) {
    point_.at.y[j] += scratch_.direction[j];
    point_.at.yp[j] += scratch_.increments[j];
  });
  return evaluate_and_put_back(point_.at, columns, scratch_.moved_residual);
}

Differences::Move Differences::like_a_correction(std::span<const double> d) const {
  return {.columns = {0, size_}, .d = d, .y = 1, .yp = point_.at.cj};
}

Differences::Move Differences::of_yp(std::span<const double> d) const {
  return {.columns = {0, size_}, .d = d, .y = 0, .yp = 1};
}

double Differences::scale(std::size_t j) const {
  return std::max(std::abs(scratch_.y[j]), std::abs(point_.at.h * scratch_.yp[j]));
}

// What stands in for the scale of a component near zero: its error weight. Drivers switch error
// control off with tolerances such as 1e37, and the model must not be sent that far.
double Differences::floor(std::size_t j) const {
  return std::min(point_.weights[j], std::max(largest_scale_, 1.0));
}

void Differences::find_largest_scale() {
  double largest = 0;
  for (std::size_t j = 0; j < size_; ++j) {
    largest = std::max(largest, scale(j));
  }
  largest_scale_ = largest;
}

// sqrt(u) max(|y|, |h y'|), or the floor, in the direction in which y is going.
void Differences::choose_y_increments(Increments increments) {
  find_largest_scale();
  const double h = point_.at.h;
  const double share = increments == Increments::coarse ? 1 : root_round_off;
  // A small component shares its rows with large ones, whose round-off would show as noise in its
  // column. So it may take their increment, as far as that is small beside itself and its weight.
  const double of_the_largest =
      increments == Increments::beside_the_largest ? root_round_off * largest_scale_ : 0;
  for (std::size_t j = 0; j < size_; ++j) {
    const double own = std::max(root_round_off * scale(j), share * floor(j));
    const double borrowed = std::min({of_the_largest, 1e-4 * scale(j), point_.weights[j]});
    const double size = std::max(own, borrowed);
    scratch_.increments[j] = representable(scratch_.y[j], h * scratch_.yp[j] < 0 ? -size : size);
  }
  if (!point_.unknowns.empty()) {
    suit_increments_to_unknowns();
  }
}

// Adjusts the increments for a search for initial values, in which they are coarse.
void Differences::suit_increments_to_unknowns() {
  const double h = point_.at.h;
  for (std::size_t j = 0; j < size_; ++j) {
    double& increment = scratch_.increments[j];
    const double sign = h * scratch_.yp[j] < 0 ? -1 : 1;
    if (unknown(j) == Unknown::derivative) {
      // Only y' moves, by cj times the increment, so it is y' that the sizes must suit.
      const double share = std::clamp(std::abs(h), root_round_off, 1.0);
      increment = sign * std::max(root_round_off * std::abs(h * scratch_.yp[j]), share * floor(j));
    }
    if (!point_.differentiated.empty() && unknown(j) != Unknown::value) {
      // A constraint adds this component to others, however small it and its weight are.
      const double visible = std::max(std::abs(increment), root_round_off * largest_scale_);
      increment = representable(scratch_.y[j], sign * visible);
    }
  }
}

// F is nearly always linear in y', where a larger increment only lowers the round-off. Take what a
// Newton correction of one error weight would make, but no less than a millionth of the scale.
void Differences::choose_yp_increments() {
  find_largest_scale();
  for (std::size_t j = 0; j < size_; ++j) {
    const double increment = std::abs(point_.at.cj) * std::max(1e-6 * scale(j), floor(j));
    scratch_.increments[j] = representable(scratch_.yp[j], increment);
  }
}

// A direction in which the effects of different columns do not cancel.
void Differences::scatter_increments() {
  for (std::size_t j = 0; j < size_; ++j) {
    scratch_.direction[j] = irregular_factor(j) * scratch_.increments[j];
  }
}

// A component near zero has a tiny increment, which vanishes in a sum such as y1 + y2 + y3 - 1.
// If a column changes no row by more than `clearance`, its increment grows until one row would
// change by 100 times that, but to one error weight at most. `direction` gets the new increments,
// and zeros for the other columns.
bool Differences::enlarge_lost_increments(const MatrixView& a) {
  std::vector<double>& row_sizes = scratch_.row_sizes;
  std::vector<double>& unknowns = scratch_.moved_residual;  // Scaled as the columns are.
  for (std::size_t j = 0; j < size_; ++j) {
    row_sizes[j] = std::abs(point_.residual[j]);
    unknowns[j] = unknown(j) == Unknown::derivative ? point_.at.h * scratch_.yp[j] : scratch_.y[j];
  }
  add_row_sizes(row_sizes, a, unknowns);

  bool any = false;
  for (std::size_t j = 0; j < size_; ++j) {
    double& increment = scratch_.increments[j];
    const bool lost = std::abs(increment) < floor(j) && is_lost(a, j, clearance);
    if (lost) {
      const double enough = std::min(floor(j), visible_increment(a, j, 100 * clearance));
      increment = representable(scratch_.y[j], std::copysign(enough, increment));
    }
    scratch_.direction[j] = lost ? increment : 0;
    any = any || lost;
  }
  return any;
}

// The least increment that would change some row by that share of its terms. It is infinite if
// every change seen so far was round-off, which says nothing about the slope.
double Differences::visible_increment(const MatrixView& a, std::size_t j, double share) const {
  double least = HUGE_VAL;
  a.for_each_in_column(j, [&](std::size_t i, double entry) {
    if (std::abs(entry * scratch_.increments[j]) > 10 * round_off * scratch_.row_sizes[i]) {
      least = std::min(least, share * scratch_.row_sizes[i] / std::abs(entry));
    }
  });
  return least;
}

// Whether the column's increment has changed no row by more than that share of its terms.
bool Differences::is_lost(const MatrixView& a, std::size_t j, double share) const {
  const auto is_lost_in = [&](std::size_t i, double entry) {
    return std::abs(entry * scratch_.increments[j]) <= share * scratch_.row_sizes[i];
  };
  // The diagonal nearly always settles the question.
  bool lost = !a.holds(j, j) || is_lost_in(j, a(j, j));
  if (lost) {
    a.for_each_in_column(j, [&](std::size_t i, double entry) { lost &= is_lost_in(i, entry); });
  }
  return lost;
}

Status Differences::fill_columns(const MatrixView& a, const Colouring* colouring, Move move) {
  const ColumnGroups groups(a, colouring);
  for (std::size_t group = 0; group < groups.count(); ++group) {
    move.columns = groups[group];
    if (const Status status = fill_group(a, move); status != Status::ok) {
      return status;
    }
  }
  return Status::ok;
}

// Fills the columns whose increment is not zero.
Status Differences::fill_group(const MatrixView& a, const Move& move) {
  bool moves = false;
  move.columns.for_each([&](std::size_t j) { moves = moves || move.d[j] != 0; });
  const std::span<double> moved = scratch_.moved_residual;
  Status status = moves ? evaluate_moved(move, moved) : Status::ok;
  // Near the edge of the model's domain, F bends within the distance to it, so only a shorter
  // increment gives the slope. On the edge, the other side may serve.
  double side = 1;
  for (const double share : {0x1p-5, 0x1p-10, 0x1p-15, -1.0}) {
    if (is_outside_the_domain(status)) {
      side = share;
      status = evaluate_moved({move.columns, move.d, side * move.y, side * move.yp}, moved);
    }
  }
  if (status != Status::ok) {
    return status;
  }
  const std::span<const double> unmoved = point_.residual;
  move.columns.for_each([&](std::size_t j) {
    if (move.d[j] == 0) {
      return;
    }
    // Multiplying is faster, but the inverse of a subnormal increment may overflow. Adding 0 turns
    // -0, which has a meaning in a Pattern, into +0.
    const double d = side * move.d[j];
    if (const double inverse = 1 / d; std::isfinite(inverse)) {
      a.for_each_in_column(j, [=](std::size_t i, double& entry) {
        entry = (moved[i] - unmoved[i]) * inverse + 0.0;
      });
    } else {
      a.for_each_in_column(
          j, [=](std::size_t i, double& entry) { entry = (moved[i] - unmoved[i]) / d + 0.0; });
    }
  });
  return Status::ok;
}

Status Differences::evaluate_moved(const Move& move, std::span<double> r) {
  displace(move);
  const Status status = evaluate_and_put_back(point_.at, move.columns, r);
  if (status != Status::ok || point_.unknowns.empty()) {
    return status;
  }
  const bool has_constraints = equations_.ranks().any(!point_.differentiated.empty());
  return has_constraints ? differentiate_constraints(move, r) : status;
}

// When y' moves by cj d, the derivative of a constraint moves by cj times what g does along d.
Status Differences::differentiate_constraints(const Move& move, std::span<double> r) {
  scratch_.constraints.resize(size_);
  move.columns.for_each(
      [&](std::size_t j) { point_.at.y[j] += unknown(j) != Unknown::value ? move.d[j] : 0; });
  const Status status = evaluate_and_put_back(point_.at, move.columns, scratch_.constraints);
  for (const std::size_t row : point_.differentiated) {
    const double change = scratch_.constraints[row] - point_.residual[row];
    r[row] = point_.residual[row] + point_.differentiated_factor * change;
  }
  return status;
}

void Differences::displace(const Move& move) const {
  const std::span<double> y = point_.at.y;
  const std::span<double> yp = point_.at.yp;
  if (point_.unknowns.empty()) {
    move.columns.for_each([=, d = move.d, of_y = move.y, of_yp = move.yp](std::size_t j) {
      y[j] += of_y * d[j];
      yp[j] += of_yp * d[j];
    });
    return;
  }
  move.columns.for_each([&](std::size_t j) {
    y[j] += unknown(j) != Unknown::derivative ? move.y * move.d[j] : 0;
    yp[j] += unknown(j) != Unknown::value ? move.yp * move.d[j] : 0;
  });
}

Status Differences::evaluate_and_put_back(const Iterate& moved, const Columns& columns,
                                          std::span<double> r) {
  const Status status = equations_.residual_for_a_difference(moved, r);
  columns.for_each([&](std::size_t j) {
    moved.y[j] = scratch_.y[j];
    moved.yp[j] = scratch_.yp[j];
  });
  return status;
}

Unknown Differences::unknown(std::size_t j) const {
  return point_.unknowns.empty() ? Unknown::both : point_.unknowns[j];
}

}  // namespace smoothdae::jacobian
