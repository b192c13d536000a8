#include "linear/stamp.hpp"

#include <array>
#include <bit>
#include <cstddef>

namespace smoothdae::linear {
namespace {

// A bijection of either argument that spreads every bit both ways: the shift brings the sign and
// the exponent down, and multiplying by an odd number carries upwards.
std::uint64_t mix(std::uint64_t hash, std::uint64_t bits) {
  constexpr std::uint64_t golden_ratio = 0x9e3779b97f4a7c15;
  hash ^= bits;
  return (hash ^ (hash >> 32U)) * golden_ratio;
}

// Each mix depends on the one before, so four independent hashes keep the processor busy.
std::uint64_t mix(std::uint64_t hash, std::span<const double> values) {
  std::array<std::uint64_t, 4> lanes = {1, 2, 3, 4};
  for (; values.size() >= lanes.size(); values = values.subspan(lanes.size())) {
    for (std::size_t k = 0; k < lanes.size(); ++k) {
      lanes[k] = mix(lanes[k], std::bit_cast<std::uint64_t>(values[k]));
    }
  }
  for (const double value : values) {
    hash = mix(hash, std::bit_cast<std::uint64_t>(value));
  }
  for (const std::uint64_t lane : lanes) {
    hash = mix(hash, lane);
  }
  return hash;
}

}  // namespace

std::int64_t stamp_of(std::span<const double> matrix, std::span<const double> mass) {
  const std::uint64_t hash = mix(mix(matrix.size(), matrix), mass);
  return static_cast<std::int64_t>(mix(hash, mass.size()) >> 12U);
}

}  // namespace smoothdae::linear
