// Blocked right-looking LU with panels of four columns, so that each entry is loaded and stored
// once for four products. The n % 4 odd columns form the first panel, so that the number of rows
// below every panel is a multiple of the vector width.
#include <algorithm>
#include <array>
#include <utility>

#include "base/lanes.hpp"
#include "linear/kernels/dense_kernels.hpp"
#include "linear/kernels/pivot.hpp"
#include "linear/kernels/unrolled.hpp"

namespace smoothdae::linear {
namespace {

constexpr std::size_t block = 4;

template <std::size_t width, class Value = double>
using Values = std::array<Value, width>;

Lanes load(const double* entries) {
  return Place<Lanes>{0}({entries, block});
}

void store(double* entries, Lanes values) {
  Place<Lanes>{0}.store({entries, block}, values);
}

// A panel is `width` columns of n entries, the first of which has its diagonal entry in row k.
template <std::size_t width>
struct Panel {
  const double* columns;
  std::size_t n;
  std::size_t k;

  // Solves with the unit lower triangle of the diagonal block, for those rows of v.
  template <class Value>
  Values<width, Value> forward(const Value* v) const {
    Values<width, Value> x{};
    unroll<0, width>([&](auto i) {
      x[i] = v[k + i];
      unroll<0, i>([&](auto j) { x[i] -= columns[j * n + k + i] * x[j]; });
    });
    return x;
  }

  // Solves with the unit upper triangle of the diagonal block.
  template <class Value>
  Values<width, Value> backward(const Value* v) const {
    Values<width, Value> x{};
    unroll<0, width>([&](auto done) {
      constexpr std::size_t i = width - 1 - done;
      x[i] = v[k + i];
      unroll<0, done>([&](auto later) {
        constexpr std::size_t j = width - 1 - later;
        x[i] -= columns[j * n + k + i] * x[j];
      });
    });
    return x;
  }

  // Returns the rows of this panel at that place, times x.
  auto product(auto place, const auto& x) const {
    auto total = place({columns, n}) * x[0];
    unroll<1, width>([&](auto j) { total += place({columns + j * n, n}) * x[j]; });
    return total;
  }

  // Subtracts this panel times x from the `block` rows of v from i on.
  void subtract(const Values<width>& x, double* v, std::size_t i) const {
    store(v + i, load(v + i) - product(Place<Lanes>{i}, x));
  }

  void subtract(const Values<width, Row>& x, Row* v, std::size_t i) const {
    unroll<0, block>([&](auto row) { v[i + row] -= product(Place<double>{i + row}, x); });
  }

  // Stores x in those rows of v, each divided by its pivot.
  void store_scaled(const auto& x, auto* v) const {
    unroll<0, width>([&](auto i) { v[k + i] = x[i] * columns[i * n + k + i]; });
  }
};

// Eliminates column `k + c` within the panel that starts at column k.
template <std::size_t width, std::size_t c>
bool eliminate(std::size_t n, double* a, int* order, std::size_t k) {
  const std::size_t row = k + c;
  double* const column = a + row * n;
  if (const std::size_t below = index_of_largest(column + row, n - row); below > 0) {
    std::swap(order[row], order[row + below]);
    for (std::size_t j = 0; j < n; ++j) {
      std::swap(a[j * n + row], a[j * n + row + below]);
    }
  }
  if (!is_usable_pivot(column[row])) {
    return false;
  }
  const double reciprocal = 1 / column[row];
  column[row] = reciprocal;
  Values<width> u{};
  unroll<1, width - c>([&](auto j) {
    u[j] = column[j * n + row];
    column[j * n + row] = u[j] * reciprocal;
  });
  const auto update = [&](auto place) {
    const auto multipliers = place({column, n}) * reciprocal;
    place.store({column, n}, multipliers);
    unroll<1, width - c>([&](auto j) {
      const std::span<double> later(column + j * n, n);
      place.store(later, place(later) - multipliers * u[j]);
    });
  };
  unroll<c + 1, width>([&](auto i) { update(Place<double>{k + i}); });
  for (std::size_t i = k + width; i < n; i += block) {
    update(Place<Lanes>{i});
  }
  return true;
}

// Updates the trailing submatrix, A -= L U, in `height` vectors of rows from row i on. At a height
// of two the multipliers fill half of the sixteen registers, and each entry of U is used twice.
template <std::size_t height, std::size_t width>
void update_rows(const Panel<width>& panel, double* a, std::size_t i) {
  const std::size_t n = panel.n;
  std::array<std::array<Lanes, height>, width> multipliers{};
  unroll<0, width>([&](auto c) {
    unroll<0, height>(
        [&](auto h) { multipliers[c][h] = load(panel.columns + c * n + i + h * block); });
  });
  for (double* column = a + (panel.k + width) * n; column != a + n * n; column += n) {
    std::array<Lanes, height> entries{};
    unroll<0, height>([&](auto h) { entries[h] = load(column + i + h * block); });
    unroll<0, width>([&](auto c) {
      unroll<0, height>([&](auto h) { entries[h] -= multipliers[c][h] * column[panel.k + c]; });
    });
    unroll<0, height>([&](auto h) { store(column + i + h * block, entries[h]); });
  }
}

template <std::size_t width>
bool factor_panel(std::size_t n, double* a, int* order, std::size_t k) {
  bool regular = true;
  unroll<0, width>([&](auto c) { regular = regular && eliminate<width, c>(n, a, order, k); });
  if (!regular) {
    return false;
  }
  const Panel<width> panel{a + k * n, n, k};
  const std::size_t end = k + width;
  for (std::size_t j = end; j < n; ++j) {
    const Values<width> u = panel.forward(a + j * n);
    unroll<1, width>([&](auto c) { a[j * n + k + c] = u[c]; });
  }
  std::size_t i = end;
  for (; i + 2 * block <= n; i += 2 * block) {
    update_rows<2>(panel, a, i);
  }
  if (i < n) {
    update_rows<1>(panel, a, i);
  }
  Values<width> reciprocals{};
  unroll<0, width>([&](auto c) { reciprocals[c] = panel.columns[c * n + k + c]; });
  for (std::size_t j = end; j < n; ++j) {
    unroll<0, width>([&](auto c) { a[j * n + k + c] *= reciprocals[c]; });
  }
  return true;
}

template <std::size_t width>
void substitute_forwards(const Panel<width>& panel, auto* x) {
  const auto found = panel.forward(x);
  panel.store_scaled(found, x);
  for (std::size_t i = panel.k + width; i < panel.n; i += block) {
    panel.subtract(found, x, i);
  }
}

// The nearest rows come first, since the next block waits for them.
template <std::size_t width>
void substitute_backwards(const Panel<width>& panel, auto* x, auto* solution) {
  const auto found = panel.backward(x);
  unroll<0, width>([&](auto i) { solution[panel.k + i] = found[i]; });
  std::size_t end = panel.k;
  for (; end >= block; end -= block) {
    panel.subtract(found, x, end - block);
  }
  for (std::size_t i = 0; i < end; ++i) {
    x[i] -= panel.product(Place<double>{i}, found);
  }
}

// Calls body(Constant<n % 4>()) unless that is 0.
void with_odd_columns(std::size_t n, auto body) {
  unroll<1, block>([&](auto width) {
    if (n % block == width) {
      body(width);
    }
  });
}

}  // namespace

bool factor_blocked(std::size_t n, double* a, int* order) {
  return vectorised([=] {
    bool regular = true;
    with_odd_columns(n, [&](auto width) { regular = factor_panel<width>(n, a, order, 0); });
    for (std::size_t k = n % block; regular && k < n; k += block) {
      regular = factor_panel<block>(n, a, order, k);
    }
    return regular;
  });
}

template <class Value>
void solve_blocked(std::size_t n, const double* a, const int* order, Value* b, Value* scratch) {
  vectorised([=] {
    for (std::size_t i = 0; i < n; ++i) {
      scratch[i] = b[order[i]];
    }
    with_odd_columns(n, [&](auto width) { substitute_forwards(Panel<width>{a, n, 0}, scratch); });
    for (std::size_t k = n % block; k < n; k += block) {
      substitute_forwards(Panel<block>{a + k * n, n, k}, scratch);
    }
    for (std::size_t end = n; end >= block; end -= block) {
      substitute_backwards(Panel<block>{a + (end - block) * n, n, end - block}, scratch, b);
    }
    with_odd_columns(n, [&](auto width) {
      substitute_backwards(Panel<width>{a, n, 0}, scratch, b);
    });
  });
}

template void solve_blocked(std::size_t, const double*, const int*, double*, double*);
template void solve_blocked(std::size_t, const double*, const int*, Row*, Row*);

}  // namespace smoothdae::linear
