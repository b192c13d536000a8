#include "legacy_model.hpp"

#include <cstddef>

#include "support/support.h"

// Callbacks get copies of t and cj, since Fortran lets them write to any argument.

namespace smoothdae::legacy {

void weigh_by_ddawts(const Call& call, std::span<const double> y, std::span<double> weights) {
  ddawts_(&call.neq, &call.info[Info::vector_tolerances], call.rtol, call.atol, y.data(),
          weights.data(), call.rpar, call.ipar);
}

Evaluation LegacyModel::residual(const linear::Iterate& at, std::span<double> r) {
  double t = at.t;
  double cj = at.cj;
  int ires = 0;
  callbacks_.res(&t, &cj, r.data(), &ires);
  if (ires >= 0) {
    return Evaluation::ok;
  }
  return ires == -1 ? Evaluation::refuse : Evaluation::stop;
}

Evaluation LegacyModel::jacobian(const linear::Iterate& at, MatrixView a) {
  double t = at.t;
  double cj = at.cj;
  callbacks_.jac(&t, &cj, a.storage().data());
  return Evaluation::ok;
}

void LegacyModel::weigh(std::span<const double> y, std::span<double> weights) {
  weigh_by_ddawts(call_, y, weights);
}

void LegacyModel::mask(std::span<double> inverse_weights) {
  if (!setup_.masks_algebraic) {
    return;
  }
  const std::span<const int> flags = type_flags(call_, setup_);
  for (std::size_t i = 0; i < flags.size(); ++i) {
    if (flags[i] < 0) {
      inverse_weights[i] = 0;
    }
  }
}

}  // namespace smoothdae::legacy
