#include "linear/differences.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>

#include "linear/vectors.hpp"

namespace smoothdae::linear {
namespace {

constexpr double root_round_off = 0x1p-26;

// The nearest increment that adding to x makes exactly.
double representable(double x, double increment) {
  return (x + increment) - x;
}

// sizes += |a| |v|: how large the terms are that each row of a v adds up.
void add_row_sizes(MatrixView a, std::span<const double> v, std::span<double> sizes) {
  for (std::size_t j = 0; j < a.size(); ++j) {
    std::size_t row = a.first_row(j);
    for (const double entry : a.column(j)) {
      sizes[row++] += std::abs(entry * v[j]);
    }
  }
}

}  // namespace

void DifferenceScratch::resize(std::size_t size) {
  for (auto* vector : {&y, &yp, &increments, &moved_residual, &row_sizes, &constraints}) {
    vector->resize(size);
  }
}

Differences::Differences(Equations& equations, const Linearisation& point,
                         DifferenceScratch& scratch)
    : equations_(equations), point_(point), scratch_(scratch), size_(point.residual.size()) {
  std::ranges::copy(point.at.y.first(size_), scratch_.y.begin());
  std::ranges::copy(point.at.yp.first(size_), scratch_.yp.begin());
  for (std::size_t j = 0; j < size_; ++j) {
    largest_scale_ = std::max(largest_scale_, scale(j));
  }
}

double Differences::scale(std::size_t j) const {
  return std::max(std::abs(scratch_.y[j]), std::abs(point_.at.h * scratch_.yp[j]));
}

// What stands in for the scale of a component near zero: its error weight. Drivers switch error
// control off with tolerances such as 1e37, and the model must not be sent that far.
double Differences::floor(std::size_t j) const {
  return std::min(point_.weights[j], std::max(largest_scale_, 1.0));
}

// A small component shares its rows with large ones, whose round-off would show as noise in its
// column. So it takes their increment, as far as that is small beside itself and its weight.
double Differences::beside_the_largest(std::size_t j) const {
  return std::min({root_round_off * largest_scale_, 1e-4 * scale(j), point_.weights[j]});
}

Status Differences::iteration_matrix(MatrixView a, Increments increments) {
  const Motion like_a_correction{.y = 1, .yp = point_.at.cj};
  choose_y_increments(increments);
  const Status status = fill_columns(a, like_a_correction);
  if (status != Status::ok || !enlarge_lost_increments(a)) {
    return status;
  }
  return fill_columns(a, like_a_correction);
}

Status Differences::product(std::span<const double> v, std::span<double> av) {
  std::ranges::copy(v, scratch_.increments.begin());
  const Status status = evaluate_moved({.y = 1, .yp = point_.at.cj}, 0, 1, point_.at.cj);
  std::ranges::transform(scratch_.moved_residual, point_.residual, av.begin(), std::minus());
  return status;
}

Status Differences::mass_matrix(MatrixView m) {
  choose_yp_increments();
  return fill_columns(m, {.y = 0, .yp = 1});
}

Finding Differences::is_mass_matrix(MatrixView m) {
  choose_yp_increments();
  scatter_increments();
  const Status status = evaluate_moved({.y = 0, .yp = 1}, 0, 1, point_.at.cj);
  if (status != Status::ok) {
    return {status};
  }
  std::vector<double>& misfit = scratch_.moved_residual;
  for (std::size_t j = 0; j < size_; ++j) {
    misfit[j] -= point_.residual[j];
    std::size_t row = m.first_row(j);
    for (const double entry : m.column(j)) {
      misfit[row++] -= entry * scratch_.increments[j];
    }
  }
  // An error of this relative size in dF/dy' slows Newton's iteration by no more than that.
  constexpr double allowed = 1e-3;
  std::ranges::fill(scratch_.row_sizes, 0.0);
  add_row_sizes(m, scratch_.increments, scratch_.row_sizes);
  const auto fits = [](double error, double size) { return std::abs(error) <= allowed * size; };
  return {Status::ok, std::ranges::equal(misfit, scratch_.row_sizes, fits)};
}

Finding Differences::ignores_cj() {
  // Move off the point first: a constraint that holds exactly is zero however it is scaled.
  const Motion like_a_correction{.y = 1, .yp = point_.at.cj};
  choose_y_increments(Increments::fine);
  scatter_increments();
  Status status = evaluate_moved(like_a_correction, 0, 1, point_.at.cj);
  if (status != Status::ok) {
    return {status};
  }
  std::vector<double>& at_first_cj = scratch_.row_sizes;
  std::ranges::copy(scratch_.moved_residual, at_first_cj.begin());
  status = evaluate_moved(like_a_correction, 0, 1, 1.5 * point_.at.cj);
  return {status, status == Status::ok && at_first_cj == scratch_.moved_residual};
}

// sqrt(u) max(|y|, |h y'|), or the floor, in the direction in which y is going.
void Differences::choose_y_increments(Increments increments) {
  const double h = point_.at.h;
  for (std::size_t j = 0; j < size_; ++j) {
    const double sign = h * scratch_.yp[j] < 0 ? -1 : 1;
    const bool only_yp_moves = unknown(j) == Unknown::derivative;
    // Where only y' moves, by cj times the increment, it is y' that the sizes must suit.
    const double size = only_yp_moves ? std::abs(h * scratch_.yp[j]) : scale(j);
    const double whole = only_yp_moves ? std::min(1.0, std::abs(h)) : 1;
    const double share = std::max(root_round_off, increments == Increments::coarse ? whole : 0);
    const double increment =
        std::max({root_round_off * size, share * floor(j),
                  increments == Increments::beside_the_largest ? beside_the_largest(j) : 0});
    if (!point_.differentiated.empty() && unknown(j) != Unknown::value) {
      // A constraint adds this component to others, however small it and its weight are.
      const double visible = std::max(increment, root_round_off * largest_scale_);
      scratch_.increments[j] = representable(scratch_.y[j], sign * visible);
    } else {
      scratch_.increments[j] =
          only_yp_moves ? sign * increment : representable(scratch_.y[j], sign * increment);
    }
  }
}

// F is nearly always linear in y', where a larger increment only lowers the round-off. Take what a
// Newton correction of one error weight would make, but no less than a millionth of the scale.
void Differences::choose_yp_increments() {
  for (std::size_t j = 0; j < size_; ++j) {
    const double increment = std::abs(point_.at.cj) * std::max(1e-6 * scale(j), floor(j));
    scratch_.increments[j] = representable(scratch_.yp[j], increment);
  }
}

// Scales the increments by factors in (1, 2) that follow no pattern which a model could share,
// so that the effects of different columns do not cancel.
void Differences::scatter_increments() {
  for (std::size_t j = 0; j < size_; ++j) {
    const auto place = static_cast<double>(j + 1);
    scratch_.increments[j] *= 1 + std::fmod(place * place * std::numbers::phi, 1.0);
  }
}

// A component near zero has a tiny increment, which vanishes in a sum such as y1 + y2 + y3 - 1.
// Where no row of a column stands clear of its round-off, the increment becomes a whole error
// weight. The other columns get an increment of zero, which marks them as done.
bool Differences::enlarge_lost_increments(MatrixView a) {
  constexpr double clearance = 1000 * round_off;
  std::ranges::transform(point_.residual, scratch_.row_sizes.begin(),
                         [](double value) { return std::abs(value); });
  std::vector<double>& unknowns = scratch_.moved_residual;  // In the units of the columns.
  for (std::size_t j = 0; j < size_; ++j) {
    unknowns[j] = unknown(j) == Unknown::derivative ? point_.at.h * scratch_.yp[j] : scratch_.y[j];
  }
  add_row_sizes(a, unknowns, scratch_.row_sizes);

  bool any = false;
  for (std::size_t j = 0; j < size_; ++j) {
    double& increment = scratch_.increments[j];
    bool lost = std::abs(increment) < floor(j);
    std::size_t row = a.first_row(j);
    for (const double entry : a.column(j)) {
      lost = lost && std::abs(entry * increment) <= clearance * scratch_.row_sizes[row++];
    }
    const double enlarged = std::copysign(floor(j), increment);
    increment = lost ? representable(scratch_.y[j], enlarged) : 0;
    any = any || lost;
  }
  return any;
}

// Fills the columns whose increment is not zero. Columns that share no row move together (Curtis,
// Powell and Reid, IMA J. Appl. Math. 13 (1974) 117).
Status Differences::fill_columns(MatrixView a, Motion motion) {
  const std::size_t groups = std::min(size_, a.band().lower + a.band().upper + 1);
  for (std::size_t group = 0; group < groups; ++group) {
    bool evaluated = false;
    for (std::size_t j = group; j < size_; j += groups) {
      if (scratch_.increments[j] == 0) {
        continue;
      }
      const Status status =
          evaluated ? Status::ok : evaluate_moved(motion, group, groups, point_.at.cj);
      if (status != Status::ok) {
        return status;
      }
      evaluated = true;
      std::size_t row = a.first_row(j);
      for (double& entry : a.column(j)) {
        entry = (scratch_.moved_residual[row] - point_.residual[row]) / scratch_.increments[j];
        ++row;
      }
    }
  }
  return Status::ok;
}

// Evaluates F with components first, first + stride, ... moved by their increments.
Status Differences::evaluate_moved(Motion motion, std::size_t first, std::size_t stride,
                                   double cj) {
  Iterate moved = point_.at;
  moved.cj = cj;
  for (std::size_t j = first; j < size_; j += stride) {
    if (unknown(j) != Unknown::derivative) {
      moved.y[j] = scratch_.y[j] + motion.y * scratch_.increments[j];
    }
    if (unknown(j) != Unknown::value) {
      moved.yp[j] = scratch_.yp[j] + motion.yp * scratch_.increments[j];
    }
  }
  Status status = evaluate_with(moved, first, stride, scratch_.moved_residual);
  if (status != Status::ok || point_.differentiated.empty()) {
    return status;
  }
  // When y' moves by cj d, the derivative of a constraint moves by cj times what g does along d.
  for (std::size_t j = first; j < size_; j += stride) {
    moved.y[j] += unknown(j) != Unknown::value ? scratch_.increments[j] : 0;
  }
  status = evaluate_with(moved, first, stride, scratch_.constraints);
  for (const std::size_t row : point_.differentiated) {
    const double change = scratch_.constraints[row] - point_.residual[row];
    scratch_.moved_residual[row] = point_.residual[row] + point_.differentiated_factor * change;
  }
  return status;
}

// Evaluates F, and puts the moved components back.
Status Differences::evaluate_with(const Iterate& moved, std::size_t first, std::size_t stride,
                                  std::span<double> r) {
  const Status status = equations_.residual_for_a_difference(moved, r);
  for (std::size_t j = first; j < size_; j += stride) {
    moved.y[j] = scratch_.y[j];
    moved.yp[j] = scratch_.yp[j];
  }
  return status;
}

Unknown Differences::unknown(std::size_t j) const {
  return point_.unknowns.empty() ? Unknown::both : point_.unknowns[j];
}

}  // namespace smoothdae::linear
