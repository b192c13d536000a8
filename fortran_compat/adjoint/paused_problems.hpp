// The problems that wait between two calls. A ticket in IWORK names each, so the arrays may move.
//
// A problem is taken out for the length of a call. No lock is therefore held while a callback runs,
// and one that leaves by an exception or a longjmp loses its own problem only.
#pragma once

#include <memory>

#include "adjoint/adjoint_call.hpp"
#include "adjoint/adjoint_problem.hpp"

namespace smoothdae::daspk31 {

/// The call's arrays must hold the chain of statistics.
void pause_problem(const AdjointCall& call, std::unique_ptr<AdjointProblem> problem);

/// Null if the arrays name none, or are a copy from before its last call.
std::unique_ptr<AdjointProblem> take_paused_problem(const AdjointCall& call);

/// Frees the problem that was last paused in this RWORK, if there is one.
void drop_paused_problem(const AdjointCall& call);

}  // namespace smoothdae::daspk31
