// The file that SMOOTHDAE_TRACE names, which gets a row for every attempt of every problem.
#pragma once

#include "call.hpp"
#include "method/method.hpp"

namespace smoothdae::legacy {

/// Null if no trace is wanted. The variable is read by the first call of a process, and again by
/// the first call of each problem. A file is emptied when it is first named.
method::AttemptObserver* trace_for(const Call& call);

}  // namespace smoothdae::legacy
