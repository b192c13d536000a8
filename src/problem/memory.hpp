// Whether a job fits into the memory, and what is said if it does not.
//
// A job whose size is known is refused before any work, as Status::invalid_input. If the memory
// runs out later all the same, the call ends with Status::out_of_memory.
#pragma once

#include <cstddef>
#include <new>
#include <string>
#include <vector>

#include "base/complaints.hpp"
#include "smoothdae/problem.hpp"
#include "smoothdae/result.hpp"

namespace smoothdae::problem {

/// Whether the machine has that many bytes, and the limits of this process leave room for them.
/// Sizes are doubles, in which no product overflows.
bool memory_holds(double bytes);

/// "there is no memory for `what` (so many MB or more)"
std::string no_memory_for(const std::string& what, double bytes);

/// The least that a Solver of this problem takes.
double bytes_for(const Problem& problem);
/// Names the largest part of that.
std::string no_memory_for(const Problem& problem);

/// What a copy of the state takes.
double bytes_for(const State& state);

/// Refuses `count` outputs of that size if they cannot be held.
Complaint check_room_for_outputs(std::size_t count, double bytes_of_each);

/// Memory that is held while results pile up. They outlive a std::bad_alloc, and this does not, so
/// there is room for the message then.
class Reserve {
 public:
  Reserve() { bytes_.reserve(1000); }

 private:
  std::vector<std::byte> bytes_;
};

/// Returns work(), or otherwise() if the memory runs out. Where other ranks wait for this one in
/// the middle of the work, a return would leave them waiting for ever, so the exception goes on.
template <class Work, class Otherwise>
auto unless_memory_runs_out(Work work, Otherwise otherwise, bool others_wait = false)
    -> decltype(work()) {
  try {
    return work();
  } catch (const std::bad_alloc&) {
    if (others_wait) {
      throw;
    }
    return otherwise();
  }
}

}  // namespace smoothdae::problem
