#include "linear/krylov_solver.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "base/vectors.hpp"

namespace smoothdae::linear {

// D^-1 P^-1 A D, with D = sqrt(n) diag(weights). A Euclidean norm of 1 here is a weighted norm of 1
// outside, which is also a suitable increment for a difference.
class KrylovSolver::ScaledSystem final : public Operator {
 public:
  ScaledSystem(KrylovSolver& solver, const Linearisation& point,
               std::span<const double> state_weights)
      : solver_(solver),
        point_(point),
        state_weights_(state_weights),
        differences_(solver.equations_, point, solver.scratch_.differences),
        root_size_(std::sqrt(static_cast<double>(solver.ranks().total(point.weights.size())))) {
    std::ranges::transform(point.weights, solver.scratch_.inverse_scales.begin(),
                           [this](double weight) { return 1 / (weight * root_size_); });
  }

  Status apply(std::span<const double> v, std::span<double> result) override {
    KrylovScratch& scratch = solver_.scratch_;
    ++solver_.statistics_.linear_iterations;
    from_scaled(v, scratch.direction);
    Status status = multiply(scratch.direction, result);
    if (status == Status::ok) {
      status = solver_.precondition(point_, result);
    }
    to_scaled(result);
    return status;
  }

  void to_scaled(std::span<double> v) const {
    std::ranges::transform(v, solver_.scratch_.inverse_scales, v.begin(), std::multiplies());
    solver_.scratch_.tiny_rows.apply(v);
  }

  void from_scaled(std::span<const double> v, std::span<double> result) const {
    for (std::size_t i = 0; i < v.size(); ++i) {
      result[i] = v[i] * (point_.weights[i] * root_size_);
    }
  }

 private:
  Status multiply(std::span<double> v, std::span<double> result) {
    switch (solver_.model_.product()) {
      case Product::difference:
        return difference(v, result);
      case Product::derivative:
        return derivative(v, result);
      default:
        return solver_.ranks().report(solver_.model_.multiply(point_, v, result), result);
    }
  }

  // The scratch of the differences is unused here, so it holds cj v.
  Status derivative(std::span<const double> v, std::span<double> result) {
    const std::span<double> vp = solver_.scratch_.differences.yp;
    std::ranges::transform(v, vp.begin(), [cj = point_.at.cj](double entry) { return cj * entry; });
    const Tangent tangent{.y = v, .yp = vp, .result = result};
    const Status status = solver_.equations_.derivative(point_.at, {&tangent, 1});
    return solver_.ranks().report(
        status == Status::ok ? non_finite_unless(all_finite(result)) : status, result);
  }

  // A sensitivity has other weights than the state, so v is rescaled to one weight of the state.
  Status difference(std::span<double> v, std::span<double> result) {
    if (state_weights_.data() == point_.weights.data()) {
      return differences_.product(v, result);
    }
    std::ranges::transform(v, state_weights_, result.begin(), std::divides());
    const double size = std::sqrt(solver_.ranks().sum(dot(result, result))) / root_size_;
    scale(v, 1 / size);
    const Status status = differences_.product(v, result);
    scale(result, size);
    return status;
  }

  KrylovSolver& solver_;
  const Linearisation& point_;
  std::span<const double> state_weights_;
  jacobian::Differences differences_;
  double root_size_;
};

void KrylovScratch::reshape(std::size_t size, std::size_t dimension) {
  gmres.reshape(size, dimension);
  differences.resize(size);
  tiny_rows.reshape(size);
  direction.resize(size);
  inverse_scales.resize(size);
}

MatrixAge KrylovSolver::age() const {
  // The cost of a set-up is unknown. A useful one takes about as many calls as a narrow band.
  constexpr std::size_t assumed_cost = 10;
  return {.exists = state_.cj_factored != 0,
          .can_age = model_.has_set_up(),
          .only_preconditions = !is_direct() && model_.product() != Product::stored,
          .cj_evaluated = state_.cj_evaluated,
          .cj_factored = state_.cj_factored,
          .cost = assumed_cost};
}

Status KrylovSolver::evaluate(const Linearisation& point, MatrixRequest /*request*/) {
  if (!model_.has_set_up()) {
    return Status::ok;
  }
  discard();
  ++statistics_.jacobians;
  const Status status = ranks().agree(model_.set_up(point));
  if (status == Status::ok) {
    state_.cj_evaluated = point.at.cj;
    state_.cj_factored = point.at.cj;
  }
  return is_direct() && status == Status::preconditioner_failed ? Status::singular_matrix : status;
}

Status KrylovSolver::solve(const Linearisation& point, std::span<double> b) {
  return solve(point, point.weights, tolerance(), b);
}

Status KrylovSolver::estimate(const Linearisation& point, std::span<double> b) {
  return solve(point, point.weights, std::max(tolerance(), 2 * factor_), b);
}

// If one right side misses its tolerance, the others are still solved.
Status KrylovSolver::solve_block(const Linearisation& point, const RightSides& b,
                                 std::span<const double> weights) {
  Status worst = Status::ok;
  for (std::size_t k = 0; k < b.count; ++k) {
    Linearisation own = point;
    own.weights = weights.subspan(k * b.stride, b.size);
    const Status status = solve(own, point.weights, tolerance(), b[k]);
    if (status != Status::ok && status != Status::linear_solver_failed) {
      return status;
    }
    worst = status == Status::ok ? worst : status;
  }
  return worst;
}

Status KrylovSolver::solve(const Linearisation& point, std::span<const double> state_weights,
                           double aim, std::span<double> b) {
  const DeferredFailures guard(ranks(), !is_direct());
  Status status = precondition(point, b);
  if (status == Status::ok && !is_direct()) {
    status = iterate(point, state_weights, aim, b);
  }
  statistics_.linear_failures += status == Status::linear_solver_failed ? 1 : 0;
  if (model_.has_set_up() && (is_direct() || model_.product() == Product::stored)) {
    scale(b, stale_cj_factor(point.at.cj, state_.cj_factored));
  }
  return status;
}

Status KrylovSolver::precondition(const Linearisation& point, std::span<double> b) {
  statistics_.preconditioner_solves += is_direct() ? 0 : 1;
  return ranks().report(model_.precondition(point, tolerance(), b), b);
}

// A preconditioner may be far too large for some rows, or for the slow modes, as the diagonal of a
// stiff diffusion is. Their errors then hardly show in the residual. The solution moves in the slow
// modes, so the product with y' tells how much they shrink.
Status KrylovSolver::examine(ScaledSystem& system, const Linearisation& point) {
  bool& is_in_doubt = state_.findings.may_hide_errors;
  TinyRows& rows = scratch_.tiny_rows;
  rows.forget();
  known_gain_ = 1;
  Status status = is_in_doubt || !model_.has_preconditioner()
                      ? rows.measure(system, model_.has_preconditioner(),
                                     scratch_.gmres.spare_vectors(), ranks())
                      : Status::ok;
  if (status != Status::ok || !is_in_doubt || !point.unknowns.empty()) {
    return status;
  }
  const auto [slope, product] = scratch_.gmres.spare_vectors();
  std::ranges::transform(point.at.yp.first(slope.size()), scratch_.inverse_scales, slope.begin(),
                         std::multiplies());
  const double length = std::sqrt(ranks().sum(dot(slope, slope)));
  if (std::isnormal(length)) {
    scale(slope, 1 / length);
    status = system.apply(slope, product);
    // What is hidden may reach 300 times the tolerance, but only a small part of the step's change.
    const double tolerated =
        std::min(30.0, 1e-5 * length * std::abs(point.at.h) / tolerance() + 0.4);
    known_gain_ = tolerated * std::sqrt(ranks().sum(dot(product, product)));
    status = ranks().verdict(status);
  }
  is_in_doubt = known_gain_ < 0.1 || (rows.has_any() && model_.has_preconditioner()) ||
                !std::isnormal(length);
  return status;
}

Status KrylovSolver::iterate(const Linearisation& point, std::span<const double> state_weights,
                             double aim, std::span<double> b) {
  ScaledSystem system(*this, point, state_weights);
  GmresSettings settings = settings_;
  settings.tolerance = aim;
  if (const std::pair place(point.at.t, point.at.cj); place != place_of_gain_) {
    place_of_gain_ = {};
    gain_.reset();
    // The solution for a zero is zero, whatever the matrix hides.
    if (ranks().is_alone() && largest_magnitude(b) == 0) {
      return Status::ok;
    }
    if (const Status status = examine(system, point); status != Status::ok) {
      return status;
    }
    place_of_gain_ = place;
  }
  settings.known_gain = known_gain_;
  system.to_scaled(b);
  const Status status = scratch_.gmres.solve(system, settings, b, gain_, ranks());
  system.from_scaled(b, b);
  return status;
}

}  // namespace smoothdae::linear
