// The polynomial through the last solution values, as modified divided differences:
//
//   phi[0] = y[n],   phi[i] = psi[0] ... psi[i-1] y[t[n], ..., t[n-i]].
//
// Only an accepted step changes it, so a failed attempt or an exception needs no undoing.
#pragma once

#include <cstddef>
#include <span>

#include "bdf/formula.hpp"

namespace smoothdae::bdf {

class History {
 public:
  /// `storage` holds one vector of `size` entries more than the highest order to be used.
  History(Grid& grid, std::span<double> storage, std::size_t size)
      : grid_(grid), storage_(storage), size_(size) {}

  /// `direction` is 1 or -1.
  void start(double t, std::span<const double> y, std::span<const double> yp, double direction);

  /// Before the first step, puts another slope in place of the one given to start().
  void set_slope(std::span<const double> yp);

  void predict(const Formula& formula, std::span<double> y, std::span<double> yp) const;

  /// Takes in the step whose solution is the prediction plus `correction`.
  void advance(const Formula& formula, std::span<const double> correction);

  /// Moves entry j of the polynomial to that value.
  void set_value(std::size_t j, double value) { phi(0)[j] = value; }
  /// Adds v (value + slope (t - t[n])) to the polynomial.
  void add_line(std::span<const double> v, double value, double slope);
  /// Makes entry j of the polynomial a constant.
  void hold_still(std::size_t j);

  /// Evaluates the polynomial of the last step's order, and its derivative.
  void interpolate(double t, std::span<double> y, std::span<double> yp) const;

  [[nodiscard]] const Grid& grid() const { return grid_; }
  [[nodiscard]] std::span<const double> difference(std::size_t i) const { return phi(i); }
  /// Whether difference(order + 1) is known, which an estimate at order + 1 needs.
  [[nodiscard]] bool reaches_beyond(int order) const;

 private:
  [[nodiscard]] std::span<double> phi(std::size_t i) const {
    return storage_.subspan(i * size_, size_);
  }
  [[nodiscard]] bool has_room_for(std::size_t i) const { return i * size_ < storage_.size(); }
  void combine(const Formula::Coefficients& values, const Formula::Coefficients& slopes,
               std::size_t degree, std::span<double> y, std::span<double> yp) const;

  Grid& grid_;
  std::span<double> storage_;
  std::size_t size_;
};

}  // namespace smoothdae::bdf
