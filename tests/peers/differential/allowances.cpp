#include "allowances.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>

namespace smoothdae::peers {
namespace {

// Octave's DDASRT demands 3 NG words that the original does not check for and we do not use.
void add_words_for_roots(Request& r) {
  r.spare_reals += 3 * r.ng;
}

// Octave's DDASSL and DDASRT demand a word for the step limit even if none is given.
void add_word_for_step_limit(Request& r) {
  r.spare_integers += r.is_daspk() || r.has_step_limit() ? 0 : 1;
}

// In step mode the original DDASRT returns roots past TOUT and skips that output. We must give
// what it gives in interval mode.
void avoid_roots_past_tout(Request& r) {
  if (r.ng > 0 && r.info[step_mode] == 1) {
    r.info[step_mode] = 0;
  }
}

// The original DDASSL and DDASRT retry a rejected first step with a prediction for the old size,
// which can cost far more than the tolerance. Only we are given an H0 that is much too long.
void avoid_rejected_first_step(Request& r) {
  if (!r.is_daspk()) {
    r.h0 = std::clamp(r.h0, -1e-4, 1e-4);
  }
}

// At TOUT = TSTOP, round-off decides whether the last step reaches TOUT or ends just short.
bool ended_just_short_of_tstop(const Request& r, const Return& got) {
  return got.idid == 2 && r.has(stop_time) && r.tout == r.tstop && got.tn() != r.tstop;
}

// A step that ended exactly on TOUT, but in an earlier call, is reported as a step by DDASSL,
// DDASRT and Octave's older DDASPK.
bool earlier_step_ended_on_tout(const Request& r, const Return& got) {
  return got.idid == 1 && got.new_steps == 0 && got.tn() == r.tout;
}

}  // namespace

Request for_octave(Request request) {
  add_words_for_roots(request);
  add_word_for_step_limit(request);
  avoid_roots_past_tout(request);
  avoid_rejected_first_step(request);
  return request;
}

int settled_idid(const Request& request, const Return& got) {
  const bool at_tout =
      ended_just_short_of_tstop(request, got) || earlier_step_ended_on_tout(request, got);
  return at_tout ? 3 : got.idid;
}

Return without_false_singularity(const Request& request, Return theirs) {
  const bool refuses = request.fault == Fault::res_refuses;
  if (request.is_daspk() || theirs.idid != -8 || !(refuses || request.fault == Fault::res_stops)) {
    return theirs;
  }
  theirs.idid = refuses ? -10 : -11;
  const int dasrt_message = refuses ? 675 : 680;
  theirs.message = request.solver == Solver::dasrt ? dasrt_message : theirs.idid;
  return theirs;
}

double excused_yprime_error(const Request& request, const Return& theirs, double weight) {
  if (theirs.idid != 4) {
    return 0;
  }
  // At a root, DDASRT leaves YPRIME at the end of the step. We interpolate it.
  if (request.solver == Solver::dasrt) {
    return std::numeric_limits<double>::infinity();
  }
  // DDASPK keeps a guess whose error moves Y by less than its weight in the step of RWORK(7).
  // We take one last Newton step.
  return request.info[initial_values] == 1 ? weight / std::abs(theirs.rwork[7]) : 0;
}

bool only_we_found_initial_values(const Request& request, const Answer& ours,
                                  const Answer& theirs) {
  return request.fault == Fault::none && !ours.returns.empty() && !theirs.returns.empty() &&
         ours.returns.front().idid > 0 && theirs.returns.front().idid == -12;
}

bool octave_stopped_short_of_a_root(const Request& request, const Answer& ours,
                                    const Answer& theirs) {
  const auto is_root_at_tstop = [&](const Root& root) { return root.t == request.tstop; };
  return std::ranges::any_of(request.problem.roots, is_root_at_tstop) && !ours.returns.empty() &&
         !theirs.returns.empty() && ours.returns.back().idid == 4 &&
         ended_just_short_of_tstop(request, theirs.returns.back());
}

Request with_consistent_values(Request request) {
  const Problem& problem = request.problem;
  for (int i = 0; i < request.neq; ++i) {
    request.y[static_cast<std::size_t>(i)] = problem.solution(i, problem.start);
    request.yprime[static_cast<std::size_t>(i)] = problem.slope(i, problem.start);
  }
  return request;
}

}  // namespace smoothdae::peers
