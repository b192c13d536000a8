// The derivative array of a DAE: its equations and their time derivatives, as functions of the
// variables and their time derivatives. It is evaluated by Taylor arithmetic.
//
// Equation i has the derivatives 0 to c[i], and variable j those from 0 to d[j]. Both lists start
// with the undifferentiated items, so that the original variables keep their indices.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "smoothdae/structure/reduction.hpp"
#include "structure/analysis.hpp"

namespace smoothdae::structure {

/// Gives the index in such a list of the k-th derivative of an equation or a variable.
class DerivativeLayout {
 public:
  explicit DerivativeLayout(const std::vector<int>& orders);

  [[nodiscard]] std::size_t size() const { return size_; }
  std::size_t operator()(std::size_t item, int k) const {
    return k == 0 ? item : first_derivative_[item] + static_cast<std::size_t>(k - 1);
  }

 private:
  std::vector<std::size_t> first_derivative_;
  std::size_t size_;
};

class DerivativeArray {
 public:
  DerivativeArray(const Problem& problem, SeriesResidual residual, const DaeStructure& dae);

  [[nodiscard]] const Offsets& offsets() const { return offsets_; }
  [[nodiscard]] const DerivativeLayout& variables() const { return variables_; }
  [[nodiscard]] const DerivativeLayout& equations() const { return equations_; }

  Evaluation evaluate(double t, ConstVector derivatives, ConstVector p, Vector values);

  /// Extracts the arguments (t, y, y', p) of F from the derivatives of the variables.
  const Point& point_of(double t, ConstVector derivatives, ConstVector p);

  /// Evaluates entries of the system Jacobian J. By Griewank's lemma, J(i, j) is the partial
  /// derivative of F[i]^(c[i] - k) with respect to y[j]^(d[j] - k), for every k.
  Evaluation differentiate(const Point& at, PartialDerivatives& jacobian) const {
    return jacobian.evaluate({}, derivative_, at);
  }

 private:
  SeriesResidual residual_;
  Derivative derivative_;
  Offsets offsets_;
  DerivativeLayout variables_;
  DerivativeLayout equations_;
  Point point_;
  std::vector<Series> y_;
  std::vector<Series> yp_;
  std::vector<Series> p_;
  std::vector<Series> r_;
};

/// Changes the derivatives of the variables as little as possible, so that they satisfy the whole
/// array. Returns the reason for a failure, or an empty string.
std::string make_consistent(DerivativeArray& array, const DaeStructure& dae,
                            std::vector<double>& derivatives);

}  // namespace smoothdae::structure
