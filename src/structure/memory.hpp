// The result of an analysis, a reduction or a partition when the memory runs out.
#pragma once

#include <cstddef>
#include <string>

#include "problem/memory.hpp"
#include "smoothdae/structure/analysis.hpp"

namespace smoothdae::structure {

/// Returns work(), whose result starts with a status and a message.
template <class Work>
auto catch_out_of_memory(std::size_t equations, Work work) {
  return problem::unless_memory_runs_out(work, [=] {
    return decltype(work()){Status::failed, "there is no memory for the structure of " +
                                                std::to_string(equations) + " equations"};
  });
}

}  // namespace smoothdae::structure
