#include "support/support.h"

void xsetf_(const int* mflag) {
  const int flag = 2;
  const int set = 1;
  if (*mflag == 0 || *mflag == 1) {
    ixsav_(&flag, mflag, &set);
  }
}
