// An optimisation as a sequence of rounds, each a run of the optimiser from the last design.
//
// A further round follows if the ending is in doubt, if the path passes its bounds between the
// points that the optimiser has seen, or if a parameter has lost its effect.
#pragma once

#include "smoothdae/optimal/result.hpp"

namespace smoothdae::optimal {

Result solve_in_rounds(const Problem& problem, const Optimizer& optimiser, const Options& options);

inline bool was_interrupted(const Result& result) {
  return result.status == Status::stopped || result.status == Status::cancelled ||
         result.status == Status::out_of_memory;
}

}  // namespace smoothdae::optimal
