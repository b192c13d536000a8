// Wächter and Biegler's interior point method. Link smoothdae::smoothdae_ipopt.
#pragma once

#include <string>
#include <utility>

#include "smoothdae/detail/export.h"
#include "smoothdae/optimal/program.hpp"

namespace smoothdae::optimal {

/// It exploits the sparse Jacobian of multiple shooting. Runs on several threads take turns within
/// Ipopt, but not in the program's functions.
class SMOOTHDAE_EXPORT Ipopt final : public Optimizer {
 public:
  /// The settings are lines as in Ipopt's own options file, such as "mu_strategy monotone". It
  /// prints nothing: "output_file NAME" gets its log.
  explicit Ipopt(std::string settings = {}) : settings_(std::move(settings)) {}

  [[nodiscard]] Minimum minimize(const Program& program, const Termination& termination,
                                 const Observer& observer) const override;

 private:
  std::string settings_;
};

}  // namespace smoothdae::optimal
