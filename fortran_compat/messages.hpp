// Messages, which go through the originals' routines so that a program can bring its own.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace smoothdae::legacy {

struct Message {
  /// What a user's message routine is told. They are the originals' numbers.
  int number = 0;
  /// It calls the values I1, I2, R1 and R2. A text too long for a line is wrapped.
  std::string text{};
  std::vector<int> integers{};  ///< At most two.
  std::vector<double> reals{};  ///< At most two.
  int level = 0;
};

enum class Channel { xerrwd, xerrwv, xermsg };

/// How one solver prints.
struct Voice {
  std::string_view tag = "DASPK--";
  Channel channel = Channel::xerrwd;

  void print(const Message& message) const;
};

}  // namespace smoothdae::legacy
