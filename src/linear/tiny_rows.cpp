#include "linear/tiny_rows.hpp"

#include <algorithm>
#include <cmath>

#include "base/vectors.hpp"

namespace smoothdae::linear {
namespace {

// The terms of a row can cancel by chance in one product, but hardly in so many.
constexpr std::size_t most_probes = 3;

// GMRES sees a row that has a hundredth of the size of the largest. It also sees one of the size
// 0.1, whose residual tells the error as well as that of a fair preconditioner does.
double least_size_beside(double largest) {
  return std::min(0.01 * largest, 0.1);
}

// A zero row cannot be scaled up.
bool is_tiny(double size, double least_size) {
  return size < least_size && std::isnormal(size);
}

}  // namespace

void TinyRows::reshape(std::size_t size) {
  probe_.resize(size);
  product_.resize(size);
  sizes_.resize(size);
  least_size_ = 0;
}

Status TinyRows::measure(Operator& a, RankGroup ranks) {
  least_size_ = 0;
  if (sizes_.empty()) {
    return Status::ok;
  }
  std::ranges::fill(sizes_, 0.0);
  double least_size = 0;
  for (std::size_t number = 0; number < most_probes; ++number) {
    const Status own = probe(a, number, ranks);
    least_size = least_size_beside(ranks.maximum(largest_magnitude(sizes_)));
    const bool any_is_tiny = ranks.any(
        std::ranges::any_of(sizes_, [=](double size) { return is_tiny(size, least_size); }));
    if (const Status status = ranks.verdict(own); status != Status::ok || !any_is_tiny) {
      return status;
    }
  }
  least_size_ = least_size;
  return Status::ok;
}

// The probe has a length of about 1, as GMRES's own vectors do. Each takes the irregular factors at
// another stride, since a mere shift would leave their second differences alike.
Status TinyRows::probe(Operator& a, std::size_t number, RankGroup ranks) {
  const double root_size = std::sqrt(static_cast<double>(ranks.total(probe_.size())));
  for (std::size_t i = 0; i < probe_.size(); ++i) {
    probe_[i] = irregular_factor((number + 1) * (ranks.first() + i)) / root_size;
  }
  const Status status = a.apply(probe_, product_);
  for (std::size_t i = 0; i < sizes_.size(); ++i) {
    sizes_[i] = std::max(sizes_[i], root_size * std::abs(product_[i]));
  }
  return status;
}

// Tiny rows go to ten times the threshold, since GMRES converges faster when rows are alike.
void TinyRows::apply(std::span<double> v) const {
  for (std::size_t i = 0; least_size_ > 0 && i < v.size(); ++i) {
    if (is_tiny(sizes_[i], least_size_)) {
      v[i] *= 10 * least_size_ / sizes_[i];
    }
  }
}

}  // namespace smoothdae::linear
