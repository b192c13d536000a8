// Fortran's strings and edit descriptors, and the layout that XERRWD and XERRWV share.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace smoothdae::support {

/// A CHARACTER argument. Older compilers pass its length as an int, leaving the upper half
/// undefined.
inline std::string_view fortran_string(const char* text, std::size_t hidden_length) {
  return {text, static_cast<unsigned>(hidden_length)};
}

/// The edit descriptor Iw.
std::string format_integer(long long value, std::size_t width);

/// The edit descriptor Dw.d or Ew.d.
struct RealFormat {
  char letter;
  std::size_t width;
  int digits;
};
std::string format_real(double value, RealFormat format);

/// Up to two values that follow a message. Those beyond the count may not be read.
template <typename T>
struct Values {
  int count;
  const T* first;
  const T* second;
};

/// A line of text, one of integers and one of reals, the last with this letter in their exponents.
std::string format_message(std::string_view text, Values<int> integers, Values<double> reals,
                           char letter);

/// Ends the process as Fortran's STOP does, with status 0.
[[noreturn]] void stop();

}  // namespace smoothdae::support
