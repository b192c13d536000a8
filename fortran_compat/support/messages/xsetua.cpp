#include <algorithm>
#include <string_view>

#include "support/messages/xeruni.hpp"
#include "support/support.h"

void xsetua_(const int* units, const int* n) {
  if (*n >= 1 && *n <= smoothdae::support::MessageUnits::most) {
    std::copy_n(units, *n, xeruni_.units.begin());
    xeruni_.count = *n;
    return;
  }
  const std::string_view library = "SLATEC";
  const std::string_view routine = "XSETUA";
  const std::string_view text = "The number of units must be 1 to 5.";
  const int number = 1;
  const int fatal = 2;
  xermsg_(library.data(), routine.data(), text.data(), &number, &fatal, library.size(),
          routine.size(), text.size());
}
