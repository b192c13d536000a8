#include "support/messages/formats.hpp"

#include <array>
#include <cmath>
#include <cstdio>
#include <cstdlib>

namespace smoothdae::support {
namespace {

// A value too wide for its field becomes asterisks.
std::string in_field(const std::string& text, std::size_t width) {
  return text.size() > width ? std::string(width, '*')
                             : std::string(width - text.size(), ' ') + text;
}

}  // namespace

std::string format_integer(long long value, std::size_t width) {
  return in_field(std::to_string(value), width);
}

// The point comes before the first digit: 11.7 is 0.1170000000000D+02. An exponent of three digits
// takes the place of the letter.
std::string format_real(double value, RealFormat format) {
  const std::string sign = std::signbit(value) ? "-" : "";
  if (!std::isfinite(value)) {
    return in_field(std::isnan(value) ? "NaN" : sign + "Infinity", format.width);
  }
  std::array<char, 40> buffer{};
  std::snprintf(buffer.data(), buffer.size(), "%.*e", format.digits - 1, std::abs(value));
  const std::string scientific = buffer.data();  // d.ddde+xx, with the locale's point.
  const std::size_t e = scientific.rfind('e');
  const auto decimals = static_cast<std::size_t>(format.digits - 1);
  const std::string digits = scientific.front() + scientific.substr(e - decimals, decimals);
  const int exponent = value == 0 ? 0 : std::stoi(scientific.substr(e + 1)) + 1;
  std::snprintf(buffer.data(), buffer.size(), "%+03d", exponent);
  const std::string letter(std::abs(exponent) < 100 ? 1 : 0, format.letter);
  return in_field(sign + "0." + digits + letter + buffer.data(), format.width);
}

std::string format_message(std::string_view text, Values<int> integers, Values<double> reals,
                           char letter) {
  const auto integer = [](const int* value) { return format_integer(*value, 10); };
  const auto real = [letter](const double* value) { return format_real(*value, {letter, 21, 13}); };

  std::string lines = " " + std::string(text) + "\n";
  if (integers.count == 1 || integers.count == 2) {
    lines += "      In above message,  I1 =" + integer(integers.first);
    lines += integers.count == 2 ? "   I2 =" + integer(integers.second) + "\n" : "\n";
  }
  if (reals.count == 1) {
    lines += "      In above message,  R1 =" + real(reals.first) + "\n";
  } else if (reals.count == 2) {
    lines += "      In above,  R1 =" + real(reals.first) + "   R2 =" + real(reals.second) + "\n";
  }
  return lines;
}

void stop() {
  std::exit(0);  // NOLINT(concurrency-mt-unsafe): so is STOP.
}

}  // namespace smoothdae::support
