#include "method/increments.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "base/vectors.hpp"

namespace smoothdae::method {
namespace {

// In the error weights. An error this small in each step stays far within the tolerance.
constexpr double harmless = 1e-4;
// A sensitivity that hardly changes may gather the target's error in this many steps.
constexpr double steps_per_target = 30;

}  // namespace

// Forward differences are chosen for speed, and would drown in round-off on the way to more.
// One factor for all directions is shortened less readily, since the others pay in round-off.
double IncrementReview::target() const {
  const double leniency = equations_.has_one_factor() ? 30 : 1;
  return equations_.is_central() ? leniency * jacobian::IncrementSearch::usual_target : 0.02;
}

Status IncrementReview::after_a_step(std::int64_t steps, std::span<double> last_value) {
  constexpr std::int64_t interval = 16;
  // Each shortening near a kink leaves an error, so a model with many is not to need one at each.
  may_return_ = std::has_single_bit(static_cast<std::uint64_t>(steps));
  if (steps % interval == 0 || (steps < interval && may_return_)) {
    return review_all(target(), last_value);
  }
  // The effect of a tiny parameter may begin at any time, and be lost in round-off.
  Status status = Status::ok;
  for (std::size_t k = 0; k < equations_.shares().size() && status == Status::ok; ++k) {
    constexpr double may_be_lost = 1e9;
    if (equations_.range_of_the_share(k).blind > may_be_lost &&
        context_.scratch.ranks.all(largest_magnitude(blocks_.block(whole_.y, k + 1)) == 0)) {
      status = review(k, target(), last_value);
    }
  }
  return status;
}

Status IncrementReview::after_a_rejection() {
  may_return_ = false;
  return review_all(equations_.is_central() ? 1e-4 : 0.1, {});
}

Parts IncrementReview::blocks_of_the_share(std::size_t share) const {
  return {.first = share + 1,
          .end = equations_.shares().size() == 1 ? blocks_.directions + 1 : share + 2};
}

Status IncrementReview::review_all(double target, std::span<double> last_value) {
  Status status = Status::ok;
  for (std::size_t k = 0; k < equations_.shares().size() && status == Status::ok; ++k) {
    status = review(k, target, last_value);
  }
  return status;
}

// Two differences that are both round-off often agree exactly, by chance. So the round-off of the
// residual is measured, as its response to a change in the last digits, and left in scratch.spare.
Status IncrementReview::prepare() {
  constexpr double nudge = 1e-11;
  Scratch& scratch = context_.scratch;
  const std::span<double> noise = scratch.spare;
  const std::span<double> of_y = blocks_.part(scratch.update, Part::state, 0);
  const std::span<double> of_yp = blocks_.part(scratch.update, Part::state, 1);
  for (std::size_t j = 0; j < noise.size(); ++j) {
    const std::size_t place = 2 * (scratch.ranks.first() + j);
    if (j < blocks_.state) {
      of_y[j] = (j % 2 == 0 ? 1 : -1) * irregular_factor(place) * whole_.y[j];
      of_yp[j] = irregular_factor(place + 1) * whole_.yp[j];
    }
    noise[j] = whole_.yp[j];
  }
  Status status = Status::ok;
  if (blocks_.state > 0) {
    status = context_.equations.residual(point_.at, scratch.residual);
    jacobian::DirectionalDifference differences(context_.equations, point_.at, equations_.scratch(),
                                                scratch.residual);
    status = status == Status::ok
                 ? differences.along({.y = of_y, .yp = of_yp}, jacobian::Stencil::forward, nudge,
                                     scratch.state_of(noise))
                 : status;
  }
  status = status == Status::ok ? turn_into_an_update(0, noise) : status;
  base::scale(noise, 2 * round_off);
  is_prepared_ = status == Status::ok;
  return status;
}

Status IncrementReview::review(std::size_t share, double target, std::span<double> last_value) {
  if (const Status status = is_prepared_ ? Status::ok : prepare(); status != Status::ok) {
    return status == Status::stopped ? status : Status::ok;
  }
  const Parts group = blocks_of_the_share(share);
  double& stored = equations_.shares()[share];
  const double unit = equations_.unit_of_the_share(whole_, share);
  const double present = stored < 1 ? std::min(stored / unit, 1.0) : stored;
  jacobian::IncrementRange range = equations_.range_of_the_share(share);
  range.least /= unit;
  range.usual = may_return_ || (range.usual > 1 && present >= 1) ? range.usual : present;
  jacobian::IncrementSearch search(present, range, target);
  const Status status = carry_out(search, group);
  const double best = search.best();
  if (status != Status::ok || best == present) {
    return status;
  }
  stored = best < 1 ? best * unit : best;
  has_changed_ = true;
  return last_value.empty() ? status : move_along(group, present, best, last_value);
}

// The present increment has just served, so a refusal of it will pass.
Status IncrementReview::carry_out(jacobian::IncrementSearch& search, Parts group) {
  for (bool is_first = true; !search.is_done(); is_first = false) {
    const double candidate = search.candidate();
    const auto [status, found] =
        compare(group, candidate, candidate / jacobian::IncrementSearch::ratio);
    if (status == Status::stopped || (status != Status::ok && is_first)) {
      return status == Status::stopped ? status : Status::ok;
    }
    search.report(found);
  }
  return Status::ok;
}

Status IncrementReview::move_along(Parts group, double before, double after,
                                   std::span<double> last_value) {
  const auto [status, jump] = compare(group, before, after);
  for (std::size_t k = group.first; k < group.end && status == Status::ok && jump.value_or(0) < 1;
       ++k) {
    add_multiple(blocks_.part(last_value, Part::state, k), 1,
                 blocks_.part(context_.scratch.update, Part::state, k));
  }
  return status == Status::stopped ? status : Status::ok;
}

IncrementReview::Comparison IncrementReview::compare(Parts group, double first, double second) {
  Comparison worst;
  for (std::size_t k = group.first; k < group.end && worst.status == Status::ok; ++k) {
    const Comparison own = compare(k, first, second);
    worst = {own.status, std::max(worst.disagreement, own.disagreement)};
  }
  return worst;
}

// Leaves in that block of scratch.update what the sensitivity gains if the second share replaces
// the first.
IncrementReview::Comparison IncrementReview::compare(std::size_t block, double first,
                                                     double second) {
  Scratch& scratch = context_.scratch;
  const std::span<double> distance = blocks_.block(scratch.update, block);
  const std::span<double> residual = blocks_.block(scratch.update, 0);
  Status status = equations_.try_a_share(whole_, block, first, scratch.residual, distance);
  const double increment = equations_.last_increment();
  status = status == Status::ok
               ? equations_.try_a_share(whole_, block, second, scratch.residual, residual)
               : status;
  add_multiple(distance, -1, residual);
  status = status == Status::ok ? turn_into_an_update(block, distance) : status;
  status = status == Status::ok ? turn_into_an_update(block, residual) : status;
  status = status == Status::ok ? turn_into_an_update(block, equations_.last_bends()) : status;
  if (status != Status::ok) {
    return {status, HUGE_VAL};
  }
  // The weights of a parameter that may be tiny by chance do not yet tell what is harmless.
  const jacobian::IncrementRange range = equations_.range_of_the_share(block - 1);
  const double least_size = range.most > 1e5 ? 0 : harmless / target();
  Comparison worst;
  for (const Part part : {Part::state, Part::quadratures}) {
    const WeightedNorm norm(blocks_.part(scratch.tested_weights(), part, block),
                            blocks_.size_of(part), holders_of(part, scratch.ranks));
    const double size = norm(blocks_.part(residual, part)) +
                        std::abs(whole_.h) * norm(blocks_.part(whole_.yp, part, block)) +
                        norm(blocks_.part(whole_.y, part, block)) / steps_per_target + least_size;
    // Two increments that both reach over a whole pulse agree, but are far from the middle.
    const double bend = norm(blocks_.part(equations_.last_bends(), part));
    const double measured =
        std::max(norm(blocks_.part(distance, part)), bend > size / 10 ? bend : 0);
    const double least = size > 0 ? norm(blocks_.part(scratch.spare, part)) / increment : 0;
    // Where round-off already shows beside the tolerance, more of it would cost many steps.
    const double leniency = least > harmless && measured > 100 * least ? 30 : 1;
    worst.disagreement = std::max(
        worst.disagreement, jacobian::disagreement(std::max(measured / leniency, least), size));
  }
  return worst;
}

Status IncrementReview::turn_into_an_update(std::size_t block, std::span<double> r) {
  base::scale(blocks_.part(r, Part::quadratures), whole_.h);
  return blocks_.state == 0
             ? Status::ok
             : solve_for_sensitivities(context_, point_, {r, blocks_.state, blocks_.stride(), 1},
                                       blocks_.block(context_.scratch.weights, block));
}

}  // namespace smoothdae::method
