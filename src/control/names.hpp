// The table of named controllers, for the interfaces that pick one by name.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "smoothdae/controller.hpp"

namespace smoothdae::control {

/// DASPK's tolerance for Newton's iteration, and our fallback where noise rules out a tighter one.
inline constexpr double daspk_newton_tolerance = 0.33;

/// Without the white space at either end.
std::string_view trimmed(std::string_view text);

/// The place of a name in Controller::names(). Legacy work arrays store it, so places never change.
std::optional<std::size_t> place_of(std::string_view name);

Controller controller_at(std::size_t place);

/// "h211b, pi42, ...", for messages.
std::string list_of_names();

}  // namespace smoothdae::control
