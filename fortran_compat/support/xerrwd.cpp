#include <array>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <string>

#include "support/support.h"

namespace {

std::string right_aligned(const std::string& text, std::size_t width) {
  return std::string(text.size() < width ? width - text.size() : 0, ' ') + text;
}

std::string format_i10(int value) {
  return right_aligned(std::to_string(value), 10);
}

// Fortran's D21.13 puts the point before the first digit: 11.7 is 0.1170000000000D+02. An exponent
// of three digits takes the place of the letter.
std::string format_d21_13(double value) {
  const std::string sign = std::signbit(value) ? "-" : "";
  if (!std::isfinite(value)) {
    return right_aligned(std::isnan(value) ? "NaN" : sign + "Infinity", 21);
  }
  std::array<char, 32> buffer{};
  std::snprintf(buffer.data(), buffer.size(), "%.12e", std::abs(value));
  const std::string scientific = buffer.data();  // d.dddddddddddde+xx
  const std::string digits = scientific.substr(0, 1) + scientific.substr(2, 12);
  const int exponent = value == 0 ? 0 : std::stoi(scientific.substr(15)) + 1;
  std::snprintf(buffer.data(), buffer.size(), std::abs(exponent) < 100 ? "D%+03d" : "%+d",
                exponent);
  return right_aligned(sign + "0." + digits + buffer.data(), 21);
}

bool printing_is_on() {
  const int flag = 2;
  const int no = 0;
  return ixsav_(&flag, &no, &no) != 0;
}

}  // namespace

void xerrwd_(const char* msg, const int* /*nmes*/, const int* /*nerr*/, const int* level,
             const int* ni, const int* i1, const int* i2, const int* nr, const double* r1,
             const double* r2, size_t msg_length) {
  if (printing_is_on()) {
    // Older compilers pass the length as an int, leaving the upper half undefined.
    std::string text = " " + std::string(msg, static_cast<unsigned>(msg_length)) + "\n";
    if (*ni == 1 || *ni == 2) {
      text += "      In above message,  I1 =" + format_i10(*i1);
      text += *ni == 2 ? "   I2 =" + format_i10(*i2) + "\n" : "\n";
    }
    if (*nr == 1) {
      text += "      In above message,  R1 =" + format_d21_13(*r1) + "\n";
    } else if (*nr == 2) {
      text += "      In above,  R1 =" + format_d21_13(*r1) + "   R2 =" + format_d21_13(*r2) + "\n";
    }
    std::fwrite(text.data(), 1, text.size(), stdout);
    std::fflush(stdout);
  }
  if (*level == 2) {
    std::exit(0);  // NOLINT(concurrency-mt-unsafe): what Fortran's STOP does.
  }
}
