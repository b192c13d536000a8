#include <atomic>

#include "support/support.h"

int ixsav_(const int* which, const int* value, const int* set) {
  static std::atomic<int> unit = 6;
  static std::atomic<int> flag = 1;
  if (*which != 1 && *which != 2) {
    return 0;
  }
  std::atomic<int>& setting = *which == 1 ? unit : flag;
  return *set != 0 ? setting.exchange(*value) : setting.load();
}
