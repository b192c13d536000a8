#include "support/preconditioners/incomplete_lu.hpp"

#include <cmath>
#include <string>
#include <utility>

#include "support/ilu/factorisation.hpp"
#include "support/ilu/harwell_boeing.hpp"
#include "support/ilu/ordering.hpp"
#include "support/messages/output.hpp"
#include "support/preconditioners/ilu_settings.hpp"
#include "support/support.h"

namespace smoothdae::support {
namespace {

constexpr int give_up = -2;  // The IRES that makes the solver return.

std::size_t to_size(int value) {
  return static_cast<std::size_t>(value);
}

// The factors in WP and IWP, row after row: L, the diagonal, U. Indices start at 0.
//
// The matrix itself is not kept there, so the factors have its share of DSPSETUP's lengths too.
// With LENPFAC + LENPLUFAC >= 4, the 4 n + 1 other integers always fit.
struct StoredFactors {
  StoredFactors(int n, double* wp, int* iwp)
      : row_norms(wp),
        values(row_norms + n),
        row_order(iwp),
        column_order(row_order + n),
        diagonal(column_order + n),
        row_start(diagonal + n),
        columns(row_start + n + 1) {}

  static std::size_t room(int n, const IluSettings& settings) {
    return (2 * to_size(settings.lenpfac) + to_size(settings.lenplufac)) * to_size(n);
  }

  // The sum of values[k] x[columns[k]], for k from first to end - 1.
  [[nodiscard]] double product(int first, int end, const double* x) const {
    double sum = 0;
    for (int k = first; k < end; ++k) {
      sum += values[k] * x[columns[k]];
    }
    return sum;
  }

  double* row_norms;  // What each row of the factors was divided by.
  double* values;
  int* row_order;     // The equation that each row stands for.
  int* column_order;  // The unknown that each column stands for.
  int* diagonal;
  int* row_start;
  int* columns;
};

// A on its way to be factored. Row i is equation order[i], divided by row_norms[order[i]].
struct System {
  SparseMatrix a;
  std::vector<double> row_norms;
  Order order;
};

JacOutcome fail(JacOutcome outcome, const char* reason, int i1) {
  std::string line = std::string("DJACILU--  ") + reason;
  const auto length = static_cast<int>(line.size());
  line.resize(80, ' ');
  const int none = 0;
  const int one = 1;
  const double unused = 0;
  xerrwd_(line.data(), &length, &none, &none, &one, &i1, &none, &none, &unused, &unused,
          line.size());
  return outcome;
}

// Stores the non-zeros of the band, the columns scaled if that is asked for.
JacOutcome sample(const JacCall& call, const IluSettings& settings, SparseMatrix& a) {
  const std::size_t room = to_size(settings.lenpfac) * a.size();
  const double root_n = std::sqrt(call.n);
  std::size_t count = 0;
  int non_finite_row = 0;
  const int ires = sample_band(call, settings.ml, settings.mu, [&](int i, int j, double value) {
    if (value == 0) {
      return;
    }
    const double scaled = settings.jscalcol == 1 ? value * root_n / call.inverse_weights[j] : value;
    if (!std::isfinite(scaled)) {
      non_finite_row = i + 1;
    } else if (++count <= room) {
      a[to_size(i)].push_back({to_size(j), scaled});
    }
  });
  if (ires < 0) {
    return {0, ires};
  }
  if (non_finite_row != 0) {
    return fail({-1, 0}, "Row I1 of the matrix is not finite.", non_finite_row);
  }
  if (count > room) {
    return fail({1, give_up}, "The matrix does not fit. LENPFAC, in IPAR(3), must be at least I1.",
                static_cast<int>((count + a.size() - 1) / a.size()));
  }
  return {};
}

// Returns 0, or the number from 1 of a zero row.
int scale_rows(System& system, Norm norm) {
  for (std::size_t i = 0; i < system.a.size(); ++i) {
    system.row_norms[i] = norm_of(system.a[i], norm);
    if (system.row_norms[i] == 0) {
      return static_cast<int>(i + 1);
    }
    for (Entry& entry : system.a[i]) {
      entry.value /= system.row_norms[i];
    }
  }
  return 0;
}

JacOutcome write_out(const System& system, const double* g, int unit) {
  std::vector<double> b;
  for (const std::size_t equation : system.order) {
    b.push_back(g[equation] / system.row_norms[equation]);
  }
  write_lines(unit, harwell_boeing(system.a, b));
  return fail({1, give_up}, "The matrix was written to unit I1, as IPAR(10) asks.", unit);
}

void store(const System& system, const IncompleteFactors& factors, const StoredFactors& stored) {
  int next = 0;
  const auto append = [&](std::span<const Entry> entries) {
    for (const Entry& entry : entries) {
      stored.values[next] = entry.value;
      stored.columns[next++] = static_cast<int>(entry.column);
    }
  };
  stored.row_start[0] = 0;
  for (std::size_t i = 0; i < system.a.size(); ++i) {
    stored.row_norms[i] = system.row_norms[system.order[i]];
    stored.row_order[i] = static_cast<int>(system.order[i]);
    stored.column_order[i] = static_cast<int>(system.order[factors.column_order[i]]);
    append(factors.lower[i]);
    stored.diagonal[i] = next;
    const Entry pivot{i, factors.diagonal[i]};
    append({&pivot, 1});
    append(factors.upper[i]);
    stored.row_start[i + 1] = next;
  }
}

JacOutcome factor_and_store(const System& system, const IluSettings& settings, double* wp,
                            int* iwp) {
  if (settings.lfililut < 0) {
    return fail({-4, 0}, "LFILILUT, in IPAR(6), is I1 and must not be negative.",
                settings.lfililut);
  }
  const auto n = static_cast<int>(system.a.size());
  const IncompleteFactors factors =
      factor_incompletely(system.a, {.drop = settings.tolilut,
                                     .fill = to_size(settings.lfililut),
                                     .pivot = settings.permtol,
                                     .room = StoredFactors::room(n, settings)});
  const auto ier = static_cast<int>(factors.breakdown);
  if (factors.breakdown == Breakdown::zero_row) {
    const std::size_t row = system.order[factors.diagonal.size()];
    return fail({ier, 0}, "Row I1 of the matrix is zero.", static_cast<int>(row + 1));
  }
  if (factors.breakdown != Breakdown::none) {
    return fail({ier, give_up}, "The factors do not fit. Raise LENPLUFAC, in IPAR(4), above I1.",
                settings.lenplufac);
  }
  store(system, factors, StoredFactors(n, wp, iwp));
  return {};
}

}  // namespace

JacOutcome prepare_incomplete_lu(const JacCall& call, const double* rpar, int* ipar, double* wp,
                                 int* iwp) {
  const IluSettings settings(rpar, ipar);
  JacCall counted = call;
  counted.residual = [&call, ipar](double* delta) {
    ++ipar[IluSettings::residual_count];
    return call.residual(delta);
  };

  const std::size_t n = to_size(call.n);
  System system{SparseMatrix(n), std::vector<double>(n, 1.0), natural_order(n)};
  const JacOutcome sampling = sample(counted, settings, system.a);
  if (sampling.ier != 0 || sampling.ires != 0) {
    return sampling;
  }
  if (settings.isrnorm == 1) {
    if (const int zero_row = scale_rows(system, static_cast<Norm>(settings.normtype))) {
      return {zero_row, 0};
    }
  }
  if (settings.ireorder == 1) {
    system.order = reverse_cuthill_mckee(system.a);
    system.a = reordered(std::move(system.a), system.order);
  }
  return settings.jacout == 1 ? write_out(system, call.g, settings.unit)
                              : factor_and_store(system, settings, wp, iwp);
}

void solve_incomplete_lu(int n, const double* rpar, const int* ipar, double* wp, int* iwp,
                         const double* wght, double* scratch, double* b) {
  const StoredFactors lu(n, wp, iwp);
  double* x = scratch;
  for (int i = 0; i < n; ++i) {
    x[i] = b[lu.row_order[i]] / lu.row_norms[i] - lu.product(lu.row_start[i], lu.diagonal[i], x);
  }
  for (int i = n - 1; i >= 0; --i) {
    const int d = lu.diagonal[i];
    x[i] = (x[i] - lu.product(d + 1, lu.row_start[i + 1], x)) / lu.values[d];
  }
  const bool columns_are_scaled = IluSettings(rpar, ipar).jscalcol == 1;
  for (int i = 0; i < n; ++i) {
    const int j = lu.column_order[i];
    b[j] = columns_are_scaled ? x[i] / wght[j] : x[i];
  }
}

}  // namespace smoothdae::support
