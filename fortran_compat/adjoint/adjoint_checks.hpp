// The input checks of DDASPKADJOINT. Each function returns the message of the first that fails.
#pragma once

#include <cstddef>
#include <string>
#include <variant>

#include "adjoint/adjoint_call.hpp"
#include "adjoint/adjoint_options.hpp"
#include "input_checks.hpp"

namespace smoothdae::daspk31 {

/// An error without a number, which goes to standard output as one line.
legacy::Message plain_error(std::string text);

/// Prints the error, and sets IDID.
void refuse(const AdjointCall& call, const legacy::Message& error);

legacy::InputError check_first_adjoint_call(const AdjointCall& call);

/// For a backward run that stands at time t. `first` is the call that started it.
legacy::InputError check_later_adjoint_call(const AdjointCall& call, const AdjointCall& first,
                                            const AdjointOptions& options, double t);

/// The bytes for the trajectory and its checkpoints, or what is wrong with the variable that sets
/// them.
std::variant<std::size_t, legacy::Message> memory_budget();

}  // namespace smoothdae::daspk31
