// The past of a BDF run: the polynomial through its last values, which each step moves on.
//
// A failed attempt leaves it alone, so neither that nor an exception needs any undoing. Apart from
// accepted steps, only a move back into the model's domain and a new mesh change it.
#pragma once

#include <cstddef>
#include <span>

#include "method/bdf/formula.hpp"
#include "method/dense_output.hpp"

namespace smoothdae::method::bdf {

class History : public DenseOutput {
 public:
  /// `storage` holds one vector of `size` entries more than the highest order to be used.
  History(Grid& grid, std::span<double> storage, std::size_t size)
      : DenseOutput(grid, storage, size), grid_(grid), storage_(storage), size_(size) {}

  /// `direction` is 1 or -1.
  void start(double t, std::span<const double> y, std::span<const double> yp, double direction);

  /// Before the first step, puts another slope in place of the one given to start().
  void set_slope(std::span<const double> yp);

  void predict(const Formula& formula, std::span<double> y, std::span<double> yp) const;

  /// Takes in the step whose solution is the prediction plus `correction`.
  void advance(const Formula& formula, std::span<const double> correction);

  /// Adds v (value + slope (t - t[n])) to the polynomial.
  void add_line(std::span<const double> v, double value, double slope);
  /// Makes entry j of the polynomial a constant.
  void hold_still(std::size_t j);

  using DenseOutput::difference;
  [[nodiscard]] std::span<double> phi(std::size_t i) { return storage_.subspan(i * size_, size_); }
  /// Whether difference(order + 1) is known, which an estimate at order + 1 needs.
  [[nodiscard]] bool reaches_beyond(int order) const;

 private:
  Grid& grid_;
  std::span<double> storage_;
  std::size_t size_;
};

}  // namespace smoothdae::method::bdf
