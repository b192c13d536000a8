// How a legacy program picks its controller: by the setter, or else by SMOOTHDAE_CONTROLLER.
#pragma once

#include <cstddef>
#include <variant>

#include "messages.hpp"

namespace smoothdae::legacy {

/// The controller's place in the table of names, or what is wrong with the variable.
std::variant<std::size_t, Message> chosen_controller();

}  // namespace smoothdae::legacy
