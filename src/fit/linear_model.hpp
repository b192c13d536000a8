// The least-squares problem that stands for the cost near one point, and its steps.
//
// It is stated in scaled variables x, which are zero at the point. A unit of x is a change that
// matters: a factor e for a logarithmic parameter, and its size for any other, but never more than
// would change the fitted values by their own size. Scales from the columns alone, as in MINPACK,
// would let a parameter that has little effect run off to where it has none.
#pragma once

#include <span>
#include <vector>

#include "fit/cost.hpp"
#include "linear/dense_algebra.hpp"

namespace smoothdae::fitting {

using Step = std::vector<double>;

class LinearModel {
 public:
  /// `magnitudes` are the sizes of the parameters, or zero where none is known. The rows count as
  /// the cost makes them.
  LinearModel(const Runs& runs, const Point& point, const Cost& cost, ConstVector magnitudes);

  /// The step that minimises the model within the bounds and within that 2-norm.
  [[nodiscard]] Step step(double radius) const;
  /// By how much the model expects the cost to fall.
  [[nodiscard]] double gain(const Step& step) const;
  /// The largest change of a fitted value, relative to its size.
  [[nodiscard]] double effect(const Step& step) const;
  [[nodiscard]] std::vector<double> values_after(const Step& step) const;
  /// The derivative of a parameter by its x.
  [[nodiscard]] double rate(std::size_t j) const { return rates_[j]; }

  /// The model resolves the span of `directions`, and none of `flat`, which completes it.
  struct Spectrum {
    /// Orthonormal columns, each with the change of the residuals along it, in falling order.
    linear::DenseMatrix directions{};
    std::vector<double> slopes{};
    std::vector<Step> flat{};
  };
  /// Over all parameters that are not fixed.
  [[nodiscard]] Spectrum spectrum() const;

 private:
  using Indices = std::vector<std::size_t>;
  struct Decomposition {
    linear::Svd svd;
    linear::DenseMatrix dependent;  // Rows that span the null space.
  };

  void choose_the_scale(std::size_t j, ConstVector factors, double magnitude);
  [[nodiscard]] Decomposition decompose(const Indices& free) const;
  [[nodiscard]] Step minimum_over(const Indices& free, Step step, double radius) const;
  [[nodiscard]] std::vector<double> product_with(const Step& step) const;

  std::span<const FitParameter> parameters_;
  const Point& point_;
  std::vector<double> rates_;
  std::vector<Bounds> room_;  // The bounds of x.
  Indices effective_;         // The parameters whose effect exceeds the integration's error.
  // The model is |c + R x|^2, with the triangular factor of the weighted Jacobian.
  linear::DenseMatrix r_;
  std::vector<double> c_;
};

}  // namespace smoothdae::fitting
