#include "support/linpack/elimination.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace smoothdae::support {
namespace {

// Column k of the factors has rows first_row to end_row - 1.
int first_row(const Layout& layout, int k) {
  return std::max(0, k - layout.lower - layout.upper);
}

int end_row(const Layout& layout, int k) {
  return std::min(layout.n, k + layout.lower + 1);
}

// y += t x, in rows first to end - 1.
void add_multiple(double t, const double* x, double* y, int first, int end) {
  for (int i = first; i < end; ++i) {
    y[i] += t * x[i];
  }
}

double dot(const double* x, const double* y, int first, int end) {
  double sum = 0;
  for (int i = first; i < end; ++i) {
    sum += x[i] * y[i];
  }
  return sum;
}

void clear_room_for_fill(double* a, const Layout& layout) {
  for (int j = layout.upper + 1; j < layout.n; ++j) {
    double* column = a + layout.column(j);
    std::fill(column + first_row(layout, j), column + (j - layout.upper), 0.0);
  }
}

int first_of_largest(const double* x, int first, int end) {
  const auto smaller = [](double p, double q) { return std::abs(p) < std::abs(q); };
  return static_cast<int>(std::max_element(x + first, x + end, smaller) - x);
}

void solve_direct(const double* a, const Layout& layout, const int* pivots, double* b) {
  for (int k = 0; k < layout.n - 1; ++k) {
    std::swap(b[k], b[pivots[k] - 1]);
    add_multiple(b[k], a + layout.column(k), b, k + 1, end_row(layout, k));
  }
  for (int k = layout.n - 1; k >= 0; --k) {
    const double* u = a + layout.column(k);
    b[k] /= u[k];
    add_multiple(-b[k], u, b, first_row(layout, k), k);
  }
}

void solve_transposed(const double* a, const Layout& layout, const int* pivots, double* b) {
  for (int k = 0; k < layout.n; ++k) {
    const double* u = a + layout.column(k);
    b[k] = (b[k] - dot(u, b, first_row(layout, k), k)) / u[k];
  }
  for (int k = layout.n - 2; k >= 0; --k) {
    b[k] += dot(a + layout.column(k), b, k + 1, end_row(layout, k));
    std::swap(b[k], b[pivots[k] - 1]);
  }
}

}  // namespace

int factor(double* a, const Layout& layout, int* pivots) {
  clear_room_for_fill(a, layout);
  int last_zero_pivot = 0;
  int reach = 0;  // The last column in which a pivot row so far has an entry.
  for (int k = 0; k < layout.n; ++k) {
    double* multipliers = a + layout.column(k);
    const int end = end_row(layout, k);
    const int p = first_of_largest(multipliers, k, end);
    pivots[k] = p + 1;
    const double pivot = multipliers[p];
    if (pivot == 0) {
      last_zero_pivot = k + 1;
      continue;
    }
    std::swap(multipliers[k], multipliers[p]);
    for (int i = k + 1; i < end; ++i) {
      multipliers[i] /= -pivot;
    }
    reach = std::min(std::max(reach, p + layout.upper), layout.n - 1);
    for (int j = k + 1; j <= reach; ++j) {
      double* column = a + layout.column(j);
      std::swap(column[k], column[p]);
      add_multiple(column[k], multipliers, column, k + 1, end);
    }
  }
  return last_zero_pivot;
}

void solve(const double* a, const Layout& layout, const int* pivots, double* b, int job) {
  if (job == 0) {
    solve_direct(a, layout, pivots, b);
  } else {
    solve_transposed(a, layout, pivots, b);
  }
}

}  // namespace smoothdae::support
