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

constexpr std::int16_t of_zero = -1100;

// A zero row cannot be scaled up.
bool is_tiny(std::int16_t exponent, double least_size) {
  return exponent != of_zero && std::ldexp(1.5, exponent) < least_size;
}

}  // namespace

void TinyRows::reshape(std::size_t size) {
  exponents_.resize(size);
  least_size_ = 0;
}

Status TinyRows::measure(Operator& a, bool is_preconditioned, Scratch scratch, RankGroup ranks) {
  least_size_ = 0;
  // A preconditioner leaves rows of all sizes, so only gross ones are held against it.
  share_ = is_preconditioned ? 0.01 : 1;
  std::ranges::fill(exponents_, of_zero);
  double least_size = 0;
  for (std::size_t number = 0; number < most_probes; ++number) {
    const Status own = probe(a, number, scratch, ranks);
    least_size = least_size_beside(ranks.maximum(std::ldexp(1.5, std::ranges::max(exponents_))));
    const bool any_is_tiny = ranks.any(std::ranges::any_of(
        exponents_, [&](std::int16_t each) { return is_tiny(each, share_ * least_size); }));
    if (const Status status = ranks.verdict(own); status != Status::ok || !any_is_tiny) {
      return status;
    }
  }
  least_size_ = least_size;
  return Status::ok;
}

// The probe has a length of about 1, as GMRES's own vectors do. Each takes the irregular factors at
// another stride, since a mere shift would leave their second differences alike.
Status TinyRows::probe(Operator& a, std::size_t number, Scratch scratch, RankGroup ranks) {
  const auto [direction, product] = scratch;
  const double root_size = std::sqrt(static_cast<double>(ranks.total(direction.size())));
  for (std::size_t i = 0; i < direction.size(); ++i) {
    direction[i] = irregular_factor((number + 1) * (ranks.first() + i)) / root_size;
  }
  const Status status = a.apply(direction, product);
  for (std::size_t i = 0; i < exponents_.size(); ++i) {
    if (const double size = root_size * product[i]; std::isnormal(size)) {
      exponents_[i] = std::max(exponents_[i], static_cast<std::int16_t>(std::ilogb(size)));
    }
  }
  return status;
}

// Tiny rows go to ten times the threshold, since GMRES converges faster when rows are alike.
void TinyRows::apply(std::span<double> v) const {
  for (std::size_t i = 0; least_size_ > 0 && i < v.size(); ++i) {
    if (is_tiny(exponents_[i], share_ * least_size_)) {
      v[i] *= std::ldexp(7 * least_size_, -exponents_[i]);
    }
  }
}

}  // namespace smoothdae::linear
