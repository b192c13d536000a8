// The one way out for text. It has two versions, through the Fortran run-time and through C's.
#pragma once

#include <string_view>

namespace smoothdae::support {

inline constexpr int standard_output = 6;

/// Writes lines, each ending in a newline, to a Fortran unit, and flushes it. No other thread's
/// output comes between them. What cannot be written is lost.
void write_lines(int unit, std::string_view text);

}  // namespace smoothdae::support
