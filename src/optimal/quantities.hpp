// The numbers of a Design in one list, and the optimiser's variables for those that are free.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "smoothdae/optimal/problem.hpp"

namespace smoothdae::optimal {

/// Its variable x gives the value origin + scale x, or origin exp(scale x).
struct Quantity {
  double origin = 0;
  double scale = 1;
  Bounds bounds{};
  bool logarithmic = false;
  /// It has none if its bounds leave no choice.
  std::optional<std::size_t> variable{};

  [[nodiscard]] double value_at(double x) const;
  [[nodiscard]] double x_of(double value) const;
  /// d value / dx
  [[nodiscard]] double rate_at(double value) const { return logarithmic ? scale * value : scale; }
  [[nodiscard]] Bounds bounds_of_x() const { return {x_of(bounds.lower), x_of(bounds.upper)}; }
};

/// The parameters come first, then the values of each control, and then the durations.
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

  /// Of all quantities, from the start of x.
  [[nodiscard]] std::vector<double> values_at(ConstVector x) const;
  /// The values that lie that share of the way from x = 0 to these.
  [[nodiscard]] std::vector<double> on_the_way_to(ConstVector values, double share) const;
  /// The variables of a guess, moved inside their bounds.
  [[nodiscard]] std::vector<double> x_of(const Design& guess) const;
  /// Sorts a number for each quantity into its field.
  [[nodiscard]] Design design_of(const std::vector<double>& numbers) const;

 private:
  void add(double origin, const Bounds& bounds, std::optional<double> scale,
           bool logarithmic = false);

  std::vector<Quantity> all_;
  std::vector<std::size_t> free_;
  std::vector<std::size_t> control_starts_;  // With one more, where the durations start.
};

}  // namespace smoothdae::optimal
