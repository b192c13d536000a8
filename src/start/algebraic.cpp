#include "start/algebraic.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "jacobian/detection.hpp"

namespace smoothdae::start {
namespace {

// A probe outside the model's domain shows that the slopes matter, and nothing else.
Status unless_stopped(Status status) {
  return status == Status::stopped ? status : Status::ok;
}

}  // namespace

AlgebraicProbe::AlgebraicProbe(Equations& equations, const Iterate& at,
                               std::span<const double> weights, double time_scale,
                               StateScratch& scratch)
    : equations_(equations),
      at_(at),
      weights_(weights),
      time_scale_(time_scale),
      scratch_(scratch) {
  scratch.make_room(at.y.size());
}

Status AlgebraicProbe::begin() {
  const Status status = equations_.residual(at_, scratch_.residual);
  largest_residual_ = largest_magnitude(scratch_.residual);
  return status;
}

jacobian::Finding AlgebraicProbe::has_a_constraint() {
  const Status status = probe({0, at_.y.size()});
  return {unless_stopped(status),
          status == Status::ok && std::ranges::find(scratch_.value, 0.0) != scratch_.value.end()};
}

jacobian::Finding AlgebraicProbe::confirms(std::span<const Unknown> unknowns) {
  moves_far_ = true;
  for (std::size_t j = 0; j < unknowns.size(); ++j) {
    scratch_.step[j] = unknowns[j] == Unknown::value ? move_of(j) : 0;
  }
  return nothing_responds(take_the_move());
}

Status AlgebraicProbe::classify(std::span<Unknown> unknowns) {
  constexpr std::size_t few = 32;  // So many are probed one by one, which allocates nothing.
  const std::size_t size = unknowns.size();
  std::ranges::fill(unknowns, Unknown::derivative);
  Status status = Status::ok;
  if (size <= few) {
    for (std::size_t j = 0; j < size && status == Status::ok; ++j) {
      const jacobian::Finding is_algebraic = nothing_responds(probe({j, j + 1}));
      unknowns[j] = is_algebraic.holds ? Unknown::value : Unknown::derivative;
      status = is_algebraic.status;
    }
  } else {
    std::vector<std::size_t> rows(size);
    std::iota(rows.begin(), rows.end(), 0);
    Pattern mass;
    status = jacobian::detect_entries(*this, size, rows, mass);
    for (std::size_t j = 0; j < size && status == Status::ok; ++j) {
      unknowns[j] = mass.column(j).empty() ? Unknown::value : Unknown::derivative;
    }
  }
  // A product of two slopes that are zero shows only when both move.
  const jacobian::Finding all =
      status == Status::ok ? confirms(unknowns) : jacobian::Finding{status};
  if (!all.holds) {
    std::ranges::fill(unknowns, Unknown::derivative);
  }
  return unless_stopped(all.status);
}

void AlgebraicProbe::prepare_probes(jacobian::Increments increments) {
  moves_far_ = increments == jacobian::Increments::coarse;
}

Status AlgebraicProbe::probe(const jacobian::Columns& columns) {
  columns.for_each([&](std::size_t j) { scratch_.step[j] = move_of(j); });
  return take_the_move();
}

// A far move shows in a row whatever the sizes of its terms, and its square is still finite.
double AlgebraicProbe::move_of(std::size_t j) const {
  const double usual =
      std::abs(at_.yp[j]) + (std::abs(at_.y[j]) + weights_[j]) / std::abs(time_scale_);
  const double far = std::clamp(0x1p60 * std::max(usual, largest_residual_), 1e150, 1e300);
  return irregular_factor(j) * (moves_far_ ? far : usual);
}

Status AlgebraicProbe::take_the_move() {
  const Status status =
      jacobian::DirectionalDifference(equations_, at_, scratch_.differences, scratch_.residual)
          .along({.yp = scratch_.step}, jacobian::Stencil::forward, 1, scratch_.value);
  std::ranges::fill(scratch_.step, 0.0);
  return status;
}

jacobian::Finding AlgebraicProbe::nothing_responds(Status status) const {
  return {unless_stopped(status), status == Status::ok && largest_magnitude(scratch_.value) == 0};
}

}  // namespace smoothdae::start
