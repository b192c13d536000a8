// Random choices that are the same everywhere, which the standard's distributions are not.
#pragma once

#include <cmath>
#include <cstdint>
#include <initializer_list>
#include <random>

namespace smoothdae::testset {

class Dice {
 public:
  explicit Dice(std::uint32_t seed) : engine_(seed) {}

  int between(int lowest, int highest) {
    return lowest + static_cast<int>(engine_() % static_cast<std::uint32_t>(highest - lowest + 1));
  }
  bool one_in(int count) { return between(1, count) == 1; }
  int flag(int one_in_count) { return one_in(one_in_count) ? 1 : 0; }

  double real(double lowest, double highest) {
    return lowest + (highest - lowest) * 0x1p-32 * static_cast<double>(engine_());
  }
  /// Each decade is as likely as any other.
  double magnitude(double lowest, double highest) {
    return lowest * std::pow(highest / lowest, real(0, 1));
  }

  template <class T>
  T pick(std::initializer_list<T> choices) {
    return choices.begin()[between(0, static_cast<int>(choices.size()) - 1)];
  }

 private:
  std::mt19937 engine_;
};

}  // namespace smoothdae::testset
