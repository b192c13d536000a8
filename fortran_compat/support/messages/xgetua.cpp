#include <algorithm>

#include "support/messages/xeruni.hpp"
#include "support/support.h"

void xgetua_(int* units, int* n) {
  *n = std::clamp(xeruni_.count, 1, smoothdae::support::MessageUnits::most);
  std::copy_n(xeruni_.units.begin(), *n, units);
}
