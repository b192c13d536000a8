#include "support/messages/formats.hpp"
#include "support/messages/output.hpp"
#include "support/support.h"

void xerrwv_(const char* msg, const int* nmes, const int* /*nerr*/, const int* level, const int* ni,
             const int* i1, const int* i2, const int* nr, const double* r1, const double* r2,
             size_t msg_length) {
  using namespace smoothdae::support;
  const std::string_view text =
      fortran_string(msg, msg_length).substr(0, *nmes > 0 ? static_cast<size_t>(*nmes) : 0);
  write_lines(standard_output, format_message(text, {*ni, i1, i2}, {*nr, r1, r2}, 'E'));
  if (*level == 2) {
    stop();
  }
}
