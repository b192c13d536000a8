#include "structure/derivative_array.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "base/vectors.hpp"

namespace smoothdae::structure {
namespace {

constexpr std::array<double, Series::size + 1> factorials = {1, 1, 2, 6, 24, 120, 720};

// This fills the Taylor coefficients that must not matter. Unlike NaN it vanishes when multiplied
// by zero, and its low powers do not overflow.
constexpr double sentinel = 1e40;

}  // namespace

DerivativeLayout::DerivativeLayout(const std::vector<int>& orders) : size_(orders.size()) {
  for (const int order : orders) {
    first_derivative_.push_back(size_);
    size_ += static_cast<std::size_t>(order);
  }
}

DerivativeArray::DerivativeArray(const Problem& problem, SeriesResidual residual,
                                 const DaeStructure& dae)
    : residual_(std::move(residual)),
      derivative_(problem.derivative),
      offsets_(dae.offsets),
      variables_(offsets_.d),
      equations_(offsets_.c),
      point_(dae.start),
      y_(problem.y0.size()),
      yp_(y_),
      r_(y_) {
  for (std::size_t k = 0; k < Series::size; ++k) {
    for (std::size_t j = 0; j < y_.size(); ++j) {
      y_[j][k] = yp_[j][k] = sentinel;
    }
  }
}

// No result depends on the Taylor coefficients beyond a variable's order d[j], unless the analysis
// has missed a term. They hold the sentinel, so such a term gives a huge result, which is refused.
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
  const bool has_missed_term =
      largest_magnitude(values.first(equations_.size())) > 1e-15 * sentinel;
  return has_missed_term ? std::max(outcome, Evaluation::refuse) : outcome;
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
