// COMMON /XERUNI/, which holds the units of XERMSG.
#pragma once

#include <array>

#include "smoothdae/detail/export.h"

namespace smoothdae::support {

struct MessageUnits {
  static constexpr int most = 5;
  int count;  ///< 0 until XSETUA is called.
  std::array<int, most> units;
};

}  // namespace smoothdae::support

extern "C" SMOOTHDAE_EXPORT smoothdae::support::MessageUnits xeruni_;
