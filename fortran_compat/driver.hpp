// The call protocol that all the legacy entry points share.
//
// Callbacks may leave by an exception or a longjmp. So nothing here catches around one, and no
// destructor has more to do than to give back scratch.
#pragma once

#include "call.hpp"
#include "callbacks.hpp"

namespace smoothdae::legacy {

void drive(const Call& call, Callbacks& callbacks);

/// For a problem that has started. A dimension of 0 leaves it all to the user's solver.
linear::GmresSettings gmres_settings(const Call& call, const Setup& setup);

}  // namespace smoothdae::legacy
