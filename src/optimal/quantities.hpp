// The numbers of a Design in one list, and the optimiser's scaled variables for the free ones.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "smoothdae/optimal/problem.hpp"

namespace smoothdae::optimal {

/// One number of a design. Its variable x gives the value origin + scale x, or origin exp(scale x).
struct Quantity {
  double origin = 0;
  double scale = 1;
  Bounds bounds{};
  bool logarithmic = false;
  /// The index of its variable. It has none if its bounds leave no choice.
  std::optional<std::size_t> variable{};

  [[nodiscard]] double value_at(double x) const;
  [[nodiscard]] double x_of(double value) const;
  [[nodiscard]] Bounds bounds_of_x() const { return {x_of(bounds.lower), x_of(bounds.upper)}; }
};

/// How many values of the control belong to the intervals before that one alone.
inline std::size_t values_before(const Control& control, std::size_t interval) {
  return interval * static_cast<std::size_t>(control.degree + (control.continuous ? 0 : 1));
}

inline std::size_t value_count(const Control& control, std::size_t intervals) {
  return values_before(control, intervals) + (control.continuous ? 1 : 0);
}

/// The parameters come first, then the values of each control, and then the durations. Arguments
/// named `values` have one entry for each quantity.
class Quantities {
 public:
  Quantities(const Problem& problem, std::size_t intervals);

  [[nodiscard]] const Quantity& operator[](std::size_t i) const { return all_[i]; }
  [[nodiscard]] std::size_t size() const { return all_.size(); }
  [[nodiscard]] std::size_t first_of_control(std::size_t c) const { return control_starts_[c]; }
  [[nodiscard]] std::size_t of_duration(std::size_t stage) const {
    return control_starts_.back() + stage;
  }

  [[nodiscard]] std::size_t variables() const { return free_.size(); }
  [[nodiscard]] std::size_t of_variable(std::size_t variable) const { return free_[variable]; }

  /// The values of all quantities. Entries of x beyond the design's variables are ignored.
  [[nodiscard]] std::vector<double> values_at(ConstVector x) const;
  /// The derivative of quantity i with respect to its variable.
  [[nodiscard]] double rate_at(ConstVector values, std::size_t i) const {
    return all_[i].logarithmic ? all_[i].scale * values[i] : all_[i].scale;
  }
  /// The values that lie that share of the way from x = 0 to these.
  [[nodiscard]] std::vector<double> on_the_way_to(ConstVector values, double share) const;
  /// The variables of a guess, moved inside their bounds.
  [[nodiscard]] std::vector<double> x_of(const Design& guess) const;
  /// Sorts the values into the fields of a design.
  [[nodiscard]] Design design_of(const std::vector<double>& values) const;

 private:
  void add(double origin, const Bounds& bounds, std::optional<double> scale,
           bool logarithmic = false);

  std::vector<Quantity> all_;
  std::vector<std::size_t> free_;
  std::vector<std::size_t> control_starts_;  // A last entry says where the durations start.
};

}  // namespace smoothdae::optimal
