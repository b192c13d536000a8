// Sums up one figure over the problems: its typical value, and the problem on which it is worst.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "tool/table.hpp"

namespace smoothdae::testset {

enum class Average { median, geometric_mean };
enum class Worst { largest, smallest, furthest_from_one };

class OverProblems {
 public:
  OverProblems(std::string name, Average average, Worst worst);

  /// A problem that lacks the figure is left out.
  void add(std::string_view problem, std::optional<double> value);

  /// Appends median_NAME or geometric_mean_NAME, worst_NAME, and worst_NAME_problem.
  void append_to(Figures& figures) const;

  /// How many problems have the figure.
  [[nodiscard]] Cell problems() const { return count(values_.size()); }
  [[nodiscard]] const std::vector<double>& values() const { return values_; }

 private:
  [[nodiscard]] double badness(double value) const;
  [[nodiscard]] Cell cell(std::optional<double> value) const;

  std::string name_;
  Average average_;
  Worst worst_;
  std::vector<double> values_;
  std::optional<double> worst_value_;
  Cell worst_problem_;
};

}  // namespace smoothdae::testset
