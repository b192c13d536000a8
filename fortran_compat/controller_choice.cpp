#include "controller_choice.hpp"

#include <atomic>
#include <cstdlib>
#include <limits>
#include <string>
#include <string_view>

#include "control/names.hpp"
#include "input_checks.hpp"
#include "support/support.h"

namespace smoothdae::legacy {
namespace {

constexpr std::size_t not_set = std::numeric_limits<std::size_t>::max();

std::atomic<std::size_t>& set_by_program() {
  static std::atomic<std::size_t> place = not_set;
  return place;
}

Message unknown_name(std::string_view source, std::string_view name) {
  return {unknown_controller, "The controllers are " + control::list_of_names() + ", but " +
                                  std::string(source) + " \"" + std::string(name) + "\"."};
}

}  // namespace

std::variant<std::size_t, Message> chosen_controller() {
  if (const std::size_t place = set_by_program(); place != not_set) {
    return place;
  }
  const char* variable = std::getenv("SMOOTHDAE_CONTROLLER");  // NOLINT(concurrency-mt-unsafe)
  const std::string_view name = control::trimmed(variable != nullptr ? variable : "");
  if (name.empty()) {
    return std::size_t{0};
  }
  if (const auto place = control::place_of(name)) {
    return *place;
  }
  return unknown_name("SMOOTHDAE_CONTROLLER is", name);
}

}  // namespace smoothdae::legacy

void smoothdae_set_controller_(const char* name, int* ierr, size_t name_length) {
  namespace control = smoothdae::control;
  namespace legacy = smoothdae::legacy;
  // Older compilers pass the length as an int, leaving the upper half undefined.
  const std::string_view given = control::trimmed({name, static_cast<unsigned>(name_length)});
  const auto place = given.empty() ? legacy::not_set : control::place_of(given);
  *ierr = place ? 0 : 1;
  if (place) {
    legacy::set_by_program() = *place;
  } else {
    legacy::Voice().print(legacy::unknown_name("SMOOTHDAE_SET_CONTROLLER was given", given));
  }
}
