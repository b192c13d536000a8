#include "ranks/slices.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <memory>

namespace smoothdae::test {
namespace {

void keep_own(const Cut& cut, const Numbers& whole, Vector slice) {
  std::ranges::copy(cut.own(whole), slice.begin());
}

// Of a function with a value for each unknown.
Callback<Vector> rows_of(const Callback<Vector>& function, const Cut& cut) {
  return [=](double t, ConstVector y, ConstVector yp, ConstVector p, Vector own) {
    const Numbers whole_y = cut.with_halo(y);
    Numbers values(cut.total);
    const Evaluation answer = function(t, whole_y, cut.with_halo(yp), p, values);
    keep_own(cut, values, own);
    return answer;
  };
}

Derivative rows_of(const Derivative& derivative, const Cut& cut) {
  return [=](double t, ConstVector y, ConstVector yp, ConstVector p, Tangents tangents) {
    const Numbers whole_y = cut.with_halo(y);
    const Numbers whole_yp = cut.with_halo(yp);
    for (const Tangent& d : tangents) {
      const Numbers dy = cut.with_halo(d.y);
      const Numbers dyp = cut.with_halo(d.yp);
      Numbers rates(cut.total);
      const Tangent whole{dy, dyp, d.p, rates};
      derivative(t, whole_y, whole_yp, p, {&whole, 1});
      keep_own(cut, rates, d.result);
    }
  };
}

// What the function gives for zeros is rank 0's.
Callback<Vector> share_of(const Callback<Vector>& function, const Cut& cut) {
  return [=](double t, ConstVector y, ConstVector yp, ConstVector p, Vector share) {
    Numbers constant(share.size());
    if (cut.first > 0) {
      function(t, Numbers(cut.total), Numbers(cut.total), p, constant);
    }
    const Evaluation answer = function(t, cut.padded(y), cut.padded(yp), p, share);
    std::ranges::transform(share, constant, share.begin(), std::minus());
    return answer;
  };
}

// For functions without parameters.
Derivative share_of(const Derivative& derivative, const Cut& cut) {
  return [=](double t, ConstVector y, ConstVector yp, ConstVector p, Tangents tangents) {
    for (const Tangent& d : tangents) {
      const Numbers dy = cut.padded(d.y);
      const Numbers dyp = cut.padded(d.yp);
      const Tangent whole{dy, dyp, d.p, d.result};
      derivative(t, cut.padded(y), cut.padded(yp), p, {&whole, 1});
    }
  };
}

Krylov rows_of(const Krylov& whole, const Cut& cut) {
  Krylov krylov = whole;
  if (whole.set_up) {
    krylov.set_up = [=](double t, ConstVector y, ConstVector yp, ConstVector p, double cj) {
      const Numbers whole_y = cut.with_halo(y);
      return whole.set_up(t, whole_y, cut.with_halo(yp), p, cj);
    };
  }
  if (whole.precondition) {
    krylov.precondition = [=](double t, ConstVector /*y*/, ConstVector /*yp*/, ConstVector p,
                              double cj, Vector b) {
      Numbers x = cut.with_halo(b);
      const Evaluation answer = whole.precondition(t, {}, {}, p, cj, x);
      keep_own(cut, x, b);
      return answer;
    };
  }
  return krylov;
}

std::vector<Entry> own_entries(const std::vector<Entry>& whole, const Cut& cut) {
  std::vector<Entry> own;
  for (const auto& [index, value] : whole) {
    if (index - cut.first < cut.count) {
      own.push_back({index - cut.first, value});
    }
  }
  return own;
}

// Gaussian elimination with row exchanges.
Evaluation solve_in_place(std::vector<Numbers> rows, Vector b) {
  const std::size_t size = b.size();
  for (std::size_t i = 0; i < size; ++i) {
    rows[i].push_back(b[i]);
  }
  for (std::size_t k = 0; k < size; ++k) {
    const auto rest = std::span(rows).subspan(k);
    std::swap(rows[k], *std::ranges::max_element(
                           rest, {}, [=](const Numbers& row) { return std::abs(row[k]); }));
    for (std::size_t i = 0; i < size; ++i) {
      const double factor = i == k ? 0 : rows[i][k] / rows[k][k];
      for (std::size_t j = k; j <= size; ++j) {
        rows[i][j] -= factor * rows[k][j];
      }
    }
  }
  for (std::size_t i = 0; i < size; ++i) {
    b[i] = rows[i][size] / rows[i][i];
  }
  return std::ranges::all_of(b, [](double x) { return std::isfinite(x); }) ? Evaluation::ok
                                                                           : Evaluation::refuse;
}

}  // namespace

Numbers joined(ConstVector own, const Communicator& ranks) {
  Numbers whole;
  for (const Bytes& bytes : ranks.gather(std::as_bytes(own))) {
    const std::size_t before = whole.size();
    whole.resize(before + bytes.size() / sizeof(double));
    std::ranges::copy(bytes, std::as_writable_bytes(std::span(whole).subspan(before)).begin());
  }
  return whole;
}

State joined(State own, const Communicator& ranks) {
  const auto join = [&](auto& values) {
    values.y = joined(values.y, ranks);
    values.yp = joined(values.yp, ranks);
  };
  join(own);
  std::ranges::for_each(own.sensitivities, join);
  return own;
}

Result joined(Result own, const Communicator& ranks) {
  own.last = joined(own.last, ranks);
  for (State& state : own.outputs) {
    state = joined(state, ranks);
  }
  for (Event& event : own.events) {
    event.state = joined(event.state, ranks);
  }
  return own;
}

Cut::Cut(Ranks all, std::size_t unknowns, std::size_t row)
    : ranks(std::move(all)),
      total(unknowns),
      first(unknowns / row * ranks->rank() / ranks->size() * row),
      count(unknowns / row * (ranks->rank() + 1) / ranks->size() * row - first),
      with_halo([others = ranks](ConstVector slice) { return joined(slice, *others); }) {}

std::vector<std::size_t> Cut::own_indices(const std::vector<std::size_t>& whole) const {
  std::vector<std::size_t> indices;
  for (const std::size_t index : whole) {
    if (index - first < count) {
      indices.push_back(index - first);
    }
  }
  return indices;
}

Numbers Cut::padded(ConstVector slice) const {
  Numbers whole(total);
  std::ranges::copy(slice, std::span(whole).subspan(first).begin());
  return whole;
}

Problem slice_of(const Problem& whole, const Cut& cut) {
  Problem slice = whole;
  const auto rows = [&](auto&... each) { ((each = each ? rows_of(each, cut) : each), ...); };
  const auto shares = [&](auto&... each) { ((each = each ? share_of(each, cut) : each), ...); };
  rows(slice.residual, slice.derivative);
  for (Jump& jump : slice.events.jumps) {
    rows(jump.values, jump.derivative);
  }
  shares(slice.quadratures.values, slice.quadratures.derivative, slice.derived.values,
         slice.derived.derivative, slice.events.values, slice.events.derivative);
  slice.y0 = cut.own(whole.y0);
  slice.yp0 = cut.own(whole.yp0);
  slice.indices = cut.own(whole.indices);
  slice.band.reset();
  if (whole.krylov) {
    slice.krylov = rows_of(*whole.krylov, cut);
  }
  if (auto& wish = slice.initialization) {
    wish->unknowns = cut.own(wish->unknowns);
    wish->signs = cut.own(wish->signs);
    wish->differentiated_equations = cut.own_indices(wish->differentiated_equations);
  }
  for (Direction& direction : slice.sensitivities) {
    direction.y0 = own_entries(direction.y0, cut);
    direction.yp0 = own_entries(direction.yp0, cut);
  }
  slice.ranks = cut.ranks;
  return slice;
}

Options slice_of(Options whole, const Cut& cut) {
  for (Tolerance* tolerance : {&whole.rtol, &whole.atol}) {
    *tolerance = cut.own(Numbers(tolerance->values().begin(), tolerance->values().end()));
  }
  whole.excluded_from_error_test = cut.own_indices(whole.excluded_from_error_test);
  whole.non_negative = cut.own_indices(whole.non_negative);
  return whole;
}

Problem with_krylov(Problem problem) {
  const auto rows = std::make_shared<std::vector<Numbers>>();
  const auto set_up = [rows, residual = problem.residual](double t, ConstVector y, ConstVector yp,
                                                          ConstVector p, double cj) {
    rows->assign(y.size(), Numbers(y.size()));
    Numbers base(y.size());
    Numbers moved(y.size());
    residual(t, y, yp, p, base);
    for (std::size_t j = 0; j < y.size(); ++j) {
      const double d = 1e-7 * (std::abs(y[j]) + 1e-2);
      Numbers z(y.begin(), y.end());
      Numbers zp(yp.begin(), yp.end());
      z[j] += d;
      zp[j] += cj * d;
      residual(t, z, zp, p, moved);
      for (std::size_t i = 0; i < y.size(); ++i) {
        (*rows)[i][j] = (moved[i] - base[i]) / d;
      }
    }
  };
  const auto precondition = [rows](double /*t*/, ConstVector /*y*/, ConstVector /*yp*/,
                                   double /*cj*/, Vector b) { return solve_in_place(*rows, b); };
  problem.krylov = Krylov{set_up, precondition};
  return problem;
}

}  // namespace smoothdae::test
