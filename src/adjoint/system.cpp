#include "adjoint/system.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include "base/matrix_sums.hpp"
#include "base/vectors.hpp"

namespace smoothdae::adjoint {

SystemScratch::SystemScratch(const Layout& layout)
    : product(layout.gradient_length()),
      integrands(layout.objectives * product.size()),
      other(layout.size),
      last(integrands.size()),
      has_last(layout.objectives) {}

Partials System::integrand(std::size_t k) const {
  const std::size_t length = layout_.gradient_length();
  return Partials::in(std::span(scratch_.integrands).subspan(k * length, length), layout_.size);
}

Partials System::last(std::size_t k) const {
  const std::size_t length = layout_.gradient_length();
  return Partials::in(std::span(scratch_.last).subspan(k * length, length), layout_.size);
}

// Newton's last update has moved lambda by a small part of the tolerance. That feeds back through
// mu, for which the solver's own M^T makes up, but not through q.
bool System::extend_the_last_product(std::size_t k, const Partials& wanted) {
  constexpr double small_update = 0.02;
  if (context_ == nullptr || std::exchange(scratch_.has_last[k], 0) == 0) {
    return false;
  }
  const std::span<double> update = scratch_.other;
  std::ranges::transform(layout_.lambda(whole_.y, k), last(k).y, update.begin(), std::minus());
  const WeightedNorm norm(layout_.lambda(context_->scratch.inverse_weights, k), update.size());
  const std::optional<MatrixView> mass = context_->solver.mass();
  if (!mass || !(norm(update) <= small_update)) {
    return false;
  }
  base::copy(last(k).yp, wanted.yp);
  add_product(wanted.yp, 1, *mass, update);
  base::copy(last(k).p, wanted.p);
  return true;
}

Status System::move_to(double s) {
  if (time_ == s) {
    return Status::ok;
  }
  time_.reset();
  knows_integrands_ = false;
  std::ranges::fill(scratch_.has_last, 0);
  const Status status = model_.move_to(-s);
  time_ = status == Status::ok ? std::optional(s) : std::nullopt;
  return status;
}

Status System::find_integrands() {
  if (knows_integrands_) {
    return Status::ok;
  }
  std::ranges::fill(scratch_.integrands, 0.0);
  Status status = Status::ok;
  for (std::size_t k = 0; k < layout_.objectives && status == Status::ok; ++k) {
    if (mode_.has_integrands && model_.has_integrand(k)) {
      status = model_.differentiate_integrand(k, integrand(k));
    }
  }
  knows_integrands_ = status == Status::ok;
  return status;
}

Status System::pull_back(std::span<const double> v, Partials wanted) {
  for (const std::span<double> part : {wanted.y, wanted.yp, wanted.p}) {
    std::ranges::fill(part, 0.0);
  }
  return largest_magnitude(v) == 0 ? Status::ok : model_.pull_back(v, wanted);
}

// (A + cj M)^T v
Status System::apply(double cj, std::span<const double> v, std::span<double> result) {
  const std::span<double> by_yp = Partials::in(scratch_.product, layout_.size).yp;
  const Status status = pull_back(v, {result, by_yp});
  for (std::size_t j = 0; j < mode_.unknowns.size(); ++j) {
    (mode_.unknowns[j] == Unknown::value ? by_yp : result)[j] = 0;
  }
  add_multiple(result, cj, by_yp);
  return status;
}

// A^T v + M^T vp
Status System::apply_apart(std::span<const double> v, std::span<const double> vp,
                           std::span<double> result) {
  Status status = pull_back(v, {.y = result});
  status = status == Status::ok ? pull_back(vp, {.yp = scratch_.other}) : status;
  add_multiple(result, 1, scratch_.other);
  return status;
}

Status System::residual(std::size_t k, const Iterate& at, std::span<double> r) {
  Status status = move_to(at.t);
  status = status == Status::ok ? find_integrands() : status;
  if (status != Status::ok) {
    return status;
  }
  const std::span<const double> lambda = layout_.lambda(whole_.y, k);
  const std::span<const double> mu = layout_.mu(whole_.y, k);
  const Partials g = integrand(k);
  if (!mode_.unknowns.empty()) {
    status = apply(at.cj, lambda, r);
    for (std::size_t j = 0; j < r.size(); ++j) {
      r[j] -= mode_.unknowns[j] == Unknown::value ? mu[j] : 0;
    }
    return status;
  }
  if (model_.subtracts_the_rate_of_the_mass() && !mode_.is_an_euler_step) {
    status = apply_apart(lambda, layout_.lambda(whole_.yp, k), r);
    add_multiple(r, -1, g.y);
    return status;
  }
  const std::span<double> by_yp = last(k).yp;
  const std::span<const double> slope = layout_.mu(whole_.yp, k);
  const bool keeps_it = context_ != nullptr && model_.gives_all_parts_at_once();
  status = pull_back(lambda, {r, by_yp, keeps_it ? last(k).p : std::span<double>()});
  base::copy(lambda, last(k).y);
  scratch_.has_last[k] = keeps_it && status == Status::ok ? 1 : 0;
  for (std::size_t j = 0; j < r.size(); ++j) {
    r[j] += slope[j] + at.cj * (by_yp[j] - g.yp[j] - mu[j]) - g.y[j];
  }
  return status;
}

Status System::quadratures(std::size_t k, const Iterate& at, std::span<double> r) {
  const std::span<double> of_mu = r.first(layout_.size);
  const std::span<double> of_q = r.last(layout_.parameters);
  Status status = move_to(at.t);
  status = status == Status::ok ? find_integrands() : status;
  if (const Partials wanted{.yp = of_mu, .p = of_q};
      status == Status::ok && !extend_the_last_product(k, wanted)) {
    status = pull_back(layout_.lambda(whole_.y, k), wanted);
  }
  const Partials g = integrand(k);
  const std::span<const double> mu = layout_.mu(whole_.y, k);
  for (std::size_t j = 0; j < mu.size(); ++j) {
    of_mu[j] = at.cj * (mu[j] - (of_mu[j] - g.yp[j]));
  }
  add_multiple(of_q, -1, g.p);
  add_multiple(of_q, 1, layout_.q(whole_.yp, k));
  return status;
}

Evaluation System::residual(const Iterate& at, std::span<double> r) {
  return evaluation_of(residual(0, at, r));
}

Evaluation System::evaluate(Part part, const Iterate& at, std::span<double> values) {
  return evaluation_of(part == Part::state ? residual(0, at, values) : quadratures(0, at, values));
}

Evaluation System::differentiate(Part part, const Iterate& whole, std::span<double> r) {
  Status status = Status::ok;
  for (std::size_t k = 1; k < layout_.objectives && status == Status::ok; ++k) {
    const std::span<double> rows = layout_.blocks().part(r, part, k);
    status = part == Part::state ? residual(k, whole, rows) : quadratures(k, whole, rows);
  }
  return evaluation_of(status);
}

bool System::has_jacobian() const {
  return model_.has_jacobian() && mode_.unknowns.empty();
}

Evaluation System::jacobian(const Iterate& at, MatrixView a) {
  const Status status = move_to(at.t);
  return evaluation_of(status == Status::ok ? model_.jacobian(at.cj, a) : status);
}

// Most tangents move lambda as a correction does, and then one product serves for both terms.
Evaluation System::derivative(const Iterate& at, Tangents tangents) {
  Status status = move_to(at.t);
  const auto is_in_step = [cj = at.cj](double y, double yp) { return yp == cj * y; };
  for (std::size_t k = 0; k < tangents.size() && status == Status::ok; ++k) {
    const Tangent& d = tangents[k];
    status = std::ranges::equal(d.y, d.yp, is_in_step) ? apply(at.cj, d.y, d.result)
                                                       : apply_apart(d.y, d.yp, d.result);
  }
  return evaluation_of(status);
}

void System::weigh(std::span<const double> y, std::span<double> weights) {
  model_.weigh(y, std::abs(step_), weights);
}

Status System::set_up(const Linearisation& point) {
  const Status status = move_to(point.at.t);
  return status == Status::ok ? model_.set_up(point) : status;
}

Status System::precondition(const Linearisation& point, double tolerance, std::span<double> b) {
  const Status status = move_to(point.at.t);
  return status == Status::ok ? model_.precondition(point, tolerance, b) : status;
}

Status System::multiply(const Linearisation& point, std::span<const double> v,
                        std::span<double> av) {
  const Status status = move_to(point.at.t);
  return status == Status::ok ? apply(point.at.cj, v, av) : status;
}

}  // namespace smoothdae::adjoint
