#pragma once

#include <cstdint>
#include <initializer_list>
#include <random>

namespace smoothdae::peers {

/// Random choices that are the same everywhere, which the standard's distributions are not.
class Dice {
 public:
  explicit Dice(std::uint32_t seed) : engine_(seed) {}

  int between(int lowest, int highest) {
    return lowest + static_cast<int>(engine_() % static_cast<std::uint32_t>(highest - lowest + 1));
  }
  bool one_in(int count) { return between(1, count) == 1; }
  int flag(int one_in_count) { return one_in(one_in_count) ? 1 : 0; }

  template <class T>
  T pick(std::initializer_list<T> choices) {
    return choices.begin()[between(0, static_cast<int>(choices.size()) - 1)];
  }

 private:
  std::mt19937 engine_;
};

}  // namespace smoothdae::peers
