// The input checks, in the originals' order and with their numbers. Each function returns the
// message of the first that fails.
#pragma once

#include <optional>

#include "call.hpp"
#include "messages.hpp"
#include "work_arrays.hpp"

namespace smoothdae::legacy {

using InputError = std::optional<Message>;

/// The numbers of the input errors that the originals do not have.
enum OwnInputError {
  no_such_rank = 101,  // Only a warning.
  unknown_controller = 102,
  not_finite = 103,
  cannot_continue = 104,
  negative_length = 105,
  out_of_memory = 106,
  no_sparse_run_time = 107,
  no_derived_quantities = 108,
  bad_memory_setting = 110,
};

/// On the way it reports the minimum lengths in IWORK, and uses RWORK as scratch.
InputError check_first_call(const Call& call);

InputError check_continuation(const Call& call, const StoredProblem& problem);

/// Whether INFO is in range from that index on.
InputError check_info_ranges(const Call& call, int from);

Message illegal_info(int index);
Message illegal_initial_weight();

}  // namespace smoothdae::legacy
