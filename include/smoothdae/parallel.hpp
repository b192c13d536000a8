// Sharing the directions of a problem, or the members of an ensemble, among ranks. Every rank
// states the whole problem and holds the whole state. To share the state, see Problem::ranks.
// Empty Ranks stand for this process alone.
#pragma once

#include <cstddef>
#include <vector>

#include "smoothdae/detail/export.h"
#include "smoothdae/ensemble.hpp"
#include "smoothdae/ranks.hpp"
#include "smoothdae/solver.hpp"

namespace smoothdae {

/// Each rank solves own_share() of the problem, with steps of its own, and then all return the
/// same: the state and the counts of rank 0, with the sensitivities along all directions. If a rank
/// fails, or a callback throws there, all return that failure with the outputs that all have
/// reached. Only the record is each rank's own.
[[nodiscard]] SMOOTHDAE_EXPORT Result solve(const Problem& problem,
                                            const std::vector<double>& times,
                                            const Options& options, const Ranks& ranks);

/// Of P ranks, rank r keeps the directions r, r + P, r + 2 P and so on, which may be none.
[[nodiscard]] SMOOTHDAE_EXPORT Problem own_share(Problem problem, const Ranks& ranks);

/// For solvers of own_share() that have been advanced to the same time or event. Every rank calls
/// it, and gets the same status, with the state and all sensitivities in Result::last.
[[nodiscard]] SMOOTHDAE_EXPORT Result gather(const Solver& solver, const Ranks& ranks);

/// Members are dealt out like directions, and every rank returns all results. They are those of one
/// process, bit for bit, except that a callback which throws makes its member end as `stopped`.
[[nodiscard]] SMOOTHDAE_EXPORT std::vector<Result> solve_ensemble(
    const Problem& problem, const std::vector<Member>& members, const std::vector<double>& times,
    const Options& options, const Ranks& ranks, std::size_t threads = 1);

}  // namespace smoothdae
