#include "optimal/bfgs.hpp"

#include <algorithm>
#include <cmath>

#include "base/vectors.hpp"

namespace smoothdae::optimal {

BfgsFactor::BfgsFactor(std::size_t size) : columns_(size, std::vector<double>(size)) {
  for (std::size_t j = 0; j < size; ++j) {
    columns_[j][j] = 1;
  }
}

std::vector<double> BfgsFactor::times(ConstVector z) const {
  std::vector<double> step(columns_.size());
  for (std::size_t j = 0; j < columns_.size(); ++j) {
    add_multiple(step, z[j], columns_[j]);
  }
  return step;
}

std::vector<double> BfgsFactor::transposed_times(ConstVector g) const {
  std::vector<double> gradient;
  gradient.reserve(columns_.size());
  for (const std::vector<double>& column : columns_) {
    gradient.push_back(dot(column, g));
  }
  return gradient;
}

std::vector<double> BfgsFactor::row(std::size_t j) const {
  std::vector<double> entries(columns_.size());
  std::ranges::transform(columns_, entries.begin(), [=](const auto& column) { return column[j]; });
  return entries;
}

// The first step sets the size of B. Later ones may only lower it, by half at most, since BFGS is
// slow to unlearn a curvature that is too high. See M. Al-Baali, J. Optim. Theory Appl. 96 (1998).
void BfgsFactor::update(std::vector<double> z, ConstVector y) {
  const double curvature = dot(z, transposed_times(y)) / dot(z, z);
  if (!std::isfinite(curvature)) {
    return;
  }
  if (curvature > 0) {
    const double factor =
        was_updated_ ? std::clamp(curvature, 0.5, 1.0) : std::max(curvature, 1e-3);
    for (std::vector<double>& column : columns_) {
      base::scale(column, 1 / std::sqrt(factor));
    }
    base::scale(z, std::sqrt(factor));
  }
  damped_update(z, transposed_times(y));
  was_updated_ = true;
}

// With v = S^T y, the new factor is S + (S z) (z / sqrt(z.z z.v) - v / z.v)^T. Powell's damping
// first moves v towards z until z.v is at least a fifth of z.z, which keeps B positive definite.
void BfgsFactor::damped_update(ConstVector z, std::vector<double> v) {
  const double zz = dot(z, z);
  double zv = dot(z, v);
  if (zv < 0.2 * zz) {
    const double share = 0.8 * zz / (zz - zv);
    base::scale(v, share);
    add_multiple(v, 1 - share, z);
    zv = 0.2 * zz;
  }
  const std::vector<double> step = times(z);
  for (std::size_t j = 0; j < columns_.size(); ++j) {
    add_multiple(columns_[j], z[j] / (std::sqrt(zz) * std::sqrt(zv)) - v[j] / zv, step);
  }
}

}  // namespace smoothdae::optimal
