// Compares sensitivities or gradients with differences of whole runs, which use none of the
// problem's derivatives. That finds a mistake in a Derivative or a Pullback that was written by
// hand.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "smoothdae/detail/export.h"
#include "smoothdae/gradient.hpp"
#include "smoothdae/options.hpp"
#include "smoothdae/problem.hpp"

namespace smoothdae {

struct WrongDerivative {
  std::size_t direction = 0;
  /// The objective. For sensitivities it counts through y, the quadratures, the derived quantities
  /// and t.
  std::size_t index = 0;
  double t = 0;  ///< Of the output, or of the end of the run.
  double given = 0;
  double by_differences = 0;
};

struct DerivativeCheck {
  Status status = Status::ok;  ///< Whether the comparison could be made.
  std::string message{};       ///< Why it could not, or the wrong derivatives in words.
  std::vector<WrongDerivative> wrong{};

  [[nodiscard]] bool ok() const { return status == Status::ok && wrong.empty(); }
};

/// Along the problem's directions, at those times and at a terminal event. It finds errors above
/// about 1e-3, and takes four or more runs for each direction, which replay the steps of one.
[[nodiscard]] SMOOTHDAE_EXPORT DerivativeCheck check_sensitivities(const Problem& problem,
                                                                   const std::vector<double>& times,
                                                                   const Options& options = {});

/// The same for gradient(), along the problem's directions or else in each parameter.
[[nodiscard]] SMOOTHDAE_EXPORT DerivativeCheck
check_gradient(const Problem& problem, double t_end, const std::vector<Objective>& objectives,
               const Options& options = {}, const AdjointOptions& adjoint = {});

}  // namespace smoothdae
