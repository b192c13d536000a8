// Random call sequences whose outcomes do not depend on the steps that a solver takes.
#pragma once

#include <cstdint>
#include <vector>

#include "request.hpp"

namespace smoothdae::peers {

/// One problem, or several that follow each other in the same work arrays.
std::vector<Request> random_scenario(Solver solver, std::uint32_t seed);

}  // namespace smoothdae::peers
