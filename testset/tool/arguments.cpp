#include "tool/arguments.hpp"

#include <algorithm>
#include <locale>
#include <sstream>

#include "control/names.hpp"

namespace smoothdae::testset {
namespace {

std::string list_of_problems() {
  std::string list;
  for (const TestProblem& problem : all_problems()) {
    list += (list.empty() ? "" : ", ") + std::string(problem.name);
  }
  return list;
}

}  // namespace

double parse_tolerance(const std::string& word) {
  std::string number(control::trimmed(word));
  std::ranges::replace(number, 'd', 'e');
  std::ranges::replace(number, 'D', 'e');
  std::istringstream text(number);
  text.imbue(std::locale::classic());
  double tol = 0;
  if (!(text >> tol) || !text.eof() || tol <= 0) {
    throw UsageError("--tol is \"" + word + "\", but must be a positive number such as 1e-6");
  }
  return tol;
}

std::string parse_controller(const std::string& word) {
  const auto place = control::place_of(word);
  if (!place) {
    throw UsageError("no controller is called \"" + word + "\"; the names are " +
                     control::list_of_names());
  }
  return std::string(Controller::names()[*place]);
}

std::vector<const TestProblem*> parse_problems(const std::vector<std::string>& words) {
  std::vector<const TestProblem*> problems;
  for (const std::string& word : words) {
    problems.push_back(find_problem(control::trimmed(word)));
    if (problems.back() == nullptr) {
      throw UsageError("no problem is called \"" + word + "\"; the names are " +
                       list_of_problems());
    }
  }
  if (words.empty()) {
    for (const TestProblem& problem : all_problems()) {
      problems.push_back(&problem);
    }
  }
  return problems;
}

}  // namespace smoothdae::testset
