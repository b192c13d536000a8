// The attempts of a run as CSV. docs/troubleshooting.md describes the columns.
#pragma once

#include <string>
#include <string_view>

#include "smoothdae/diagnosis.hpp"

namespace smoothdae::diagnosis {

inline constexpr std::string_view trace_header =
    "t,step,order,status,error,iterations,matrix,component,direction\n";

/// One line, with its newline. Indices count from `first_index`.
std::string trace_row(const StepAttempt& attempt, std::size_t first_index);

}  // namespace smoothdae::diagnosis
