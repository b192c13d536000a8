// Words from the command line, as values. Each function throws UsageError for a word it cannot use.
#pragma once

#include <cstddef>
#include <stdexcept>
#include <string>
#include <vector>

#include "problems/sensitivity_problem.hpp"
#include "problems/test_problem.hpp"

namespace smoothdae::testset {

class UsageError : public std::invalid_argument {
 public:
  using std::invalid_argument::invalid_argument;
};

/// Takes 1e-6, 1E-6, 0.000001 and Fortran's 1d-6.
double parse_tolerance(const std::string& option, const std::string& word);

/// The names as the library spells them, each once. A word may hold several, with commas between.
std::vector<std::string> parse_controllers(const std::vector<std::string>& words);

/// Each once. No name means all.
std::vector<const TestProblem*> parse_problems(const std::vector<std::string>& words);

/// The places of those names among the ones that a study offers.
std::vector<std::size_t> parse_places(const std::vector<std::string>& words,
                                      const std::vector<std::string>& offered);

/// The same as problems.
template <class Case = SensitivityProblem>
std::vector<Case> parse_cases(const std::vector<std::string>& words,
                              const std::vector<Case>& offered) {
  std::vector<std::string> names;
  names.reserve(offered.size());
  for (const Case& problem : offered) {
    names.push_back(problem.name);
  }
  std::vector<Case> chosen;
  for (const std::size_t place : parse_places(words, names)) {
    chosen.push_back(offered[place]);
  }
  return chosen;
}

}  // namespace smoothdae::testset
