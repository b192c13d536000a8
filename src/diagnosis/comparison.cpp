#include "diagnosis/comparison.hpp"

#include <algorithm>
#include <cmath>

#include "linear/moved.hpp"
#include "linear/vectors.hpp"

namespace smoothdae::diagnosis {
namespace {

struct Estimate {
  double slope = 0;
  double doubt = HUGE_VAL;
};

class Column {
 public:
  Column(linear::Equations& equations, const linear::Iterate& at, const Comparison& comparison,
         std::span<const double> base)
      : equations_(equations),
        at_(at),
        comparison_(comparison),
        base_(base),
        near_(base.size()),
        far_(base.size()),
        estimates_(base.size()) {}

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
  Status evaluate(std::size_t j, double d, std::span<double> r) {
    const linear::Moved moved(at_, j, d * comparison_.of_y, d * comparison_.of_yp);
    return equations_.residual_for_a_difference(at_, r);
  }

  // The secants over d and 2 d give a slope of second order, and their gap bounds its error. It
  // counts if it agrees with what is known, and is sharper.
  Status refine(std::size_t j, double d) {
    Status status = evaluate(j, d, near_);
    status = status == Status::ok ? evaluate(j, 2 * d, far_) : status;
    for (std::size_t i = 0; i < base_.size() && status == Status::ok; ++i) {
      const double secant = (near_[i] - base_[i]) / d;
      const double bend = secant - (far_[i] - base_[i]) / (2 * d);
      const double given_terms = comparison_.row_sizes[i];
      const double terms =
          (std::isfinite(given_terms) ? given_terms : 0) + std::abs(base_[i]) + std::abs(far_[i]);
      const Estimate next{secant + bend, 1e-4 * std::abs(secant) + 4 * std::abs(bend) +
                                             100 * linear::round_off * terms / std::abs(d)};
      Estimate& known = estimates_[i];
      if (next.doubt < known.doubt && std::abs(next.slope - known.slope) <= known.doubt) {
        known = next;
      }
    }
    return status;
  }

  linear::Equations& equations_;
  const linear::Iterate& at_;
  const Comparison& comparison_;
  std::span<const double> base_;
  std::vector<double> near_;
  std::vector<double> far_;
  std::vector<Estimate> estimates_;
};

}  // namespace

Status compare(const MatrixView& given, linear::Equations& equations, const linear::Iterate& at,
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
