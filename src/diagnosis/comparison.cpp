#include "diagnosis/comparison.hpp"

#include <algorithm>
#include <cmath>

#include "base/vectors.hpp"
#include "jacobian/directional.hpp"

namespace smoothdae::diagnosis {
namespace {

struct Estimate {
  double slope = 0;
  double doubt = HUGE_VAL;
};

class Column {
 public:
  Column(base::Equations& equations, const Iterate& at, const Comparison& comparison,
         std::span<const double> base)
      : equations_(equations),
        at_(at),
        comparison_(comparison),
        base_(base),
        of_y_(base.size()),
        of_yp_(base.size()),
        near_(base.size()),
        far_(base.size()),
        estimates_(base.size()) {
    scratch_.make_room(base.size(), base.size());
  }

  // The scale is a guess. So while round-off hides an entry that is given, the increment grows.
  Status estimate(std::size_t j, const MatrixView& given) {
    std::ranges::fill(estimates_, Estimate());
    const double first = (at_.y[j] < 0 ? -1e-6 : 1e-6) * comparison_.scales[j];
    Status status = Status::ok;
    bool hidden = true;
    for (int round = 0; round < 4 && hidden && status == Status::ok; ++round) {
      status = refine(j, first * std::pow(1000, round));
      hidden = false;
      given.for_each_in_column(j, [&](std::size_t i, double entry) {
        hidden = hidden || (entry != 0 && estimates_[i].doubt > 1e-2 * std::abs(entry));
      });
    }
    return status;
  }

  const Estimate& operator[](std::size_t i) const { return estimates_[i]; }

 private:
  // The secants over d and 2 d give a slope of second order, and their gap bounds its error. It
  // replaces the present estimate if it agrees with that and has a smaller bound.
  Status refine(std::size_t j, double d) {
    of_y_[j] = comparison_.of_y;
    of_yp_[j] = comparison_.of_yp;
    jacobian::DirectionalDifference difference(equations_, at_, scratch_, base_);
    const jacobian::Move move{.y = of_y_, .yp = of_yp_};
    Status status = difference.along(move, jacobian::Stencil::forward, d, near_);
    status = status == Status::ok ? difference.along(move, jacobian::Stencil::forward, 2 * d, far_)
                                  : status;
    of_y_[j] = of_yp_[j] = 0;
    for (std::size_t i = 0; i < base_.size() && status == Status::ok; ++i) {
      const double secant = near_[i];
      const double bend = secant - far_[i];
      const double given_terms = comparison_.row_sizes[i];
      const double terms = (std::isfinite(given_terms) ? given_terms : 0) + std::abs(base_[i]) +
                           std::abs(base_[i] + 2 * d * far_[i]);
      const Estimate next{secant + bend, 1e-4 * std::abs(secant) + 4 * std::abs(bend) +
                                             100 * round_off * terms / std::abs(d)};
      Estimate& known = estimates_[i];
      if (next.doubt < known.doubt && std::abs(next.slope - known.slope) <= known.doubt) {
        known = next;
      }
    }
    return status;
  }

  base::Equations& equations_;
  const Iterate& at_;
  const Comparison& comparison_;
  std::span<const double> base_;
  jacobian::DirectionalScratch scratch_;
  std::vector<double> of_y_;
  std::vector<double> of_yp_;
  std::vector<double> near_;
  std::vector<double> far_;
  std::vector<Estimate> estimates_;
};

}  // namespace

Status compare(const MatrixView& given, base::Equations& equations, const Iterate& at,
               const Comparison& comparison, std::vector<Mismatch>& mismatches) {
  std::vector<double> base(given.size());
  const Status status = equations.residual_for_a_difference(at, base);
  Column column(equations, at, comparison, base);
  for (std::size_t j = 0; j < base.size() && status == Status::ok; ++j) {
    if (column.estimate(j, given) == Status::stopped) {
      return Status::stopped;
    }
    for (std::size_t i = 0; i < base.size(); ++i) {
      const double entry = given.holds(i, j) ? given(i, j) : 0;
      if (!(std::abs(entry - column[i].slope) <= column[i].doubt)) {
        mismatches.push_back({i, j, entry, column[i].slope});
      }
    }
  }
  return status;
}

}  // namespace smoothdae::diagnosis
