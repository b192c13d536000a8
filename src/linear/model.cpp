#include "linear/model.hpp"

#include <cmath>
#include <cstddef>

#include "linear/vectors.hpp"

namespace smoothdae::linear {

Status status_of(Evaluation evaluation) {
  if (evaluation == Evaluation::ok) {
    return Status::ok;
  }
  return evaluation == Evaluation::refuse ? Status::refused : Status::stopped;
}

void standard_weights(std::span<const double> rtol, std::span<const double> atol,
                      std::span<const double> y, std::span<double> weights) {
  const std::size_t rtol_stride = rtol.size() > 1 ? 1 : 0;
  const std::size_t atol_stride = atol.size() > 1 ? 1 : 0;
  for (std::size_t i = 0; i < y.size(); ++i) {
    weights[i] = rtol[i * rtol_stride] * std::abs(y[i]) + atol[i * atol_stride];
  }
}

Status Equations::residual(const Iterate& at, std::span<double> r) {
  ++statistics_.residuals;
  const Status status = status_of(model_.residual(at, r));
  return status == Status::ok && !all_finite(r) ? Status::non_finite : status;
}

Status Equations::residual_for_a_difference(const Iterate& at, std::span<double> r) {
  ++statistics_.difference_residuals;
  return residual(at, r);
}

Status Equations::jacobian(const Iterate& at, MatrixView a) {
  return status_of(model_.jacobian(at, a));
}

}  // namespace smoothdae::linear
