#include "messages.hpp"

#include <algorithm>
#include <array>
#include <cstddef>
#include <string_view>

#include "support/support.h"

namespace smoothdae::legacy {
namespace {

constexpr std::string_view tag = "DASPK--  ";
constexpr std::size_t line_length = 80;

// Takes as many whole words off the front of the text as a line has room for.
std::string_view take_line(std::string_view& text) {
  constexpr std::size_t room = line_length - tag.size();
  const std::size_t end = text.size() <= room ? text.size() : std::min(text.rfind(' ', room), room);
  const std::string_view line = text.substr(0, end);
  text.remove_prefix(std::min(text.find_first_not_of(' ', end), text.size()));
  return line;
}

}  // namespace

void print(const Message& message) {
  std::array<int, 2> integers{};
  std::array<double, 2> reals{};
  std::ranges::copy(message.integers, integers.begin());
  std::ranges::copy(message.reals, reals.begin());

  for (std::string_view rest = message.text; !rest.empty();) {
    std::string line = std::string(tag) + std::string(take_line(rest));
    const auto length = static_cast<int>(line.size());
    line.resize(line_length, ' ');
    // The values follow the last line.
    const auto integer_count = static_cast<int>(rest.empty() ? message.integers.size() : 0);
    const auto real_count = static_cast<int>(rest.empty() ? message.reals.size() : 0);
    xerrwd_(line.data(), &length, &message.number, &message.level, &integer_count,
            &integers.front(), &integers.back(), &real_count, &reals.front(), &reals.back(),
            line.size());
  }
}

}  // namespace smoothdae::legacy
