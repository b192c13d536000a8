// An analysis, with what index reduction needs of it.
#pragma once

#include "smoothdae/structure/analysis.hpp"
#include "structure/offsets.hpp"
#include "structure/signature.hpp"

namespace smoothdae::structure {

struct Examined {
  Analysis analysis{};
  Point start{};
  Signature signature{};
  Offsets offsets{};
};

/// All but the check of the system Jacobian, so at best it is `unchecked`.
Examined examine(const Problem& problem);

/// That check, at a point.
void confirm(const Problem& problem, const Point& at, Examined& examined);

}  // namespace smoothdae::structure
