#include "linear/lu.hpp"

#include "linear/kernels/lapack.hpp"

namespace smoothdae::linear {

void Lu::reshape(const Shape& shape) {
  shape_ = {};  // In case memory runs out.
  entries_.resize(shape.padded_storage());
  const std::size_t dense_size = shape.band ? 0 : shape.size;
  dense_.reserve(dense_size);
  sparse_.resize(dense_size);
  if (shape.band) {
    band_ = {shape.size, shape.band->lower, shape.band->upper};
    exchanges_.resize(shape.size);
  }
  shape_ = shape;
}

bool Lu::factor() {
  if (shape_.band) {
    const auto kernel = band_.lower <= widest_own_band ? factor_band : factor_band_by_lapack;
    const auto reach = kernel(band_, entries_.data(), exchanges_.data());
    reach_ = reach.value_or(0);
    return reach.has_value();
  }
  if (!sparse_.is_idle() && !sparse_.factor(entries_)) {
    return false;
  }
  return dense_.factor(shape_.size - sparse_.eliminated(), entries_.data());
}

}  // namespace smoothdae::linear
