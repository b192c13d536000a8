// Lowers the index of a DAE by differentiating its equations automatically.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <utility>

#include "smoothdae/autodiff.hpp"
#include "smoothdae/detail/export.h"
#include "smoothdae/detail/taylor.hpp"
#include "smoothdae/structure/analysis.hpp"

namespace smoothdae::structure {

/// It is long enough for five differentiations, and so for index 6.
using Series = detail::Taylor<6>;
using ConstSeries = std::span<const Series>;

enum class TargetIndex { one = 1, two = 2 };

struct Reduction {
  Status status = Status::ok;
  /// What went wrong. Empty on success.
  std::string message{};
  /// Of the original equations.
  Analysis analysis{};
  /// With consistent initial values. Its first unknowns are the original ones. The derivatives that
  /// it needs of them follow, and then a multiplier for each constraint.
  Problem problem{};

  [[nodiscard]] bool ok() const { return status == Status::ok; }
};

/// The residual for Series: (t, y, yp, p, r).
using SeriesResidual = std::function<Evaluation(const Series&, ConstSeries, ConstSeries,
                                                ConstSeries, std::span<Series>)>;

/// reduce() for a residual that is no template. The problem has it for doubles, and its derivative.
[[nodiscard]] SMOOTHDAE_EXPORT Reduction reduce_series(const Problem& problem,
                                                       SeriesResidual residual, TargetIndex target);

/// The residual is as for set_residual(), but takes t as any scalar too. The problem gives t0, the
/// parameters, the names, and guesses for y0 and yp0. Values that are consistent stay as they are.
template <class Function>
[[nodiscard]] Reduction reduce(Problem problem, Function residual,
                               TargetIndex target = TargetIndex::two) {
  set_residual(problem, residual);
  const auto in_series = [residual](const Series& t, ConstSeries y, ConstSeries yp, ConstSeries p,
                                    std::span<Series> r) mutable {
    if constexpr (std::invocable<Function&, Series, ConstSeries, ConstSeries, std::span<Series>>) {
      return detail::outcome_of(residual, t, y, yp, r);
    } else {
      return detail::outcome_of(residual, t, y, yp, p, r);
    }
  };
  return reduce_series(problem, in_series, target);
}

}  // namespace smoothdae::structure
