#include "structure/derivative_array.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "linear/vectors.hpp"

namespace smoothdae::structure {
namespace {

constexpr std::array<double, Series::size + 1> factorials = {1, 1, 2, 6, 24, 120, 720};

// Unlike NaN it vanishes under a factor of zero, and its powers do not overflow.
constexpr double absurd = 1e40;

}  // namespace

Places::Places(const std::vector<int>& orders) : size_(orders.size()) {
  for (const int order : orders) {
    first_derivative_.push_back(size_);
    size_ += static_cast<std::size_t>(order);
  }
}

DerivativeArray::DerivativeArray(const Problem& problem, SeriesResidual residual,
                                 const Examined& examined)
    : residual_(std::move(residual)),
      derivative_(problem.derivative),
      offsets_(examined.offsets),
      variables_(offsets_.d),
      equations_(offsets_.c),
      point_(examined.start),
      y_(problem.y0.size()),
      yp_(y_),
      r_(y_) {
  for (std::size_t k = 0; k < Series::size; ++k) {
    for (std::size_t j = 0; j < y_.size(); ++j) {
      y_[j][k] = yp_[j][k] = absurd;
    }
  }
}

// No derivative that is read depends on the terms beyond a variable's order, unless the analysis
// has missed a term. They are left absurd, so that this shows.
Evaluation DerivativeArray::evaluate(double t, ConstVector derivatives, ConstVector p,
                                     Vector values) {
  p_.assign(p.begin(), p.end());
  for (std::size_t j = 0; j < y_.size(); ++j) {
    for (int order = 0; order <= offsets_.d[j]; ++order) {
      const auto k = static_cast<std::size_t>(order);
      const double derivative = derivatives[variables_(j, order)];
      if (k < Series::size) {
        y_[j][k] = derivative / factorials[k];
      }
      if (k > 0) {
        yp_[j][k - 1] = derivative / factorials[k - 1];
      }
    }
  }
  const Evaluation outcome = residual_(Series::line(t, 1), y_, yp_, p_, r_);
  for (std::size_t i = 0; i < r_.size(); ++i) {
    for (int order = 0; order <= offsets_.c[i]; ++order) {
      const auto k = static_cast<std::size_t>(order);
      values[equations_(i, order)] = r_[i][k] * factorials[k];
    }
  }
  const bool has_missed =
      linear::largest_magnitude(values.first(equations_.size())) > 1e-15 * absurd;
  return has_missed ? std::max(outcome, Evaluation::refuse) : outcome;
}

const Point& DerivativeArray::point_of(double t, ConstVector derivatives, ConstVector p) {
  point_.t = t;
  point_.p.assign(p.begin(), p.end());
  for (std::size_t j = 0; j < y_.size(); ++j) {
    point_.y[j] = derivatives[j];
    point_.yp[j] = offsets_.d[j] > 0 ? derivatives[variables_(j, 1)] : 0;
  }
  return point_;
}

}  // namespace smoothdae::structure
