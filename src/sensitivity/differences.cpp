#include "sensitivity/differences.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "linear/vectors.hpp"

namespace smoothdae::sensitivity {
namespace {

void grow(std::vector<double>& vector, std::size_t size) {
  vector.resize(std::max(vector.size(), size));
}

}  // namespace

double published_increment(double factor, std::span<const double> parameters,
                           std::span<const Entry> moved, std::span<const double> weights,
                           std::span<const double> own_weights, linear::Team team) {
  // Of several parameters, the one that changes fastest counts.
  double size = std::numeric_limits<double>::infinity();
  for (const auto& [index, rate] : moved) {
    size = rate == 0 ? size : std::min(size, std::abs(parameters[index] / rate));
  }
  const double squares = linear::sum(weights.size(), [=](auto at) {
    const auto ratio = at(own_weights) / at(weights);
    return ratio * ratio;
  });
  return factor * std::max(std::isinf(size) ? 0 : size, 1 / std::sqrt(team.sum(squares)));
}

// The published increment grows without bound where a sensitivity is still small, and then moves a
// parameter by more than its value. And it takes no account of a sensitivity that is large.
double largest_increment(double factor, double scale, std::span<const double> y,
                         std::span<const double> s, double least_size, linear::Team team) {
  const auto [size, rate] =
      team.maximum(std::array{linear::largest_magnitude(y), linear::largest_magnitude(s)});
  return factor * std::min(scale, 10 * (size + least_size) / rate);
}

void DifferenceScratch::make_room(std::size_t unknowns, std::size_t values,
                                  std::size_t parameters) {
  grow(y, unknowns);
  grow(yp, unknowns);
  grow(p, parameters);
  grow(base, values);
  grow(moved, values);
}

void DifferenceScratch::make_room_for_blocks(const linear::Blocks& blocks, std::size_t parameters) {
  make_room(blocks.stride(), blocks.stride(), parameters);
  grow(weights, blocks.size());
  grow(counts, blocks.stride());
}

// Holds the point away from its place for as long as it lives.
class Differences::Displacement {
 public:
  Displacement(const Differences& owner, const Move& move, double distance)
      : owner_(owner), move_(move) {
    linear::add_multiple(owner.at_.y, distance, move.y);
    linear::add_multiple(owner.at_.yp, distance, move.yp);
    for (std::size_t i = 0; i < move.p.size(); ++i) {
      double& parameter = owner.parameters_[move.p[i].index];
      owner.scratch_.p[i] = parameter;
      parameter += distance * move.p[i].value;
    }
  }

  Displacement(const Displacement&) = delete;
  Displacement& operator=(const Displacement&) = delete;

  ~Displacement() {
    const DifferenceScratch& saved = owner_.scratch_;
    std::copy_n(saved.y.begin(), move_.y.size(), owner_.at_.y.begin());
    std::copy_n(saved.yp.begin(), move_.yp.size(), owner_.at_.yp.begin());
    for (std::size_t i = 0; i < move_.p.size(); ++i) {
      owner_.parameters_[move_.p[i].index] = saved.p[i];
    }
  }

 private:
  const Differences& owner_;
  const Move& move_;
};

Differences::Differences(Function& function, const linear::Iterate& at,
                         std::span<double> parameters, DifferenceScratch& scratch,
                         std::span<const double> base, linear::Team team)
    : function_(function),
      at_(at),
      parameters_(parameters),
      scratch_(scratch),
      base_(base),
      team_(team) {
  std::ranges::copy(at.y, scratch.y.begin());
  std::ranges::copy(at.yp, scratch.yp.begin());
}

Status Differences::along(const Move& move, Stencil stencil, double increment,
                          std::span<double> result) {
  const std::span<double> other = std::span(scratch_.moved).first(result.size());
  const bool central = stencil == Stencil::central;
  Status status = central ? Status::ok : find_base(result.size());
  if (status == Status::ok) {
    status = evaluate(move, increment, result);
  }
  if (status == Status::ok && stencil != Stencil::forward) {
    status = evaluate(move, central ? -increment : 2 * increment, other);
  }
  if (status != Status::ok) {
    return status;
  }
  linear::add_multiple(result, -1, central ? other : base_);
  if (stencil == Stencil::ahead) {
    linear::add_multiple(other, -1, base_);
    linear::add_multiple(result, -0.25, other);
    linear::scale(result, 2);
  }
  linear::scale(result, (central ? 0.5 : 1) / increment);
  return Status::ok;
}

Status Differences::within_the_domain(const Move& move, Stencil stencil, double increment,
                                      std::span<double> result) {
  Status status = along(move, stencil, increment, result);
  for (const double side : {1.0, -1.0}) {
    if (linear::is_outside_the_domain(status)) {
      status = along(move, Stencil::ahead, side * increment, result);
    }
  }
  return status;
}

Status Differences::find_base(std::size_t count) {
  if (!base_.empty()) {
    return Status::ok;
  }
  const std::span<double> values = std::span(scratch_.base).first(count);
  const Status status = evaluate({}, 0, values);
  if (status == Status::ok) {
    base_ = values;
  }
  return status;
}

Status Differences::evaluate(const Move& move, double distance, std::span<double> values) {
  const Displacement displacement(*this, move, distance);
  linear::Iterate moved = at_;
  moved.t += distance * move.t;
  const Status status = linear::status_of(function_.evaluate(moved, values));
  return team_.agree(linear::checked(status, values));
}

}  // namespace smoothdae::sensitivity
