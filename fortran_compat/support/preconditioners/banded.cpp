#include "support/preconditioners/banded.hpp"

#include "support/linpack/elimination.hpp"
#include "support/support.h"

namespace smoothdae::support {
namespace {

struct Widths {
  int ml;
  int mu;
  int lda;
};

Widths widths_in(const int* ipar) {
  return {ipar[0], ipar[1], 2 * ipar[0] + ipar[1] + 1};
}

}  // namespace

JacOutcome prepare_banded(const JacCall& call, const int* ipar, double* wp, int* iwp) {
  const auto [ml, mu, lda] = widths_in(ipar);
  const Layout layout = Layout::band(lda, call.n, ml, mu);
  JacOutcome outcome;
  outcome.ires = sample_band(call, ml, mu,
                             [&](int i, int j, double value) { wp[layout.column(j) + i] = value; });
  if (outcome.ires == 0) {
    dgbfa_(wp, &lda, &call.n, &ml, &mu, iwp, &outcome.ier);
  }
  return outcome;
}

void solve_banded(int n, const int* ipar, const double* wp, const int* iwp, double* b) {
  const auto [ml, mu, lda] = widths_in(ipar);
  const int job = 0;
  dgbsl_(wp, &lda, &n, &ml, &mu, iwp, b, &job);
}

}  // namespace smoothdae::support
