// Operations on vectors. Every norm and inner product that the solver takes is taken here.
#pragma once

#include <cstddef>
#include <limits>
#include <span>

namespace smoothdae::linear {

/// The spacing of doubles at 1, u = 2^-52.
inline constexpr double round_off = std::numeric_limits<double>::epsilon();

double dot(std::span<const double> a, std::span<const double> b);

/// y += factor x
void add_multiple(std::span<double> y, double factor, std::span<const double> x);

void scale(std::span<double> v, double factor);

bool all_finite(std::span<const double> values);

/// Whether all are positive and finite, with finite inverses.
bool are_usable_weights(std::span<const double> weights);

/// A norm of the user's, which replaces ours.
class CustomNorm {
 public:
  [[nodiscard]] virtual double norm(std::span<const double> v,
                                    std::span<const double> weights) const = 0;

 protected:
  ~CustomNorm() = default;
};

/// Vectors are made of blocks of one size, the state being the first. The norm of a block is the
/// root mean square of v[i] / w[i], and that of a vector is the largest over its blocks, so that
/// further blocks do not dilute the control of the state.
class WeightedNorm {
 public:
  /// A zero among the inverse weights leaves that component out; the divisor stays the block size.
  WeightedNorm(std::span<const double> inverse_weights, std::size_t block_size)
      : inverse_weights_(inverse_weights), block_size_(block_size) {}

  WeightedNorm(const CustomNorm& custom, std::span<const double> weights)
      : custom_(&custom), weights_(weights) {}

  /// Takes a whole vector or its leading blocks. The norm is finite only if every entry is.
  double operator()(std::span<const double> v) const;

 private:
  std::span<const double> inverse_weights_{};
  std::size_t block_size_ = 0;
  const CustomNorm* custom_ = nullptr;
  std::span<const double> weights_{};
};

}  // namespace smoothdae::linear
