// The solvers report through routines that a program may replace. This program does, to hear the
// numbers of their messages and to keep them quiet.
#pragma once

namespace smoothdae::peers {

/// The number of the first error message since the last call, or 0.
int take_message_number();

}  // namespace smoothdae::peers
