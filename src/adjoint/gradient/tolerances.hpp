// The error weights of the backward run, which follow from those of the forward one.
//
// An error e in mu[j] changes the objective by e times a change of y[j], and one in q[i] likewise.
// So each objective gets one absolute tolerance, the uncertainty that atol adds to it in one step,
// and mu and q share that in proportion to the sizes of their variables. No weight depends on the
// units of the equations, the variables or the objective.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "adjoint/gradient/forward_point.hpp"
#include "adjoint/model.hpp"
#include "smoothdae/options.hpp"

namespace smoothdae::adjoint {

class AdjointTolerances {
 public:
  AdjointTolerances(const Layout& layout, const Options& options, double factor,
                    ForwardPoint& point);

  /// Takes note of the gradient of a term at the point, which counts `length` times.
  void note(std::size_t objective, const Partials& gradient, double length);
  /// And of the value of an integral.
  void note(std::size_t objective, double integral);

  /// For products that come from differences: the run is not to chase their noise.
  void allow_for_differences();

  void weigh(std::span<const double> whole, double h, std::span<double> weights) const;

  /// See ResidualProducts::measure_rows().
  std::vector<double> rows_by_y;
  std::vector<double> rows_by_yp;

 private:
  Layout layout_;
  const Options& options_;
  double factor_;
  double rtol_;
  ForwardPoint& point_;
  std::vector<double> uncertainties_;
};

}  // namespace smoothdae::adjoint
