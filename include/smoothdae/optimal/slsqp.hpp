// Kraft's sequential quadratic programming, from NLopt. Link smoothdae::smoothdae_slsqp.
#pragma once

#include "smoothdae/detail/export.h"
#include "smoothdae/optimal/program.hpp"

namespace smoothdae::optimal {

/// Its matrices are dense, so it suits up to a few hundred unknowns. NLopt keeps the multipliers to
/// itself: they are found by least squares.
class SMOOTHDAE_EXPORT Slsqp final : public Optimizer {
 public:
  [[nodiscard]] Minimum minimize(const Program& program, const Termination& termination,
                                 const Observer& observer) const override;
};

}  // namespace smoothdae::optimal
