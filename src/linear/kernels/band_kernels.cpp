#include "linear/kernels/band_kernels.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "base/lanes.hpp"
#include "linear/kernels/pivot.hpp"
#include "linear/kernels/unrolled.hpp"

namespace smoothdae::linear {
namespace {

// y -= factor x, where `count` is a number or a Constant. A short column is not vectorised: the
// next one overlaps it in all but one entry, and a load that spans two recent stores stalls.
template <class Count>
void subtract_multiple(double* y, double factor, const double* x, Count count) {
  if constexpr (std::is_integral_v<Count>) {
    for_each_place(count, [&](auto place) {
      place.store({y, count}, place({y, count}) - factor * place({x, count}));
    });
  } else {
    unroll<0, Count::value>([&](auto i) { y[i] -= factor * x[i]; });
  }
}

void subtract_multiple(Row* y, const Row& factor, const double* x, std::size_t count) {
  const Lanes found = factor.lanes;
#pragma GCC unroll 4
  for (std::size_t i = 0; i < count; ++i) {
    y[i].lanes -= found * x[i];
  }
}

class Elimination {
 public:
  Elimination(const BandLayout& layout, double* a, int* exchanges)
      : layout_(layout), a_(a), exchanges_(exchanges), reach_(layout.upper) {}

  // `lower` equals layout.lower. If it is a Constant, the loops over a column are unrolled.
  std::optional<std::size_t> run(auto lower) {
    for (std::size_t j = 0; j < layout_.size; ++j) {
      std::fill_n(a_ + j * layout_.stride(), std::size_t{lower}, 0.0);
    }
    for (std::size_t k = 0; k < layout_.size; ++k) {
      const std::size_t rest = layout_.size - 1 - k;
      if (!(rest >= lower ? eliminate(k, lower) : eliminate(k, rest))) {
        return std::nullopt;
      }
    }
    return reach_;
  }

 private:
  bool eliminate(std::size_t k, auto below) {
    double* const column = a_ + layout_.diagonal(k);
    const std::size_t along_row = layout_.stride() - 1;
    const std::size_t exchange = index_of_largest(column, below + 1);
    exchanges_[k] = static_cast<int>(exchange);
    last_column_ = std::clamp(k + exchange + layout_.upper, last_column_, layout_.size - 1);
    const std::size_t beside = last_column_ - k;
    if (exchange > 0) {
      reach_ = std::max(reach_, beside);
      for (std::size_t j = 0; j <= beside; ++j) {
        std::swap(column[j * along_row], column[j * along_row + exchange]);
      }
    }
    if (!is_usable_pivot(column[0])) {
      return false;
    }
    const double reciprocal = 1 / column[0];
    column[0] = reciprocal;
    for (std::size_t i = 1; i <= below; ++i) {
      column[i] *= reciprocal;
    }
    for (std::size_t j = 1; j <= beside; ++j) {
      double* const later = column + j * along_row;
      const double u = later[0];
      later[0] = u * reciprocal;
      subtract_multiple(later + 1, u, column + 1, below);
    }
    return true;
  }

  BandLayout layout_;
  double* a_;
  int* exchanges_;
  std::size_t reach_;
  std::size_t last_column_ = 0;  // The last column with an entry in any pivot row so far.
};

std::optional<std::size_t> factor_wide(const BandLayout& layout, double* a, int* exchanges) {
  return vectorised([=] { return Elimination(layout, a, exchanges).run(layout.lower); });
}

template <std::size_t lower>
[[gnu::flatten]] std::optional<std::size_t> factor_narrow(const BandLayout& layout, double* a,
                                                          int* exchanges) {
  return Elimination(layout, a, exchanges).run(Constant<lower>());
}

// Does column k's part of the forward substitution with L and D. `x` points to row k.
void step_forwards(const BandLayout& layout, const double* a, const int* exchanges, std::size_t k,
                   auto* x) {
  const double* const column = a + layout.diagonal(k);
  if (exchanges[k] > 0) {
    std::swap(x[0], x[exchanges[k]]);
  }
  subtract_multiple(x + 1, x[0], column + 1, std::min(layout.lower, layout.size - 1 - k));
  x[0] *= column[0];
}

// Does column k's part of the back substitution with U.
void step_backwards(const BandLayout& layout, std::size_t reach, const double* a, std::size_t k,
                    auto* x) {
  const std::size_t above = std::min(reach, k);
  subtract_multiple(x - above, x[0], a + layout.diagonal(k) - above, above);
}

// Solves with L and D from column `first` on, for one or more right-hand sides b.
void forwards(const BandLayout& layout, const double* a, const int* exchanges, std::size_t first,
              auto*... b) {
  vectorised([=] {
    for (std::size_t k = first; k < layout.size; ++k) {
      (step_forwards(layout, a, exchanges, k, b + k), ...);
    }
  });
}

// Solves with U for the columns before `end`, for one or more right-hand sides b.
void backwards(const BandLayout& layout, std::size_t reach, const double* a, std::size_t end,
               auto*... b) {
  vectorised([=] {
    for (std::size_t k = end; k-- > 0;) {
      (step_backwards(layout, reach, a, k, b + k), ...);
    }
  });
}

// The next two do the same for a narrow band, in all the columns that the edge of the matrix does
// not cut short. The entries of b that are being updated stay in registers.

template <std::size_t lower>
[[gnu::flatten]] void forwards_narrow(const BandLayout& layout, const double* a,
                                      const int* exchanges, double* b) {
  const std::size_t end = layout.size - lower;
  std::array<double, lower + 1> window{};
  unroll<0, lower>([&](auto i) { window[i] = b[i]; });
  for (std::size_t k = 0; k < end; ++k) {
    const double* const column = a + layout.diagonal(k);
    window[lower] = b[k + lower];
    if (const auto exchange = static_cast<std::size_t>(exchanges[k]); exchange > 0) {
      unroll<1, lower + 1>([&](auto i) {
        if (exchange == i) {
          std::swap(window[0], window[i]);
        }
      });
    }
    const double found = window[0];
    b[k] = found * column[0];
    unroll<0, lower>([&](auto i) { window[i] = window[i + 1] - found * column[i + 1]; });
  }
  unroll<0, lower>([&](auto i) { b[end + i] = window[i]; });
}

template <std::size_t reach>
[[gnu::flatten]] void backwards_narrow(const BandLayout& layout, const double* a, double* b) {
  std::array<double, reach + 1> window{};
  unroll<0, reach>([&](auto i) { window[i] = b[layout.size - 1 - i]; });
  for (std::size_t k = layout.size - 1; k >= reach; --k) {
    const double* const column = a + layout.diagonal(k) - reach;
    window[reach] = b[k - reach];
    const double found = window[0];
    b[k] = found;
    unroll<0, reach>([&](auto i) { window[i] = window[i + 1] - found * column[reach - 1 - i]; });
  }
  unroll<0, reach>([&](auto i) { b[reach - 1 - i] = window[i]; });
}

// Forward substitution through a sliding window, which holds the rows from `start` up to `end`.
// When it slides, the rows that the next columns update stay in it. Returns the last start: the
// rows from there on are left in the window.
std::size_t forwards_in_window(const BandLayout& layout, const double* a, const int* exchanges,
                               const SideBySide& b, std::span<const double> scales,
                               std::span<Row> window) {
  for (std::size_t start = 0, kept = 0;; kept = layout.lower) {
    const std::size_t end = std::min(start + window.size(), layout.size);
    b.read(start + kept, window.first(end - start).subspan(kept), scales);
    const std::size_t done = end == layout.size ? end : end - layout.lower;
    for (std::size_t k = start; k < done; ++k) {
      step_forwards(layout, a, exchanges, k, &window[k - start]);
    }
    if (done == layout.size) {
      return start;
    }
    b.write(start, window.first(done - start));
    std::ranges::copy(window.last(layout.lower), window.begin());
    start = done;
  }
}

// Back substitution, which begins with the rows that forwards_in_window() has left in the window.
void backwards_in_window(const BandLayout& layout, std::size_t reach, const double* a,
                         const SideBySide& b, double factor, std::span<Row> window,
                         std::size_t start) {
  for (std::size_t end = layout.size; end > 0;) {
    const std::size_t done = start == 0 ? 0 : std::min(start + reach, end);
    for (std::size_t k = end; k-- > done;) {
      step_backwards(layout, reach, a, k, &window[k - start]);
    }
    b.write(done, window.first(end - start).subspan(done - start), factor);
    const std::size_t kept = done - start;
    const std::size_t fresh = std::min(start, window.size() - kept);
    std::ranges::copy_backward(window.first(kept), window.first(fresh + kept).end());
    start -= fresh;
    b.read(start, window.first(fresh));
    end = done;
  }
}

bool is_narrow(std::size_t half_width, std::size_t size) {
  return half_width >= 1 && half_width <= widest_unrolled_band && half_width < size;
}

}  // namespace

std::optional<std::size_t> factor_band(const BandLayout& layout, double* a, int* exchanges) {
  static constexpr auto kernels =
      table_of_sizes<widest_unrolled_band>([](auto lower) { return &factor_narrow<lower>; });
  return is_narrow(layout.lower, layout.size) ? kernels[layout.lower - 1](layout, a, exchanges)
                                              : factor_wide(layout, a, exchanges);
}

void solve_band(const BandLayout& layout, std::size_t reach, const double* a, const int* exchanges,
                double* b) {
  static constexpr auto forward_kernels =
      table_of_sizes<widest_unrolled_band>([](auto width) { return &forwards_narrow<width>; });
  static constexpr auto backward_kernels =
      table_of_sizes<widest_unrolled_band>([](auto width) { return &backwards_narrow<width>; });
  std::size_t first = 0;
  if (is_narrow(layout.lower, layout.size)) {
    forward_kernels[layout.lower - 1](layout, a, exchanges, b);
    first = layout.size - layout.lower;
  }
  forwards(layout, a, exchanges, first, b);
  std::size_t end = layout.size;
  if (is_narrow(reach, layout.size)) {
    backward_kernels[reach - 1](layout, a, b);
    end = reach;
  }
  backwards(layout, reach, a, end, b);
}

void solve_band(const BandLayout& layout, std::size_t reach, const double* a, const int* exchanges,
                double* b, double* c) {
  forwards(layout, a, exchanges, 0, b, c);
  backwards(layout, reach, a, layout.size, b, c);
}

// The window is so long that sliding it copies few rows, yet for most bands it fits in L1 cache.
std::size_t band_window(const BandLayout& layout) {
  constexpr std::size_t least_advance = 256;
  return std::min(layout.size, least_advance + 2 * (layout.lower + layout.upper));
}

void solve_band(const BandLayout& layout, std::size_t reach, const double* a, const int* exchanges,
                const SideBySide& b, const Scaling& scaling, std::span<Row> window) {
  vectorised([=] {
    const std::size_t start = forwards_in_window(layout, a, exchanges, b, scaling.rows, window);
    backwards_in_window(layout, reach, a, b, scaling.factor, window, start);
  });
}

}  // namespace smoothdae::linear
