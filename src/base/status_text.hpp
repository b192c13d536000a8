// Failures in words, for every interface.
#pragma once

#include <string_view>

#include "smoothdae/status.hpp"

namespace smoothdae::inline base {

/// What happened, as a clause that fits one line of a legacy message.
std::string_view cause_of(Status status);

}  // namespace smoothdae::inline base
