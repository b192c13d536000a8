#include "messages.hpp"

#include <algorithm>
#include <array>
#include <cstddef>
#include <sstream>
#include <string_view>

#include "support/support.h"

namespace smoothdae::legacy {
namespace {

constexpr std::size_t line_length = 80;
constexpr std::size_t tag_length = 9;

// Takes as many whole words off the front of the text as a line has room for.
std::string_view take_line(std::string_view& text) {
  constexpr std::size_t room = line_length - tag_length;
  const std::size_t end = text.size() <= room ? text.size() : std::min(text.rfind(' ', room), room);
  const std::string_view line = text.substr(0, end);
  text.remove_prefix(std::min(text.find_first_not_of(' ', end), text.size()));
  return line;
}

void print_lines(const Voice& voice, const Message& message) {
  std::array<int, 2> integers{};
  std::array<double, 2> reals{};
  std::ranges::copy(message.integers, integers.begin());
  std::ranges::copy(message.reals, reals.begin());

  for (std::string_view rest = message.text; !rest.empty();) {
    std::string line = std::string(voice.tag) + "  " + std::string(take_line(rest));
    const auto length = static_cast<int>(line.size());
    line.resize(line_length, ' ');
    // The values follow the last line.
    const auto integer_count = static_cast<int>(rest.empty() ? message.integers.size() : 0);
    const auto real_count = static_cast<int>(rest.empty() ? message.reals.size() : 0);
    auto* const routine = voice.channel == Channel::xerrwd ? xerrwd_ : xerrwv_;
    routine(line.data(), &length, &message.number, &message.level, &integer_count,
            &integers.front(), &integers.back(), &real_count, &reals.front(), &reals.back(),
            line.size());
  }
}

// XERMSG takes the whole text at once, values included. "$$" starts a line.
void print_block(const Message& message) {
  std::ostringstream text;
  text.precision(13);
  text << message.text;
  for (std::size_t i = 0; i < message.integers.size(); ++i) {
    text << "$$I" << i + 1 << " = " << message.integers[i];
  }
  for (std::size_t i = 0; i < message.reals.size(); ++i) {
    text << "$$R" << i + 1 << " = " << message.reals[i];
  }
  const std::string whole = text.str();
  const std::string_view library = "SLATEC";
  const std::string_view routine = "DDASSL";
  const int level = std::max(message.level, 1);
  xermsg_(library.data(), routine.data(), whole.data(), &message.number, &level, library.size(),
          routine.size(), whole.size());
}

}  // namespace

void Voice::print(const Message& message) const {
  if (channel == Channel::xermsg) {
    print_block(message);
  } else {
    print_lines(*this, message);
  }
}

}  // namespace smoothdae::legacy
