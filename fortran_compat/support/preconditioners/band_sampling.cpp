#include "support/preconditioners/band_sampling.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace smoothdae::support {
namespace {

struct MovedColumn {
  int j;
  double y;  // From before the move, as is yp.
  double yp;
  double increment;
};

// DASPK's increment: sqrt(u) max(|y|, |h y'|, w) in the direction in which y is going, rounded so
// that adding it to y is exact.
MovedColumn move_column(const JacCall& call, int j) {
  constexpr double root_round_off = 0x1p-26;
  const double y = call.y[j];
  const double yp = call.yp[j];
  const double size =
      root_round_off * std::max({std::abs(y), std::abs(call.h * yp), 1 / call.inverse_weights[j]});
  const double increment = (y + (call.h * yp < 0 ? -size : size)) - y;
  call.y[j] += increment;
  call.yp[j] += call.cj * increment;
  return {j, y, yp, increment};
}

}  // namespace

int sample_band(const JacCall& call, int ml, int mu, const EntrySink& store) {
  const int lower = std::min(ml, call.n - 1);
  const int upper = std::min(mu, call.n - 1);
  const int groups = std::min(call.n, lower + upper + 1);
  std::vector<MovedColumn> moved;
  for (int group = 0; group < groups; ++group) {
    moved.clear();
    for (int j = group; j < call.n; j += groups) {
      moved.push_back(move_column(call, j));
    }
    const int ires = call.residual(call.scratch);
    for (const MovedColumn& column : moved) {
      call.y[column.j] = column.y;
      call.yp[column.j] = column.yp;
    }
    if (ires < 0) {
      return ires;
    }
    for (const MovedColumn& column : moved) {
      const int end = std::min(call.n, column.j + lower + 1);
      for (int i = std::max(0, column.j - upper); i < end; ++i) {
        store(i, column.j, (call.scratch[i] - call.g[i]) / column.increment);
      }
    }
  }
  return 0;
}

}  // namespace smoothdae::support
