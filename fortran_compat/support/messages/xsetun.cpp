#include "support/support.h"

void xsetun_(const int* lun) {
  const int unit = 1;
  const int set = 1;
  if (*lun > 0) {
    ixsav_(&unit, lun, &set);
  }
}
