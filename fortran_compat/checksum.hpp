// A check on the header of the work arrays, which a program may have saved as text and so rounded.
#pragma once

#include <bit>
#include <cstdint>

namespace smoothdae::legacy {

/// The bits of a double, read as a whole number, grow like its logarithm. So the leading bits of
/// their weighted sum stand still if every value keeps ten digits, and move if one loses its fifth.
class Checksum {
 public:
  void add(double value) {
    // Text need not keep the sign of a zero.
    sum_ += next_weight() * std::bit_cast<std::uint64_t>(value + 0.0);
  }
  void add(int value) {
    sum_ += next_weight() * (static_cast<std::uint64_t>(value) << (shift + 2));
  }

  /// It is not negative.
  [[nodiscard]] int value() const { return static_cast<int>(sum_ >> shift); }

  /// Rounding may carry into the last bit that is kept.
  [[nodiscard]] bool matches(int stored) const {
    const std::uint64_t difference = static_cast<std::uint64_t>(stored) - (sum_ >> shift);
    return stored >= 0 && (difference + 1) << shift <= std::uint64_t{2} << shift;
  }

 private:
  static constexpr unsigned shift = 33;

  // Odd, so that no bit is lost, and different, so that values cannot change places.
  std::uint64_t next_weight() { return weight_ += 2; }

  std::uint64_t sum_ = 0;
  std::uint64_t weight_ = 1;
};

}  // namespace smoothdae::legacy
