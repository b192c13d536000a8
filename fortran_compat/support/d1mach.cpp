#include <limits>

#include "support/support.h"

double d1mach_(const int* i) {
  using Limits = std::numeric_limits<double>;
  switch (*i) {
    case 1:
      return Limits::min();
    case 2:
      return Limits::max();
    case 3:
      return Limits::epsilon() / 2;
    case 5:
      return 0.301029995663981195214;
    default:  // DASPK's own copy ignores I, so some callers pass a dummy for 4.
      return Limits::epsilon();
  }
}
