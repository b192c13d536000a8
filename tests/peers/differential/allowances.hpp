// The differences from Octave's solvers that are allowed, in what they are asked or what they
// answer. Where no answer can be compared, scenario.cpp and mistakes.cpp avoid the case and say
// why.
#pragma once

#include "driver.hpp"
#include "request.hpp"

namespace smoothdae::peers {

/// The request that means to Octave's solver what this one means to ours.
Request for_octave(Request request);

/// IDID, with the values that depend on the steps made one.
int settled_idid(const Request& request, const Return& got);

/// When RES fails at the start of a step, Octave's DDASSL and DDASRT may report a singular matrix,
/// depending on what was left on the stack. This puts in what their manuals promise.
Return without_false_singularity(const Request& request, Return theirs);

/// How far Octave's YPRIME may be off for reasons that do not apply to ours, given Y's weight.
double excused_yprime_error(const Request& request, const Return& theirs, double weight);

/// If round-off ends Octave's last step just short of TSTOP, a root exactly there comes a call
/// later than ours. The two are out of step from then on.
bool octave_stopped_short_of_a_root(const Request& request, const Answer& ours,
                                    const Answer& theirs);

/// Our search for initial values can succeed where the original's fails.
bool only_we_found_initial_values(const Request& request, const Answer& ours, const Answer& theirs);

/// The request with nothing left to find, which keeps Octave in the comparison after that.
Request with_consistent_values(Request request);

}  // namespace smoothdae::peers
