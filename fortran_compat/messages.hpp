// Messages, which go through XERRWD so that a program can bring its own.
#pragma once

#include <string>
#include <vector>

namespace smoothdae::legacy {

struct Message {
  /// What a user's XERRWD is told. Input errors have the originals' numbers.
  int number = 0;
  /// It calls the values I1, I2, R1 and R2. A text too long for a line is wrapped.
  std::string text{};
  std::vector<int> integers{};  ///< At most two.
  std::vector<double> reals{};  ///< At most two.
  int level = 0;
};

void print(const Message& message);

}  // namespace smoothdae::legacy
