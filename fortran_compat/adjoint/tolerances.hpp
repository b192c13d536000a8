// The error weights of the backward run, from RTOLB and ATOLB.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "adjoint/adjoint_options.hpp"
#include "adjoint/model.hpp"

namespace smoothdae::daspk31 {

class BackwardTolerances {
 public:
  /// With INFOB(1) = 0 it stores the defaults in RTOLB and ATOLB.
  BackwardTolerances(const AdjointCall& call, const AdjointOptions& options,
                     const adjoint::Layout& layout);

  /// The adjoint has zeros where the solution has none. So an objective's entries that have no
  /// absolute tolerance get one, from the size of its gradient.
  void allow_for_zeros(std::size_t objective, double size);

  void weigh(std::span<const double> whole, double h, std::span<double> weights) const;

 private:
  void spread(std::span<const double> given, std::size_t objective, std::span<double> whole) const;

  const AdjointOptions& options_;
  adjoint::Layout layout_;
  // For each entry of a whole vector.
  std::vector<double> rtol_;
  std::vector<double> atol_;
};

}  // namespace smoothdae::daspk31
