#include "tool/over_problems.hpp"

#include <cmath>
#include <utility>

#include "harness/measures.hpp"

namespace smoothdae::testset {

OverProblems::OverProblems(std::string name, Average average, Worst worst)
    : name_(std::move(name)), average_(average), worst_(worst) {}

void OverProblems::add(std::string_view problem, std::optional<double> value) {
  if (!value) {
    return;
  }
  values_.push_back(*value);
  if (!worst_value_ || badness(*value) > badness(*worst_value_)) {
    worst_value_ = value;
    worst_problem_ = std::string(problem);
  }
}

void OverProblems::append_to(Figures& figures) const {
  if (average_ == Average::median) {
    figures.emplace_back("median_" + name_, cell(median(values_)));
  } else {
    figures.emplace_back("geometric_mean_" + name_, cell(geometric_mean(values_)));
  }
  figures.emplace_back("worst_" + name_, cell(worst_value_));
  figures.emplace_back("worst_" + name_ + "_problem", worst_problem_);
}

double OverProblems::badness(double value) const {
  if (worst_ == Worst::furthest_from_one) {
    return std::abs(value - 1);
  }
  return worst_ == Worst::largest ? value : -value;
}

// Ratios range over decades, which medians of digits do not.
Cell OverProblems::cell(std::optional<double> value) const {
  return average_ == Average::median ? fixed(value, 2) : rounded(value);
}

}  // namespace smoothdae::testset
