#include "legacy_model.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "support/support.h"

namespace smoothdae::legacy {

void weigh_by_ddawts(const Call& call, std::span<const double> y, std::span<double> weights) {
  const int count = static_cast<int>(y.size());
  ddawts_(&count, &call.info[Info::vector_tolerances], call.rtol, call.atol, y.data(),
          weights.data(), call.rpar, call.ipar);
}

LegacyModel::LegacyModel(const Call& call, const Setup& setup, Callbacks& callbacks)
    : call_(call), setup_(setup), callbacks_(callbacks) {
  if (call.has_high_index()) {
    for (int index = 1; const int count : call.index_counts) {
      indices_.insert(indices_.end(), static_cast<std::size_t>(std::clamp(count, 0, call.neq)),
                      index++);
    }
    indices_.resize(setup.blocks.state, 1);
  }
}

Evaluation LegacyModel::residual(const Iterate& at, std::span<double> r) {
  int ires = 0;
  callbacks_.res(at.t, at.cj, r.data(), &ires);
  return evaluation_of(ires);
}

Evaluation LegacyModel::jacobian(const Iterate& at, MatrixView a) {
  if (setup_.jacobian > 1) {
    return evaluation_of(callbacks_.linear->differentiate_matrix(at.t, at.cj, setup_.jacobian, a));
  }
  callbacks_.jac(at.t, at.cj, a.storage().data());
  return Evaluation::ok;
}

void LegacyModel::weigh(std::span<const double> y, std::span<double> weights) {
  weigh_by_ddawts(call_, y, weights);
  has_weighed_ = true;
}

void LegacyModel::mask(std::span<double> inverse_weights) {
  const std::span<const int> flags = type_flags(call_, setup_);
  for (std::size_t i = 0; setup_.masks_algebraic && i < flags.size(); ++i) {
    inverse_weights[i] = flags[i] < 0 ? 0 : inverse_weights[i];
  }
  const Blocks& blocks = setup_.blocks;
  if (blocks.quadratures == 0) {
    return;
  }
  // The core takes a mean over each part of a block, and DASPK over the whole block.
  for (const Part part : {Part::state, Part::quadratures}) {
    const auto share =
        static_cast<double>(blocks.size_of(part)) / static_cast<double>(blocks.stride());
    base::scale(blocks.part(inverse_weights, part), std::sqrt(share));
  }
}

bool LegacyModel::negative_parts(std::span<const double> y, std::span<double> parts) {
  if (setup_.constraints < 2) {
    return false;
  }
  std::ranges::transform(y, parts.begin(), [](double value) { return std::min(value, 0.0); });
  return true;
}

bool LegacyModel::has_set_up() const {
  return setup_.method == Method::user_solver || call_.has(Info::krylov_jacobian);
}

// The routines get a copy of the residual, which stays right whatever they do to it. Each vector
// has room for all blocks, since JAC may hand it to a RES that fills them.
KrylovArguments LegacyModel::arguments(const Linearisation& point, double weight_scale) {
  const std::span<double> spare = spare_vectors(call_, setup_);
  const std::span<double> savr = spare.subspan(setup_.blocks.size());
  const std::span<double> wk = savr.subspan(setup_.blocks.size());
  std::ranges::transform(point.weights, spare.begin(), [=](double w) { return weight_scale / w; });
  std::ranges::copy(point.residual, savr.begin());
  return {.t = point.at.t,
          .h = point.at.h,
          .cj = point.at.cj,
          .weights = spare.data(),
          .savr = savr.data(),
          .wk = wk.data(),
          .wp = call_.rwork.range(Real::first, setup_.wp_offset, 0).data(),
          .iwp = call_.iwork.range(Integer::first, setup_.iwp_offset, 0).data()};
}

Status LegacyModel::set_up(const Linearisation& point) {
  KrylovArguments a = arguments(point, 1);
  callbacks_.krylov->set_up(a);
  return a.status_of_set_up();
}

Status LegacyModel::precondition(const Linearisation& point, double tolerance,
                                 std::span<double> b) {
  KrylovArguments a = arguments(point, 1 / std::sqrt(static_cast<double>(setup_.blocks.stride())));
  if (setup_.method == Method::user_solver) {
    callbacks_.linear->solve_directly(a, b.data());
    return Status::ok;  // Its IER is ignored, since some routines never set it.
  }
  callbacks_.krylov->psol(a, b.data(), tolerance);
  psol_stopped_ = a.ier < 0;
  return a.status_of_psol();
}

linear::Product LegacyModel::product() const {
  if (callbacks_.linear == nullptr || setup_.jacobian == 0) {
    return linear::Product::difference;
  }
  // This form of K_RES cannot be told which variables a search holds fixed.
  if (setup_.jacobian == 1 && callbacks_.linear->seeks_initial_values()) {
    return linear::Product::difference;
  }
  return setup_.jacobian == 3 ? linear::Product::stored : linear::Product::exact;
}

Status LegacyModel::multiply(const Linearisation& point, std::span<const double> v,
                             std::span<double> av) {
  KrylovArguments a = arguments(point, 1);
  callbacks_.linear->multiply(a, setup_.jacobian, v.data(), av.data());
  return status_after(a.ires);
}

double LegacyModel::norm(std::span<const double> v, std::span<const double> weights) const {
  return ddanrm_(&call_.neq, v.data(), weights.data(), call_.rpar, call_.ipar);
}

Status LegacyModel::evaluate(double t, std::span<const double> /*y*/,
                             std::span<const double> /*yp*/, std::span<double> g) {
  callbacks_.roots->evaluate(t, g.data());
  return Status::ok;
}

}  // namespace smoothdae::legacy
