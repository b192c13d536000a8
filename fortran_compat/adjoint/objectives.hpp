// The objectives and their gradients at the final time, from QRES.
#pragma once

#include "adjoint/adjoint_options.hpp"
#include "call.hpp"

namespace smoothdae::daspk31 {

/// Fills QSEN with g, dg/dy and dg/dp. Y and YPRIME hold the forward run's last values.
void differentiate_objectives(const AdjointCall& call, const AdjointOptions& options,
                              const legacy::Call& forward);

}  // namespace smoothdae::daspk31
