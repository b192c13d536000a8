#include "adjoint/gradient/products.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "base/vectors.hpp"
#include "problem/pullbacks.hpp"

namespace smoothdae::adjoint {

void add_partials(const Partials& sums, double factor, const Partials& other) {
  for (const auto& [sum, part] :
       {std::pair(sums.y, other.y), std::pair(sums.yp, other.yp), std::pair(sums.p, other.p)}) {
    add_multiple(sum, factor, part.first(sum.size()));
  }
}

Products::Products(const Functions& functions, ForwardPoint& point)
    : functions_(functions),
      point_(point),
      jacobian_(functions.values, functions.derivative,
                problem::pullback_in(functions) ? 0 : functions.count) {
  functions_.pullback = problem::pullback_in(functions);
}

// An exact derivative may be infinite at a point, as that of y^0.7 is at zero, and still have a
// finite integral. Differences then stand in for it there.
Status Products::pull_back(std::span<const double> v, const Partials& sums) {
  const Status status = functions_.pullback ? call_the_pullback(v, sums) : by_samples(v, sums);
  if (status != Status::non_finite || !is_exact() || !all_finite(v) || !may_be_at_an_edge()) {
    return status;
  }
  if (!by_differences_) {
    by_differences_.emplace(functions_.values, Derivative(), functions_.count);
  }
  const Status again = by_differences_->sample(point_.point());
  if (again == Status::ok) {
    by_differences_->pull_back(v, sums);
  }
  return again;
}

// Elsewhere a NaN is a mistake in the derivative, which the user is to hear of.
bool Products::may_be_at_an_edge() const {
  return std::ranges::count(point_.point().at.y, 0.0) > 0 ||
         std::ranges::any_of(room_, [](double entry) { return std::isinf(entry); });
}

Status Products::by_samples(std::span<const double> v, const Partials& sums) {
  if (sampled_at_ != point_.version()) {
    sampled_at_ = 0;
    if (const Status status = jacobian_.sample(point_.point()); status != Status::ok) {
      return status;
    }
    sampled_at_ = point_.version();
  }
  jacobian_.pull_back(v, sums);
  return Status::ok;
}

// The user's function gets room for every part, so that it need not ask which are wanted.
Status Products::call_the_pullback(std::span<const double> v, const Partials& sums) {
  const Point point = point_.point();
  const Iterate& at = point.at;
  room_.assign(point.scales.size(), 0.0);
  const Partials own = Partials::in(room_, at.y.size());
  const Evaluation answer =
      functions_.pullback(at.t, at.y, at.yp, point.p, {v, own.y, own.yp, own.p});
  const Status status = checked(answer, room_);
  if (status == Status::ok) {
    add_partials(sums, 1, own);
  }
  return status;
}

Status Products::differentiate(const Partials& sums) {
  ones_.resize(functions_.count, 1);
  return pull_back(ones_, sums);
}

Status Products::evaluate(std::span<double> values) {
  const Point point = point_.point();
  const Iterate& at = point.at;
  mark_as_unset(values);
  return checked(functions_.values(at.t, at.y, at.yp, point.p, values), values);
}

Status Products::evaluate(double& sum) {
  std::vector<double> values(functions_.count);
  const Status status = evaluate(values);
  sum = std::accumulate(values.begin(), values.end(), 0.0);
  return status;
}

Status Products::add_to(double& value, const Partials& sums) {
  double own = 0;
  const Status status = evaluate(own);
  value += own;
  return status == Status::ok ? differentiate(sums) : status;
}

Status Products::rate(std::span<const double> v, double& rate) {
  const Point point = point_.point();
  const Iterate& at = point.at;
  jacobian::DirectionalScratch scratch;
  scratch.make_room(at.y.size(), v.size());
  std::vector<double> rates(v.size());
  const Status status = jacobian::DirectionalDifference(functions_.values, at, point.p, scratch)
                            .along({.t = 1}, jacobian::Stencil::ahead,
                                   jacobian::time_increment(at.t, -point_.step()), rates);
  rate = dot(v, rates);
  return status;
}

}  // namespace smoothdae::adjoint
