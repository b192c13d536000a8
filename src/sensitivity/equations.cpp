#include "sensitivity/equations.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>

#include "base/vectors.hpp"

namespace smoothdae::sensitivity {

double published_increment(double factor, std::span<const double> parameters,
                           std::span<const Entry> moved, std::span<const double> weights,
                           std::span<const double> own_weights, RankGroup ranks) {
  const double size = ParameterDirection{moved}.size_in(parameters);
  const double squares = base::sum(weights.size(), [=](auto at) {
    const auto ratio = at(own_weights) / at(weights);
    return ratio * ratio;
  });
  return factor * std::max(size, 1 / std::sqrt(ranks.sum(squares)));
}

// The published increment grows without bound where a sensitivity is still small, and then moves a
// parameter by more than its value. And it takes no account of a sensitivity that is large.
double largest_increment(double factor, double scale, std::span<const double> y,
                         std::span<const double> s, double least_size, RankGroup ranks) {
  const auto [size, rate] = ranks.maximum(std::array{largest_magnitude(y), largest_magnitude(s)});
  return factor * std::min(scale, 10 * (size + least_size) / rate);
}

// The margin covers a shortened increment.
double least_tolerance(double factor) {
  return std::min(2000 * round_off / factor, 1e-8);
}

void Scratch::make_room(const Blocks& blocks, std::size_t parameters) {
  differences.make_room(blocks.stride(), blocks.stride(), parameters);
  weights.resize(blocks.size());
  counts.resize(blocks.stride());
  bends.resize(blocks.stride());
}

// Stores one part of the residual of block 0, and counts the call.
Status Equations::evaluate(Part part, const Iterate& at, std::span<double> values) {
  if (part == Part::state) {
    ++statistics_.residuals;
    ++statistics_.difference_residuals;
    ++statistics_.sensitivity_residuals;
  } else {
    ++statistics_.quadrature_evaluations;
  }
  return checked(model_.evaluate(part, at, values), values);
}

Status Equations::of_quadratures(const Iterate& whole, std::span<double> r) {
  const std::span<double> values = blocks_.part(r, Part::quadratures);
  return values.empty() ? Status::ok : evaluate(Part::quadratures, whole, values);
}

Status Equations::of_sensitivities(Part part, const Iterate& whole, std::span<const double> base,
                                   std::span<double> r) {
  if (blocks_.size_of(part) == 0 || blocks_.directions == 0) {
    return Status::ok;
  }
  statistics_.sensitivity_evaluations += part == Part::state ? 1 : 0;
  if (!model_.differentiates(part)) {
    return by_differences(part, whole, base, r);
  }
  statistics_.quadrature_evaluations += part == Part::quadratures ? 1 : 0;
  return holders_of(part).report(status_of(model_.differentiate(part, whole, r)));
}

bool Equations::want_a_base() const {
  return !model_.differentiates(Part::state) && settings_.formula == DifferenceFormula::forward;
}

std::size_t Equations::cost() const {
  const bool one_call = model_.differentiates(Part::state) || want_a_base();
  return blocks_.directions * (one_call ? 1 : 2);
}

double Equations::roughness() const {
  const std::span<const double> all = settings_.shares;
  const double share = all.empty() ? 1 : std::min(std::ranges::min(all), settings_.usual_share);
  // A share that the model's curvature has called for loses no more digits than the usual one.
  constexpr double least_share = 1e-3;
  return model_.differentiates(Part::state)
             ? 1
             : 1 / (settings_.factor * std::max(share, least_share * settings_.usual_share));
}

std::span<double> Equations::shares() const {
  const auto is_exact = [&](Part part) {
    return blocks_.size_of(part) == 0 || model_.differentiates(part);
  };
  return blocks_.directions == 0 || (is_exact(Part::state) && is_exact(Part::quadratures))
             ? std::span<double>()
             : settings_.shares;
}

jacobian::IncrementRange Equations::range_of_the_share(std::size_t k) const {
  const double usual = settings_.usual_share;
  if (!settings_.least_size) {
    return {.least = 1e-10 * usual, .usual = usual, .most = usual};
  }
  const ParameterDirection direction = model_.direction(k);
  jacobian::IncrementRange range = jacobian::range_for(settings_.factor, direction.scale,
                                                       direction.size_if_any(model_.parameters()));
  range.usual = std::max(direction.scale_for_errors / direction.scale, 1.0);
  range.most = std::max(range.most, range.usual);
  range.blind = std::max(range.blind, range.usual);
  return range;
}

Status Equations::try_a_share(const Iterate& whole, std::size_t block, double share,
                              ConstVector base, Vector r) {
  statistics_.sensitivity_evaluations += block == 1 && !model_.differentiates(Part::state) ? 1 : 0;
  std::ranges::fill(r, 0.0);
  std::ranges::fill(last_bends(), 0.0);
  Status status = prepare_increments(whole);
  for (const Part part : {Part::state, Part::quadratures}) {
    if (status == Status::ok && blocks_.size_of(part) > 0 && !model_.differentiates(part)) {
      jacobian::DirectionalDifference differences =
          differences_of(part, whole, part == Part::state ? base : ConstVector());
      differences.report_bends_in(last_bends().first(part == Part::state ? blocks_.state : 0));
      status =
          take_difference(differences, part, whole, block, {share, false}, blocks_.part(r, part));
    }
  }
  return status;
}

Status Equations::by_differences(Part part, const Iterate& whole, std::span<const double> base,
                                 std::span<double> r) {
  Status status = prepare_increments(whole);
  jacobian::DirectionalDifference differences = differences_of(part, whole, base);
  const std::span<const double> all = settings_.shares;
  for (std::size_t k = 1; k <= blocks_.directions && status == Status::ok; ++k) {
    const double share = all.empty() ? 1 : all[std::min(k, all.size()) - 1];
    status = take_difference(differences, part, whole, k,
                             {share, settings_.least_size && share < 1}, blocks_.part(r, part, k));
  }
  return status;
}

// The error of a difference follows its increment. With the weights of the step's start it would
// depend on the length of the step, which the error test takes for a rough solution.
Status Equations::prepare_increments(const Iterate& whole) {
  const std::span<double> weights = std::span(scratch_.weights).first(blocks_.size());
  state_model_.weigh(whole.y, weights);
  if (!ranks().all(are_usable_weights(weights))) {
    return Status::bad_weight;
  }
  // The weights of the sensitivities have this floor too, which is not to shorten the increment.
  for (std::size_t j = 0; settings_.least_size && j < blocks_.state; ++j) {
    weights[j] = std::max(weights[j], least_tolerance(settings_.factor) * std::abs(whole.y[j]));
  }
  mark_those_that_count();
  return Status::ok;
}

jacobian::DirectionalDifference Equations::differences_of(Part part, const Iterate& whole,
                                                          std::span<const double> base) {
  jacobian::DirectionalDifference differences{
      [this, part](const Iterate& at, ConstVector /*p*/, Vector values) {
        return evaluate(part, at, values);
      },
      whole.first(blocks_.stride()),
      model_.parameters(),
      scratch_.differences,
      base,
      holders_of(part)};
  differences.keep_to_one_side_of(settings_.events, blocks_.state);
  return differences;
}

Status Equations::take_difference(jacobian::DirectionalDifference& differences, Part part,
                                  const Iterate& whole, std::size_t block, Share share,
                                  Vector result) {
  const auto stencil = is_central() ? jacobian::Stencil::central : jacobian::Stencil::forward;
  const ParameterDirection direction = model_.direction(block - 1);
  const jacobian::Move move{.y = blocks_.block(whole.y, block),
                            .yp = blocks_.block(whole.yp, block),
                            .p = direction.parameters};
  const double usual = increment(part, whole, block, direction);
  const double d = last_increment_ =
      share.is_a_cap ? std::min(usual, share.value * longest(direction)) : share.value * usual;
  if (!settings_.keeps_to_the_domain) {
    return differences.along(move, stencil, d, result);
  }
  if (share.value > 1) {
    return differences.searched(move, stencil, d, result);
  }
  const double size = direction.size_in(model_.parameters());
  return differences.within_the_domain(move, stencil, jacobian::exact_increment(size, d), result);
}

double Equations::unit_of_the_share(const Iterate& whole, std::size_t k) {
  const ParameterDirection direction = model_.direction(k);
  return settings_.least_size && prepare_increments(whole) == Status::ok
             ? increment(Part::state, whole, k + 1, direction) / longest(direction)
             : 1;
}

// The truncation error of a constraint depends on the increment. If that depended on a variable of
// index 2, the feedback would be unstable at short steps. So variables that may have index 2 are
// left out when the increment is chosen.
void Equations::mark_those_that_count() {
  const std::span<double> counts = std::span(scratch_.counts).first(blocks_.stride());
  std::ranges::fill(counts, 1.0);
  if (state_model_.masks()) {
    state_model_.mask(counts);
  }
  const std::span<const int> indices = settings_.indices;
  for (std::size_t j = 0; j < counts.size(); ++j) {
    const bool suspect = counts[j] == 0 || (j < indices.size() && indices[j] > 1);
    counts[j] = suspect && j < blocks_.state ? 0 : 1;
  }
  const bool has_suspects = state_model_.masks() || !indices.empty() || blocks_.state == 0;
  if (has_suspects && ranks().all(std::ranges::count(counts.first(blocks_.state), 1.0) == 0)) {
    std::ranges::fill(counts, 1.0);
  }
}

// That part of a block of v, with zeros for those that do not count. It lasts until the next call.
std::span<const double> Equations::counted(std::span<const double> v, Part part,
                                           std::size_t block) {
  const std::span<double> result =
      std::span(scratch_.differences.moved).first(blocks_.size_of(part));
  std::ranges::transform(blocks_.part(v, part, block), blocks_.part(scratch_.counts, part),
                         result.begin(), std::multiplies());
  return result;
}

double Equations::increment(Part part, const Iterate& whole, std::size_t block,
                            const ParameterDirection& direction) {
  const auto published = [&](Part rows) {
    return published_increment(settings_.factor, model_.parameters(), direction.parameters,
                               blocks_.part(scratch_.weights, rows),
                               counted(scratch_.weights, rows, block), holders_of(rows));
  };
  if (!settings_.least_size) {
    return published(part);
  }
  // An integrand depends on the state, so the state sets the increment for both parts.
  const double wanted = published(Part::state);
  return std::min(
      wanted,
      largest_increment(settings_.factor, direction.scale, blocks_.part(whole.y, Part::state),
                        counted(whole.y, Part::state, block), *settings_.least_size, ranks()));
}

}  // namespace smoothdae::sensitivity
