#include "support/messages/formats.hpp"
#include "support/messages/output.hpp"
#include "support/support.h"

namespace {

enum Setting { unit = 1, printing = 2 };

int saved(int setting) {
  const int no = 0;
  return ixsav_(&setting, &no, &no);
}

}  // namespace

void xerrwd_(const char* msg, const int* /*nmes*/, const int* /*nerr*/, const int* level,
             const int* ni, const int* i1, const int* i2, const int* nr, const double* r1,
             const double* r2, size_t msg_length) {
  using namespace smoothdae::support;
  if (saved(printing) != 0) {
    write_lines(saved(unit),
                format_message(fortran_string(msg, msg_length), {*ni, i1, i2}, {*nr, r1, r2}, 'D'));
  }
  if (*level == 2) {
    stop();
  }
}
