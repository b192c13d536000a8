// A DAE's equations with their derivatives, as functions of its variables with theirs.
//
// Equation i has the derivatives 0 to c[i], and variable j those from 0 to d[j]. Each is listed
// with the undifferentiated ones first, so that the original variables keep their places.
#pragma once

#include <cstddef>
#include <vector>

#include "smoothdae/structure/reduction.hpp"
#include "structure/examined.hpp"

namespace smoothdae::structure {

/// Where the k-th derivative of each of some things stands in such a list.
class Places {
 public:
  explicit Places(const std::vector<int>& orders);

  [[nodiscard]] std::size_t size() const { return size_; }
  std::size_t operator()(std::size_t thing, int k) const {
    return k == 0 ? thing : first_derivative_[thing] + static_cast<std::size_t>(k - 1);
  }

 private:
  std::vector<std::size_t> first_derivative_;
  std::size_t size_;
};

class DerivativeArray {
 public:
  DerivativeArray(const Problem& problem, SeriesResidual residual, const Examined& examined);

  [[nodiscard]] const Offsets& offsets() const { return offsets_; }
  [[nodiscard]] const Places& variables() const { return variables_; }
  [[nodiscard]] const Places& equations() const { return equations_; }

  Evaluation evaluate(double t, ConstVector derivatives, ConstVector p, Vector values);

  /// The original arguments of F within those.
  const Point& point_of(double t, ConstVector derivatives, ConstVector p);

  /// Entries of the system Jacobian J. By Griewank's lemma, J(i, j) is also the slope of derivative
  /// c[i] - k of equation i by derivative d[j] - k of variable j, for every k.
  Evaluation differentiate(const Point& at, Partials& jacobian) const {
    return jacobian.evaluate({}, derivative_, at);
  }

 private:
  SeriesResidual residual_;
  Derivative derivative_;
  Offsets offsets_;
  Places variables_;
  Places equations_;
  Point point_;
  std::vector<Series> y_;
  std::vector<Series> yp_;
  std::vector<Series> p_;
  std::vector<Series> r_;
};

/// Moves the derivatives of the variables onto all the equations, as little as it can. Returns why
/// it could not, or else nothing.
std::string make_consistent(DerivativeArray& array, const Examined& examined,
                            std::vector<double>& derivatives);

}  // namespace smoothdae::structure
