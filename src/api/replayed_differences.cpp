#include "api/replayed_differences.hpp"

#include <algorithm>
#include <utility>

#include "base/vectors.hpp"
#include "jacobian/increment_search.hpp"
#include "problem/augmented_state.hpp"

namespace smoothdae::api {
namespace {

Tolerance tightened(const Tolerance& tolerance, double factor) {
  std::vector<double> values(tolerance.values().begin(), tolerance.values().end());
  base::scale(values, factor);
  return values;
}

bool is_final(Status failure) {
  return failure == Status::stopped || failure == Status::cancelled ||
         failure == Status::out_of_memory;
}

}  // namespace

// A moved problem needs consistent values of its own.
ReplayedDifferences::ReplayedDifferences(Problem problem, std::vector<double> times,
                                         Options options, Values values, std::size_t count)
    : problem_(std::move(problem)),
      times_(std::move(times)),
      options_(std::move(options)),
      values_(std::move(values)),
      rtol_(problem::smallest_positive(options_.rtol)),
      least_size_(rtol_ > 0 ? problem::smallest_positive(options_.atol) / rtol_ : 1),
      base_(count),
      derivatives_(count),
      doubts_(count) {
  rtol_ = rtol_ > 0 ? rtol_ : problem::smallest_positive(options_.atol);
  const double factor = std::clamp(1e-9 / rtol_, 1e-2, 1.0);
  options_.rtol = tightened(options_.rtol, factor);
  options_.atol = options_.atol.is_automatic() ? options_.atol : tightened(options_.atol, factor);
  options_.trace = nullptr;
  options_.replay.reset();
  if (!problem_.initialization && !problem::has_high_index(problem_)) {
    problem_.initialization.emplace();
  }
  problem_.yp0.resize(problem_.y0.size());
}

// The steps are to resolve the sensitivities too, so the record is made with them if possible.
Status ReplayedDifferences::begin() {
  options_.record = true;
  Result result = solve(problem_, times_, options_);
  problem_.sensitivities.clear();
  if (!result.ok() && !is_final(result.status)) {
    result = solve(problem_, times_, options_);
  }
  options_.record = false;
  options_.replay = result.record;
  message_ = result.message;
  return result.ok() ? run(problem_.t0, base_) : result.status;
}

Status ReplayedDifferences::run(double t0, Vector values) {
  const double given = std::exchange(problem_.t0, t0);
  Result result = solve(problem_, times_, options_);
  if (result.status == Status::record_outdated) {
    Options own = options_;
    own.replay.reset();
    result = solve(problem_, times_, own);
  }
  problem_.t0 = given;
  if (result.ok()) {
    message_ = "a small change of the problem changes which outputs are reached";
    return values_(result, problem_.parameters, values);
  }
  message_ = std::move(result.message);
  return is_final(result.status) ? result.status : Status::refused;
}

double ReplayedDifferences::relative_size(ConstVector changes) const {
  double largest = 0;
  for (std::size_t i = 0; i < changes.size(); ++i) {
    largest = changes[i] == 0 ? largest : std::max(largest, std::abs(changes[i]) / size_of(i));
  }
  return largest;
}

Status ReplayedDifferences::differentiate(const Direction& direction) {
  using jacobian::IncrementSearch;
  constexpr double factor = 1e-4;
  const Problem along{
      .y0 = problem_.y0, .parameters = problem_.parameters, .sensitivities = {direction}};
  State start;
  problem::start_sensitivities(along, start);
  problem::AugmentedState sizes;
  sizes.allocate(along);
  sizes.note_initial_values(along, options_, along.y0, {});
  sizes.choose_scales(along);
  const double scale = sizes.scales[0];
  const jacobian::Move move{direction.t0, start.sensitivities[0].y, start.sensitivities[0].yp,
                            direction.parameters};
  jacobian::DirectionalScratch scratch;
  scratch.make_room(along.y0.size(), base_.size(), along.parameters.size());
  jacobian::DirectionalDifference differences(
      [this](const Iterate& at, ConstVector /*p*/, Vector values) { return run(at.t, values); },
      {problem_.t0, problem_.y0, problem_.yp0}, problem_.parameters, scratch, base_);
  const auto size = sensitivity::ParameterDirection{move.p}.size_if_any(along.parameters);
  IncrementSearch search(1, jacobian::range_for(factor, scale, size), 1e-5);
  std::vector<double> longer(base_.size());
  std::vector<double> distance(base_.size());
  Status outcome = Status::ok;
  while (!search.is_done()) {
    const double d = factor * scale * search.candidate();
    Status status = differences.searched(move, jacobian::Stencil::central, d, longer);
    if (status == Status::ok) {
      status = differences.searched(move, jacobian::Stencil::central, d / IncrementSearch::ratio,
                                    distance);
    }
    if (status != Status::ok && !is_outside_the_domain(status)) {
      return status;
    }
    add_multiple(distance, -1, longer);
    if (search.report(status == Status::ok
                          ? jacobian::disagreement(relative_size(distance), relative_size(longer))
                          : HUGE_VAL)) {
      outcome = status;
      derivatives_ = longer;
      doubts_ = distance;
    }
  }
  least_rate_ = std::max(relative_size(derivatives_), 1 / std::max(scale, 1.0));
  return outcome;
}

bool ReplayedDifferences::agrees(std::size_t i, double derivative) const {
  return std::abs(derivative - derivatives_[i]) <= 1e-3 * std::abs(derivatives_[i]) +
                                                       10 * std::abs(doubts_[i]) +
                                                       100 * rtol_ * least_rate_ * size_of(i);
}

}  // namespace smoothdae::api
