#include "api/gradient/products.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "linear/vectors.hpp"

namespace smoothdae::api {

void add_multiple(const adjoint::Partials& sums, double factor, const adjoint::Partials& other) {
  for (const auto& [sum, part] :
       {std::pair(sums.y, other.y), std::pair(sums.yp, other.yp), std::pair(sums.p, other.p)}) {
    linear::add_multiple(sum, factor, part.first(sum.size()));
  }
}

Products::Products(const Functions& functions, ForwardPoint& point)
    : functions_(functions),
      point_(point),
      jacobian_(functions.values, functions.derivative, functions.pullback ? 0 : functions.count) {}

Status Products::pull_back(std::span<const double> v, const adjoint::Partials& sums) {
  if (functions_.pullback) {
    return call_the_pullback(v, sums);
  }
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
Status Products::call_the_pullback(std::span<const double> v, const adjoint::Partials& sums) {
  const auto [at, p, scales, order] = point_.point();
  room_.assign(scales.size(), 0.0);
  const adjoint::Partials own = adjoint::Partials::in(room_, at.y.size());
  const Status status =
      linear::status_of(functions_.pullback(at.t, at.y, at.yp, p, {v, own.y, own.yp, own.p}));
  add_multiple(sums, 1, own);
  return status == Status::ok && !linear::all_finite(room_) ? Status::non_finite : status;
}

Status Products::differentiate(const adjoint::Partials& sums) {
  ones_.resize(functions_.count, 1);
  return pull_back(ones_, sums);
}

Status Products::evaluate_at(double t, std::span<double> values) {
  const auto [at, p, scales, order] = point_.point();
  linear::mark_as_unset(values);
  const Status status = linear::status_of(functions_.values(t, at.y, at.yp, p, values));
  return status == Status::ok && !linear::all_finite(values) ? Status::non_finite : status;
}

Status Products::evaluate(std::span<double> values) {
  return evaluate_at(point_.point().at.t, values);
}

Status Products::evaluate(double& sum) {
  std::vector<double> values(functions_.count);
  const Status status = evaluate(values);
  sum = std::accumulate(values.begin(), values.end(), 0.0);
  return status;
}

// (3 f(0) - 4 f(-d) + f(-2 d)) / (2 d). A step is shorter than the time in which f changes.
Status Products::rate(std::span<const double> v, double& rate) {
  const double t = point_.point().at.t;
  const double wanted =
      std::max(1e-4 * std::abs(point_.step()), 4 * linear::round_off * std::abs(t));
  const double d = t - (t - std::copysign(wanted, point_.step()));
  std::vector<double> base(functions_.count);
  std::vector<double> earlier(base.size());
  Status status = evaluate(base);
  rate = 0;
  for (const auto& [back, weight] : {std::pair(1.0, -2.0), std::pair(2.0, 0.5)}) {
    status = status == Status::ok ? evaluate_at(t - back * d, earlier) : status;
    linear::add_multiple(earlier, -1, base);
    rate += weight * linear::dot(v, earlier) / d;
  }
  return status;
}

}  // namespace smoothdae::api
