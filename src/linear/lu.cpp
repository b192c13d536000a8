#include "linear/lu.hpp"

#include <algorithm>
#include <functional>

#include "linear/kernels/lapack.hpp"

namespace smoothdae::linear {

void Lu::reshape(const Shape& shape) {
  shape_ = {};  // In case memory runs out.
  entries_.resize(shape.padded_storage());
  const std::size_t dense_size = shape.band ? 0 : shape.size;
  dense_.reserve(dense_size);
  sparse_.resize(dense_size);
  seen_.resize(dense_size);
  if (shape.band) {
    band_ = {shape.size, shape.band->lower, shape.band->upper};
    exchanges_.resize(shape.size);
  }
  rows_.resize(shape.band ? band_window(band_) : shape.size);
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

bool Lu::has_a_negative_determinant() {
  if (!shape_.band) {
    return sparse_.changes_the_sign(seen_) !=
           dense_.has_a_negative_determinant(entries_.data(), seen_);
  }
  const auto exchanges = std::ssize(exchanges_) - std::ranges::count(exchanges_, 0);
  return (exchanges % 2 == 1) !=
         has_a_negative_product(&entries_[band_.diagonal(0)], shape_.size, band_.stride());
}

void Lu::solve(const RightSides& b, const Scaling& scaling) const {
  std::size_t k = 0;
  for (; k < b.count && is_worth_lanes(b.count - k); k += SideBySide::width) {
    solve_together(SideBySide(b, k), scaling);
  }
  if (k + 2 == b.count && is_a_wide_band()) {
    scaling.before(b[k]);
    scaling.before(b[k + 1]);
    solve_band(band_, reach_, entries_.data(), exchanges_.data(), b[k].data(), b[k + 1].data());
    scaling.after(b[k]);
    scaling.after(b[k + 1]);
    return;
  }
  for (; k < b.count; ++k) {
    scaling.before(b[k]);
    solve(b[k]);
    scaling.after(b[k]);
  }
}

void Lu::solve_together(const SideBySide& b, const Scaling& scaling) const {
  if (shape_.band) {
    solve_band(band_, reach_, entries_.data(), exchanges_.data(), b, scaling, rows_);
    return;
  }
  const auto solve_rows = [&] {
    b.read(0, rows_, scaling.rows);
    solve_dense<Row>(rows_);
    b.write(0, rows_, scaling.factor);
  };
  vectorised(std::cref(solve_rows));  // Copying the closure would stall the processor.
}

// A solve with four right sides in vector lanes takes as long as two or three single solves. It
// loses against single solves that fit in registers, and on the smallest matrices.
bool Lu::is_worth_lanes(std::size_t count) const {
  constexpr std::size_t smallest_for_four = 6;
  constexpr std::size_t smallest_for_three = 8;
  if (count >= SideBySide::width) {
    return shape_.size >= smallest_for_four;
  }
  return count == 3 && (shape_.band ? is_a_wide_band() : shape_.size >= smallest_for_three);
}

bool Lu::is_a_wide_band() const {
  return shape_.band && std::max(band_.lower, reach_) > widest_unrolled_band;
}

}  // namespace smoothdae::linear
