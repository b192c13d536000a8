#include "tool/arguments.hpp"

#include <algorithm>
#include <locale>
#include <sstream>

#include "control/names.hpp"
#include "tool/table.hpp"

namespace smoothdae::testset {
namespace {

std::string list_of_problems() {
  std::string list;
  for (const TestProblem& problem : all_problems()) {
    append_item(list, std::string(problem.name));
  }
  return list;
}

UsageError unknown_problem(const std::string& word, const std::string& names) {
  return UsageError{"no problem is called \"" + word + "\"; the names are " + names};
}

std::string parse_controller(const std::string& word) {
  const auto place = control::place_of(word);
  if (!place) {
    throw UsageError("no controller is called \"" + word + "\"; the names are " +
                     control::list_of_names());
  }
  return std::string(Controller::names()[*place]);
}

template <class Item>
void add_once(std::vector<Item>& items, const Item& item) {
  if (std::ranges::find(items, item) == items.end()) {
    items.push_back(item);
  }
}

}  // namespace

double parse_tolerance(const std::string& option, const std::string& word) {
  std::string number(control::trimmed(word));
  std::ranges::replace(number, 'd', 'e');
  std::ranges::replace(number, 'D', 'e');
  std::istringstream text(number);
  text.imbue(std::locale::classic());
  double tol = 0;
  if (!(text >> tol) || !text.eof() || tol <= 0) {
    throw UsageError(option + " is \"" + word + "\", but must be a positive number such as 1e-6");
  }
  return tol;
}

std::vector<std::string> parse_controllers(const std::vector<std::string>& words) {
  std::vector<std::string> names;
  for (const std::string& word : words) {
    std::istringstream list(word + ",");
    for (std::string item; std::getline(list, item, ',');) {
      add_once(names, parse_controller(item));
    }
  }
  return names;
}

std::vector<const TestProblem*> parse_problems(const std::vector<std::string>& words) {
  std::vector<const TestProblem*> problems;
  for (const std::string& word : words) {
    const TestProblem* problem = find_problem(control::trimmed(word));
    if (problem == nullptr) {
      throw unknown_problem(word, list_of_problems());
    }
    add_once(problems, problem);
  }
  if (words.empty()) {
    for (const TestProblem& problem : all_problems()) {
      problems.push_back(&problem);
    }
  }
  return problems;
}

std::vector<std::size_t> parse_places(const std::vector<std::string>& words,
                                      const std::vector<std::string>& offered) {
  std::string names;
  for (const std::string& name : offered) {
    append_item(names, name);
  }
  std::vector<std::size_t> places;
  for (const std::string& word : words.empty() ? offered : words) {
    const auto found = std::ranges::find_if(
        offered, [&](const std::string& name) { return is_called(name, control::trimmed(word)); });
    if (found == offered.end()) {
      throw unknown_problem(word, names);
    }
    add_once(places, static_cast<std::size_t>(found - offered.begin()));
  }
  return places;
}

}  // namespace smoothdae::testset
