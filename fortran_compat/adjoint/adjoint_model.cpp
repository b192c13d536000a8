#include "adjoint/adjoint_model.hpp"

#include <algorithm>
#include <cstdint>

#include "base/vectors.hpp"

namespace smoothdae::daspk31 {

AdjointModel::AdjointModel(const AdjointCall& call, const AdjointOptions& options,
                           const legacy::Call& forward, const legacy::Setup& setup,
                           adjoint::Backward& backward, const adjoint::Segments& segments)
    : call_(call),
      options_(options),
      backward_(backward),
      tolerances_(call, options, backward.layout()),
      solver_(call, options, forward, setup),
      segments_(segments),
      constants_(options.objectives * options.shape.quadratures()),
      at_the_end_(backward.values().size()),
      forward_(2 * options.shape.block),
      scratch_(Products::scratch_length(options.shape)),
      ady_(options.shape.block),
      adyp_(options.shape.block) {}

std::span<double> AdjointModel::constants(std::size_t k) {
  const std::size_t count = options_.shape.quadratures();
  return std::span(constants_).subspan(k * count, count);
}

void AdjointModel::start_from_the_gradient(std::size_t k) {
  std::size_t column = 1;
  for (const std::span<double> part : {backward_.mu(k), constants(k)}) {
    std::ranges::generate(part, [&] { return call_.result(k, column++); });
  }
  start_the_gradient_in_p(k);
}

// mu = (dF/dy')^T lambda, over all the rows of F.
Status AdjointModel::start_from_the_adjoint(std::size_t k, std::span<const double> ady) {
  const AdjointShape& shape = options_.shape;
  std::ranges::copy(ady.subspan(shape.state, shape.quadratures()), constants(k).begin());
  const adjoint::Partials sums{.yp = backward_.mu(k)};
  Status status = pull_back(ady.first(shape.state), sums);
  if (status == Status::ok) {
    status = products().pull_back(Part::quadratures, constants(k), sums);
  }
  start_the_gradient_in_p(k);
  return status;
}

void AdjointModel::start_the_gradient_in_p(std::size_t k) {
  std::size_t column = 1 + options_.shape.neq;
  std::ranges::generate(backward_.q(k), [&] { return call_.result(k, column++); });
  tolerances_.allow_for_zeros(
      k, std::max(largest_magnitude(backward_.mu(k)), largest_magnitude(constants(k))));
}

void AdjointModel::keep_the_end_terms() {
  base::copy(backward_.values(), at_the_end_);
}

// The core's q is the end term less the integral of lambda^T dF/dp.
void AdjointModel::store_block(std::size_t k, std::span<double> ady, std::span<double> adyp) {
  const AdjointShape& shape = options_.shape;
  const adjoint::Layout& layout = backward_.layout();
  std::ranges::copy(backward_.lambda(k), ady.begin());
  std::ranges::copy(constants(k), ady.subspan(shape.state).begin());
  std::ranges::copy(layout.lambda(backward_.slopes(), k), adyp.begin());
  std::ranges::fill(adyp.subspan(shape.state), 0.0);
  for (std::size_t j = 0; j < shape.integrals(); ++j) {
    ady[shape.neq + j] = layout.q(at_the_end_, k)[j] - backward_.q(k)[j];
    adyp[shape.neq + j] = -layout.q(backward_.slopes(), k)[j];
  }
}

Status AdjointModel::move_to(double t) {
  t_ = segments_.stretch().inside(t);
  segments_.stretch().interpolate(t, call_.values(), call_.slopes());
  std::ranges::copy(call_.values(), forward_.begin());
  std::ranges::copy(call_.slopes(), std::span(forward_).subspan(options_.shape.block).begin());
  return Status::ok;
}

Products AdjointModel::products() {
  return {options_.shape, call_.products, t_, forward_.data(), scratch_.data()};
}

Status AdjointModel::pull_back(std::span<const double> v, const adjoint::Partials& sums) {
  return products().pull_back(Part::state, v, sums);
}

// A quadrature's row of F is q' - f.
Status AdjointModel::differentiate_integrand(std::size_t objective, const adjoint::Partials& sums) {
  const Status status = products().pull_back(Part::quadratures, constants(objective), sums);
  for (const std::span<double> part : {sums.y, sums.yp, sums.p}) {
    base::scale(part, -1);
  }
  return status;
}

// The final conditions give the slope of mu, but not in general that of lambda, which therefore
// joins the test only after a few steps. The multiplier of a constraint never does at index 2, nor
// where it may follow y', which jumps a little from one forward step to the next.
void AdjointModel::mask(std::span<double> block) {
  constexpr std::int64_t untested_steps = 3;
  const bool is_starting = backward_.state().statistics.steps < untested_steps;
  const bool masks_constraints =
      options_.masks_constraints || options_.has_index_two || subtracts_the_rate_of_the_mass();
  for (std::size_t i = 0; i < options_.shape.state; ++i) {
    if (is_starting || (masks_constraints && options_.equations[i] < 0)) {
      block[i] = 0;
    }
  }
  if (options_.masks_integrals) {
    std::ranges::fill(block.last(options_.shape.parameters), 0.0);
  }
}

AdjointPoint AdjointModel::of_the_first_objective(const Linearisation& point) {
  store_block(0, ady_, adyp_);
  return {t_, point, ady_, adyp_, forward_.data()};
}

Status AdjointModel::set_up(const Linearisation& point) {
  return solver_.set_up(of_the_first_objective(point));
}

Status AdjointModel::precondition(const Linearisation& point, double tolerance,
                                  std::span<double> b) {
  return solver_.precondition(of_the_first_objective(point), tolerance, b);
}

}  // namespace smoothdae::daspk31
