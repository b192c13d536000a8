#include "jacobian/directional.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "base/vectors.hpp"

namespace smoothdae::jacobian {
namespace {

void grow(std::vector<double>& vector, std::size_t size) {
  vector.resize(std::max(vector.size(), size));
}

}  // namespace

void DirectionalScratch::make_room(std::size_t unknowns, std::size_t values,
                                   std::size_t parameters) {
  grow(y, unknowns);
  grow(yp, unknowns);
  grow(p, parameters);
  grow(base, values);
  grow(moved, values);
}

void DirectionalScratch::make_room_for(const Events& events) {
  grow(beside, events.crossings.empty() ? 0 : 2 * std::max(moved.size(), events.crossings.size()));
}

// Moves the point in its constructor, and restores it in its destructor.
class DirectionalDifference::Displacement {
 public:
  Displacement(const DirectionalDifference& owner, const Move& move, double distance)
      : owner_(owner), move_(move) {
    add_multiple(owner.at_.y, distance, move.y);
    add_multiple(owner.at_.yp, distance, move.yp);
    for (std::size_t i = 0; i < move.p.size(); ++i) {
      double& parameter = owner.parameters_[move.p[i].index];
      owner.scratch_.p[i] = parameter;
      parameter += distance * move.p[i].value;
    }
  }

  Displacement(const Displacement&) = delete;
  Displacement& operator=(const Displacement&) = delete;

  ~Displacement() {
    const DirectionalScratch& saved = owner_.scratch_;
    std::copy_n(saved.y.begin(), move_.y.size(), owner_.at_.y.begin());
    std::copy_n(saved.yp.begin(), move_.yp.size(), owner_.at_.yp.begin());
    for (std::size_t i = 0; i < move_.p.size(); ++i) {
      owner_.parameters_[move_.p[i].index] = saved.p[i];
    }
  }

 private:
  const DirectionalDifference& owner_;
  const Move& move_;
};

DirectionalDifference::DirectionalDifference(Function function, const Iterate& at,
                                             Vector parameters, DirectionalScratch& scratch,
                                             ConstVector base, RankGroup ranks)
    : function_(std::move(function)),
      at_(at),
      parameters_(parameters),
      scratch_(scratch),
      base_(base),
      ranks_(ranks) {
  std::ranges::copy(at.y, scratch.y.begin());
  std::ranges::copy(at.yp, scratch.yp.begin());
}

DirectionalDifference::DirectionalDifference(const Callback<Vector>& function, const Iterate& at,
                                             Vector parameters, DirectionalScratch& scratch,
                                             ConstVector base)
    : DirectionalDifference(
          [&function](const Iterate& moved, ConstVector p, Vector values) {
            return checked(function(moved.t, moved.y, moved.yp, p, values), values);
          },
          at, parameters, scratch, base) {}

DirectionalDifference::DirectionalDifference(Equations& equations, const Iterate& at,
                                             DirectionalScratch& scratch, ConstVector base)
    : DirectionalDifference(
          [&equations](const Iterate& moved, ConstVector /*p*/, Vector r) {
            return equations.residual_for_a_difference(moved, r);
          },
          at, {}, scratch, base) {}

Status DirectionalDifference::along(const Move& move, Stencil stencil, double increment,
                                    Vector result) {
  const Vector other = std::span(scratch_.moved).first(result.size());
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
  for (std::size_t i = 0; central && i < bends_.size(); ++i) {
    bends_[i] = (result[i] - 2 * base_[i] + other[i]) / (2 * increment);
  }
  add_multiple(result, -1, central ? other : base_);
  if (stencil == Stencil::ahead) {
    add_multiple(other, -1, base_);
    add_multiple(result, -0.25, other);
    base::scale(result, 2);
  }
  base::scale(result, (central ? 0.5 : 1) / increment);
  return Status::ok;
}

Status DirectionalDifference::within_the_domain(const Move& move, Stencil stencil, double increment,
                                                Vector result) {
  double towards = 0;
  if (events_ != nullptr &&
      find_the_side_of_an_event(move, increment, towards) == Status::stopped) {
    return Status::stopped;
  }
  Status status = towards != 0 ? beside_an_event(move, towards, result)
                               : along(move, stencil, increment, result);
  for (const double side : {1.0, -1.0}) {
    if (is_outside_the_domain(status)) {
      status = along(move, Stencil::ahead, side * increment, result);
    }
  }
  return status;
}

// Adds to `towards` each of the two signed increments that takes an event function across zero.
Status DirectionalDifference::find_the_side_of_an_event(const Move& move, double increment,
                                                        double& towards) {
  const Vector here = std::span(scratch_.beside).first(events_->crossings.size());
  const Vector there = std::span(scratch_.beside).last(here.size());
  const auto look = [&](double distance, Vector g) {
    const Displacement displacement(*this, move, distance);
    return status_of(events_->values(at_.t + distance * move.t, at_.y.first(unknowns_),
                                     at_.yp.first(unknowns_), parameters_, g));
  };
  const auto are_on_one_side = [](double a, double b) { return (a < 0) == (b < 0); };
  Status status = look(0, here);
  for (const double distance : {increment, -increment}) {
    status = status == Status::ok ? look(distance, there) : status;
    towards +=
        status == Status::ok && !std::ranges::equal(here, there, are_on_one_side) ? distance : 0;
  }
  return status;
}

// A value that switches has a far larger second difference across the event than away from it. The
// others keep the central formula, since a change of their error would be a jump of its own.
Status DirectionalDifference::beside_an_event(const Move& move, double towards, Vector result) {
  const Vector near = std::span(scratch_.beside).first(result.size());
  const Vector far = std::span(scratch_.beside).last(result.size());
  Status status = find_base(result.size());
  for (const auto& [distance, values] :
       {std::pair(towards, result), std::pair(-towards, near), std::pair(-2 * towards, far)}) {
    status = status == Status::ok ? evaluate(move, distance, values) : status;
  }
  for (std::size_t i = 0; i < result.size() && status == Status::ok; ++i) {
    const double bend_away = base_[i] - 2 * near[i] + far[i];
    const bool switches = std::abs(result[i] - 2 * base_[i] + near[i]) > 100 * std::abs(bend_away);
    result[i] =
        (switches ? 2 * (base_[i] - near[i]) + bend_away : result[i] - near[i]) / (2 * towards);
  }
  return status;
}

Status DirectionalDifference::searched(const Move& move, Stencil stencil, double increment,
                                       Vector result) {
  const double rate = move.p.empty() ? 0 : move.p[0].value;
  const double size = rate == 0 ? 0 : parameters_[move.p[0].index] / rate;
  if (size != 0 && increment > std::abs(size) / 2) {
    return along(move, Stencil::ahead, std::copysign(increment, size), result);
  }
  const double exact = (std::abs(size) + increment) - std::abs(size);
  return within_the_domain(move, stencil, exact > 0 ? exact : increment, result);
}

Status DirectionalDifference::find_base(std::size_t count) {
  if (!base_.empty()) {
    return Status::ok;
  }
  const Vector values = std::span(scratch_.base).first(count);
  const Status status = evaluate({}, 0, values);
  if (status == Status::ok) {
    base_ = values;
  }
  return status;
}

Status DirectionalDifference::evaluate(const Move& move, double distance, Vector values) {
  const Displacement displacement(*this, move, distance);
  Iterate moved = at_;
  moved.t += distance * move.t;
  return ranks_.agree(function_(moved, parameters_, values));
}

double exact_increment(double t, double wanted) {
  return (t + std::copysign(std::max(std::abs(wanted), 4 * round_off * std::abs(t)), wanted)) - t;
}

double time_of_change(ConstVector y, ConstVector yp, double horizon, RankGroup ranks) {
  const auto [size, speed] =
      ranks.maximum(std::array{std::max(largest_magnitude(y), 1.0), largest_magnitude(yp)});
  return speed * std::abs(horizon) > size ? size / speed : std::abs(horizon);
}

// For a formula of second order, truncation and round-off balance at the cube root of u times the
// time in which things change.
double time_increment(const Iterate& at, double horizon, RankGroup ranks) {
  const double wanted = std::cbrt(round_off) * time_of_change(at.y, at.yp, horizon, ranks);
  return exact_increment(at.t, std::copysign(wanted, horizon));
}

// Functions change little within a step, or the integrator would miss their events.
double time_increment(double t, double step) {
  return exact_increment(t, 1e-4 * step);
}

}  // namespace smoothdae::jacobian
