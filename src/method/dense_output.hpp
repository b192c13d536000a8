// The solution between the ends of steps.
//
// A method leaves its last step as the polynomial through the solution at a few times t[n], t[n-1],
// ..., in modified divided differences:
//
//   phi[0] = y[n],   phi[i] = psi[0] ... psi[i-1] y[t[n], ..., t[n-i]].
//
// For BDF these times are the ends of the last steps. For a collocation method they are its stages.
#pragma once

#include <array>
#include <cstddef>
#include <span>

#include "base/lanes.hpp"
#include "control/order_rules.hpp"

namespace smoothdae::method {

inline constexpr auto highest_degree = static_cast<std::size_t>(control::highest_order);

/// The times that the polynomial passes through.
struct Grid {
  double t = 0;       ///< t[n], the farthest time reached.
  double origin = 0;  ///< Where the run started.
  /// How far the true time lies beyond t, after steps too short for the spacing of doubles there.
  double remainder = 0;
  /// psi[i] = t[n] - t[n-1-i]. Before the first step psi[0] is 1 or -1, for the direction.
  std::array<double, highest_degree> psi{};
  int order = 0;  ///< The order of the last step, and 0 before the first.

  [[nodiscard]] double direction() const { return psi[0] < 0 ? -1 : 1; }
  [[nodiscard]] bool has_stepped() const { return order > 0; }
  void fields(auto& visit) { visit(t, origin, remainder, psi, order); }
};

/// The number of doubles in the history of a solution of that size.
inline std::size_t history_length(std::size_t size) {
  return (highest_degree + 1) * size;
}

/// A view of that polynomial, which follows the run as it steps.
class DenseOutput {
 public:
  using Coefficients = std::array<double, highest_degree + 1>;

  /// `history` holds the differences, of `size` entries each.
  DenseOutput(const Grid& grid, std::span<const double> history, std::size_t size)
      : grid_(grid), history_(history), size_(size) {}
  /// The same differences on another grid, such as a copy with a lower order.
  DenseOutput(const Grid& grid, const DenseOutput& other)
      : DenseOutput(grid, other.history_, other.size_) {}

  void interpolate(double t, std::span<double> y, std::span<double> yp) const;
  /// Stores y''. It is zero if the history is too short to tell.
  void second_derivative(double t, std::span<double> ypp) const;

  [[nodiscard]] const Grid& grid() const { return grid_; }
  /// The solution at the farthest time reached.
  [[nodiscard]] std::span<const double> last_value() const { return difference(0); }
  /// Whether t lies within the last step, as far as the rounding of its start can tell.
  [[nodiscard]] bool covers(double t) const;

  /// The signed length of the last step.
  [[nodiscard]] double last_step() const { return grid_.psi[0]; }
  [[nodiscard]] std::size_t degree() const { return static_cast<std::size_t>(grid_.order); }
  /// t[n-j], for j up to the degree.
  [[nodiscard]] double node(std::size_t j) const {
    return j == 0 ? grid_.t : grid_.t - grid_.psi[j - 1];
  }

 protected:
  /// Calls work(degree) with the degree as a constant, so that loops up to it can be unrolled.
  template <std::size_t candidate = highest_degree, class Work>
  static void with_constant(std::size_t degree, Work work) {
    if (candidate == 1 || degree == candidate) {
      work(std::integral_constant<std::size_t, candidate>());
    } else if constexpr (candidate > 1) {
      with_constant<candidate - 1>(degree, work);
    }
  }

  [[nodiscard]] std::span<const double> difference(std::size_t i) const {
    return history_.subspan(i * size_, size_);
  }
  [[nodiscard]] bool has_room_for(std::size_t i) const { return i * size_ < history_.size(); }
  /// y = sum of values[i] phi[i], and y' = sum of slopes[i] phi[i].
  void combine(const Coefficients& values, const Coefficients& slopes, std::size_t degree,
               std::span<double> y, std::span<double> yp) const;

 private:
  const Grid& grid_;
  std::span<const double> history_;
  std::size_t size_;
};

}  // namespace smoothdae::method
