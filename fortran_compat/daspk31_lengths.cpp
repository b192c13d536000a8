#include "daspk31_lengths.hpp"

#include <algorithm>
#include <cmath>

#include "lengths.hpp"
#include "ranks.hpp"

namespace smoothdae::daspk31 {
namespace {

using legacy::Call;
using legacy::Info;
using legacy::Integer;

bool differentiates_constraints(const Call& call) {
  return call.info[Info::initial_values] == 4 || call.info[Info::initial_values] == 5;
}

class Sizes {
 public:
  explicit Sizes(const Call& call)
      : call_(call),
        ny_(static_cast<double>(call.block_size())),
        np_(static_cast<double>(call.blocks().directions)),
        ne_(ny_ * (np_ + 1)),
        ns_(call.info[Info::stored_parameters]),
        nd_(call.info[Info::derived_quantities]),
        jacobian_(call.info[Info::jacobian]),
        residuals_(call.info[Info::sensitivity_residuals]) {}

  [[nodiscard]] double reals() const {
    const bool masks = call_.has(Info::mask_algebraic) ||
                       (call_.info[Info::mask_quadratures] == 1 && call_.has(Info::quadratures));
    return static_cast<double>(call_.dialect.real_header) + vectors() * ne_ + linear_solver() +
           (masks ? ne_ : 0) +
           std::max({jacobian_scratch(), initial_value_scratch(), sensitivity_scratch()});
  }

  [[nodiscard]] double integers() const {
    return legacy::integer_header + (call_.has_constraint_codes() ? ny_ : 0) +
           type_flag_blocks(call_) * ny_ + pivots() + sparse_handles();
  }

  [[nodiscard]] double sparse_handles() const {
    const bool sparse_residuals = np_ > 0 && residuals_ == 5;
    const bool sparse_jacobian = !call_.is_krylov() && jacobian_ == 2;
    return (sparse_residuals ? ny_ + 2 + ns_ + nonzeros() : 0) +
           (sparse_residuals || sparse_jacobian ? 3 * ny_ : 0) + (residuals_ == 5 ? ns_ : 0);
  }

 private:
  [[nodiscard]] double vectors() const {
    const int stepping = call_.max_order() + (call_.is_krylov() ? 5 : 4);
    const int initialising = call_.is_krylov() ? 9 : 7;
    return call_.has(Info::initial_values) ? std::max(stepping, initialising) : stepping;
  }

  [[nodiscard]] double linear_solver() const {
    if (call_.is_krylov()) {
      return legacy::krylov_length(call_, ny_);
    }
    return call_.has_user_solver() ? call_.iwork[Integer::preconditioner_reals]
                                   : legacy::matrix_length(call_, ny_);
  }

  [[nodiscard]] double jacobian_scratch() const {
    if (call_.is_krylov()) {
      return jacobian_ == 2 ? ny_ : 0;
    }
    if (call_.is_banded() && jacobian_ == 0) {
      return legacy::band_difference_length(call_, ny_);
    }
    if (call_.has_user_solver() || jacobian_ != 3) {
      return 0;
    }
    return 3 * ny_ * (call_.is_banded() ? std::min(ny_, legacy::band_width(call_)) : ny_);
  }

  [[nodiscard]] double initial_value_scratch() const {
    if (!differentiates_constraints(call_)) {
      return 0;
    }
    if (residuals_ <= 1) {
      return np_ == 0 ? 2 * ny_ : 2 * ne_ + 4 * ny_ + 2 * nd_;
    }
    return np_ == 0 ? ny_ : 2 * ny_ + ns_ + 3;
  }

  [[nodiscard]] double sensitivity_scratch() const {
    if (np_ == 0) {
      return 0;
    }
    switch (residuals_) {
      case 2:
        return 0;
      case 3:
        return np_ * (2 * ny_ + std::max(ny_, nd_) + ns_);
      case 4:
        return np_;
      case 5:
        return np_ * (ny_ + 1) + nonzeros();
      default:
        return 4 * ny_ + 2 * nd_;
    }
  }

  [[nodiscard]] double pivots() const {
    if (call_.is_krylov() || call_.has_user_solver()) {
      return call_.iwork[Integer::preconditioner_integers];
    }
    return jacobian_ == 2 ? 2 * ny_ : ny_;
  }

  // RWORK(17) bounds the share of non-zeros in the matrix [dG/dy dG/dy'].
  [[nodiscard]] double nonzeros() const {
    return std::max(0.0, std::floor(2 * ny_ * ny_ * call_.rwork[legacy::Real::sparsity]));
  }

  const Call& call_;
  double ny_;  // The size of a block.
  double np_;  // This rank's sensitivity parameters.
  double ne_;  // Entries of Y that are integrated.
  double ns_;  // Parameters in SENPAR.
  double nd_;  // Derived quantities.
  int jacobian_;
  int residuals_;
};

}  // namespace

Blocks blocks_of(const Call& call) {
  const auto all = static_cast<std::size_t>(call.info[Info::parameters]);
  const auto quadratures = static_cast<std::size_t>(call.info[Info::quadratures]);
  const std::size_t stride = static_cast<std::size_t>(call.neq) / (all + 1);
  return {stride - quadratures, quadratures, legacy::share_of(call).share_of(all)};
}

int type_flag_blocks(const Call& call) {
  if (differentiates_constraints(call)) {
    return 2;
  }
  const int option = call.info[Info::initial_values];
  return option == 1 || option == 3 || call.has(Info::mask_algebraic) ? 1 : 0;
}

legacy::Lengths minimum_lengths(const Call& call) {
  const Sizes sizes(call);
  return {sizes.reals(), sizes.integers(), sizes.sparse_handles()};
}

}  // namespace smoothdae::daspk31
