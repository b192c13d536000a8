#include "control/names.hpp"

#include <algorithm>
#include <array>
#include <limits>

namespace smoothdae {
namespace {

constexpr std::array<std::string_view, 7> known_names = {"h211b",  "pi42",  "h110",   "classic",
                                                         "h211pi", "h312b", "h312pid"};
constexpr std::array<Controller (*)(), known_names.size()> makers = {
    Controller::h211b,  Controller::pi42,  Controller::h110,   Controller::classic,
    Controller::h211pi, Controller::h312b, Controller::h312pid};

// Not std::tolower, whose answer depends on the host program's locale.
char lower_case(char letter) {
  return letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter - 'A' + 'a') : letter;
}

}  // namespace

Controller Controller::h211b() {
  return {.steps = h211b_filter};
}

Controller Controller::pi42() {
  return {.steps = pi42_filter};
}

Controller Controller::h110() {
  return {.steps = h110_filter};
}

Controller Controller::h211pi() {
  return {.steps = h211pi_filter};
}

Controller Controller::h312b() {
  return {.steps = h312b_filter};
}

Controller Controller::h312pid() {
  return {.steps = h312pid_filter};
}

Controller Controller::classic() {
  return {.steps = ClassicSteps{},
          .order = OrderChoice::classic,
          .newton = NewtonMode::classic,
          .set_point = 0.5,
          .newton_tolerance = control::daspk_newton_tolerance,
          .anticipation = 0,
          .caution = 1,
          .proportionality = 0,
          .resolution = std::numeric_limits<double>::infinity()};
}

std::optional<Controller> Controller::named(std::string_view name) {
  if (const auto place = control::place_of(name)) {
    return control::controller_at(*place);
  }
  return std::nullopt;
}

std::span<const std::string_view> Controller::names() {
  return known_names;
}

namespace control {

std::string_view trimmed(std::string_view text) {
  constexpr std::string_view white_space = " \t\r\n";
  const std::size_t first = text.find_first_not_of(white_space);
  if (first == std::string_view::npos) {
    return {};
  }
  return text.substr(first, text.find_last_not_of(white_space) + 1 - first);
}

std::optional<std::size_t> place_of(std::string_view name) {
  for (std::size_t place = 0; place < known_names.size(); ++place) {
    if (std::ranges::equal(trimmed(name), known_names[place], {}, lower_case)) {
      return place;
    }
  }
  return std::nullopt;
}

Controller controller_at(std::size_t place) {
  return makers.at(place)();
}

std::string list_of_names() {
  std::string list;
  for (const std::string_view name : known_names) {
    list += list.empty() ? "" : ", ";
    list += name;
  }
  return list;
}

}  // namespace control
}  // namespace smoothdae
