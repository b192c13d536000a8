#include "linear/full_rows.hpp"

#include <algorithm>
#include <cmath>

#include "base/vectors.hpp"

namespace smoothdae::linear {

FullRows::FullRows(std::span<const std::size_t> rows, Equations& equations,
                   const Linearisation& point, double cj, jacobian::DifferenceScratch& scratch)
    : rows_(rows),
      equations_(equations),
      at_{point.at.t, point.at.y, point.at.yp, point.at.h, cj},
      residual_(scratch.y.size()),
      reach_(residual_.size()),
      point_{at_,
             residual_,
             reach_,
             point.unknowns,
             point.differentiated,
             point.differentiated_factor},
      scratch_(scratch) {
  // A weight that switches error control off must not send the model that far.
  const double largest = largest_magnitude(at_.y.first(reach_.size()));
  const double size = largest > 0 ? largest : 1;
  for (std::size_t j = 0; j < reach_.size(); ++j) {
    const double weight = point.weights.empty() ? root_round_off * size : point.weights[j];
    reach_[j] = 1e-7 * std::abs(at_.y[j]) + std::min(weight, 1e-4 * size);
  }
}

// The caller's residual may belong to an earlier iterate. A move in proportion to y shows the size
// of the terms in each row.
Status FullRows::begin() {
  Status status = equations_.residual_for_a_difference(at_, residual_);
  std::vector<double> direction(reach_.size());
  for (std::size_t j = 0; j < direction.size(); ++j) {
    direction[j] = irregular_factor(j) * at_.y[j];
  }
  std::vector<double> terms(rows_.size());
  if (status == Status::ok && is_outside_the_domain(difference(direction, 1e-8, terms))) {
    std::ranges::fill(terms, 0.0);
  }
  for (std::size_t k = 0; k < rows_.size(); ++k) {
    visible_.push_back(1e4 * round_off *
                       (1e8 * std::abs(terms[k]) + std::abs(residual_[rows_[k]])));
  }
  return status;
}

Status FullRows::difference(std::span<const double> v, double factor, std::span<double> changes) {
  std::vector<double> move(v.size());
  std::vector<double> change(v.size());
  std::ranges::transform(v, move.begin(), [=](double x) { return factor * x; });
  const Status status = jacobian::Differences(equations_, point_, scratch_).product(move, change);
  std::ranges::transform(rows_, changes.begin(), [&](std::size_t row) { return change[row]; });
  return status;
}

// A move that suits the tiniest component may be lost in the round-off of a row, so it grows until
// every row has shown it. Near the edge of the model's domain the other side may serve.
Status FullRows::product(std::span<const double> v, std::span<double> in_the_rows) {
  constexpr int most_rounds = 4;
  std::vector<double> relative(v.size());
  std::ranges::transform(v, reach_, relative.begin(), std::divides());
  double factor = 1 / largest_magnitude(relative);
  std::ranges::fill(in_the_rows, 0.0);
  std::vector<double> changes(rows_.size());
  std::vector<bool> has_shown(rows_.size(), !std::isnormal(factor));
  for (int round = 0; round < most_rounds && std::ranges::count(has_shown, false) > 0; ++round) {
    Status status = difference(v, factor, changes);
    for (const double next : {-1.0, 1e-3, -1.0}) {
      status = is_outside_the_domain(status) ? difference(v, factor *= next, changes) : status;
    }
    if (status != Status::ok) {
      return round > 0 && is_outside_the_domain(status) ? Status::ok : status;
    }
    for (std::size_t k = 0; k < rows_.size(); ++k) {
      in_the_rows[k] = has_shown[k] ? in_the_rows[k] : changes[k] / factor;
      has_shown[k] = has_shown[k] || std::abs(changes[k]) > visible_[k];
    }
    factor *= 1e5;
  }
  return Status::ok;
}

Status FullRows::put_stand_ins_into(const MatrixView& b) {
  std::vector<double> direction(reach_.size());
  for (std::size_t j = 0; j < direction.size(); ++j) {
    direction[j] = irregular_factor(j) * reach_[j];
  }
  std::vector<double> changes(rows_.size());
  const Status status = product(direction, changes);
  for (std::size_t k = 0; k < rows_.size(); ++k) {
    const double size = std::isnormal(changes[k]) ? changes[k] : largest_magnitude(reach_);
    for (std::size_t j = 0; j < direction.size(); ++j) {
      if (b.holds(rows_[k], j)) {
        b(rows_[k], j) =
            size * irregular_factor((k + 2) * j) / reach_[j] / static_cast<double>(b.size());
      }
    }
  }
  return status;
}

Status FullRows::solve(const RightSides& sides, double factor,
                       const std::function<void(const RightSides&)>& solve) {
  const std::size_t count = rows_.size();
  DenseMatrix z{sides.size, count};
  DenseMatrix defects{count, sides.count};
  for (std::size_t k = 0; k < count; ++k) {
    z(rows_[k], k) = 1;
    for (std::size_t s = 0; s < sides.count; ++s) {
      defects(k, s) = factor * sides[s][rows_[k]];
    }
  }
  solve({z.entries, z.rows, z.rows, count});
  solve(sides);
  Status status = Status::ok;
  DenseMatrix coupling{count, count};
  for (std::size_t k = 0; k < count && status == Status::ok; ++k) {
    status = product(z.column(k), coupling.column(k));
  }
  std::vector<double> reached(count);
  for (std::size_t s = 0; s < sides.count && status == Status::ok; ++s) {
    status = product(sides[s], reached);
    add_multiple(defects.column(s), -1, reached);
  }
  const DenseMatrix shares = linear::solve(coupling, defects);
  if (status != Status::ok || !all_finite(shares.entries)) {
    return status != Status::ok ? status : Status::singular_matrix;
  }
  for (std::size_t s = 0; s < sides.count; ++s) {
    for (std::size_t k = 0; k < count; ++k) {
      add_multiple(sides[s], shares(k, s), z.column(k));
    }
  }
  return Status::ok;
}

}  // namespace smoothdae::linear
