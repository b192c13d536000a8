// A second peer: IDA of SUNDIALS 6, through its public interface, if the build found it.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "harness/solving.hpp"

namespace smoothdae::testset {

/// Why there is no IDA and what to do about it, or nothing if there is one.
std::optional<std::string> why_no_ida();

/// With dense or band difference Jacobians, and variables of index 2 and 3 left out of the error
/// test. It prints nothing. The status is "no_peer" without IDA.
Solution solve_through_ida(const TestProblem& problem, double tol,
                           std::int64_t max_steps = default_max_steps);

}  // namespace smoothdae::testset
