// The two steps of a structural analysis. Index reduction finds consistent values between them.
#pragma once

#include "smoothdae/structure/analysis.hpp"
#include "structure/offsets.hpp"
#include "structure/signature.hpp"

namespace smoothdae::structure {

struct DaeStructure {
  Analysis analysis{};
  Point start{};
  Signature signature{};
  Offsets offsets{};
};

/// Finds the signature matrix and the offsets. The status is `unchecked` if that succeeds.
/// With `full_rows`, it lists those whose entries it has found only in part: see full_rows.hpp.
DaeStructure find_structure(const Problem& problem, std::vector<FullRow>* full_rows = nullptr);

/// Pryce's success check: the offsets are right if the system Jacobian is regular at the point.
/// The verdict goes into the status of the analysis.
void check_system_jacobian(const Problem& problem, const Point& at, DaeStructure& dae);

}  // namespace smoothdae::structure
