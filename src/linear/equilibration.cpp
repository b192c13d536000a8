#include "linear/equilibration.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>

#include "base/lanes.hpp"

namespace smoothdae::linear {
namespace {

template <class SizeOfColumn>
void find_largest_terms(const MatrixView& a, SizeOfColumn size_of, std::span<double> largest) {
  std::ranges::fill(largest, 0.0);
  for (std::size_t j = 0; j < a.size(); ++j) {
    const double size = size_of(j);
    a.for_each_in_column(j, [=](std::size_t i, double entry) {
      largest[i] = std::max(largest[i], std::abs(entry * size));
    });
  }
}

// Like std::logb, but inlined. All subnormal numbers get the same exponent.
double exponent_of(double x) {
  constexpr unsigned fraction_bits = 52;
  constexpr int bias = 1023;
  return static_cast<int>(std::bit_cast<std::uint64_t>(std::abs(x)) >> fraction_bits) - bias;
}

// Calls visit(i, the binary exponent) for each entry of column j that is not zero.
template <class Visit>
void for_each_exponent(const MatrixView& a, std::size_t j, Visit visit) {
  a.for_each_in_column(j, [&](std::size_t i, double entry) {
    if (entry != 0) {
      visit(i, exponent_of(entry));
    }
  });
}

// The r and c that minimise the sum of (e_ij - r_i - c_j)^2 over the exponents e of the entries.
struct ExponentFit {
  std::span<double> of_rows;
  std::span<double> of_columns;
  std::span<double> row_counts;
};

// r_i = the mean of e_ij - c_j.
void fit_rows(const MatrixView& a, const ExponentFit& fit) {
  std::ranges::fill(fit.of_rows, 0.0);
  for (std::size_t j = 0; j < a.size(); ++j) {
    const double of_column = fit.of_columns[j];
    for_each_exponent(a, j, [&](std::size_t i, double e) { fit.of_rows[i] += e - of_column; });
  }
  for (std::size_t i = 0; i < a.size(); ++i) {
    fit.of_rows[i] /= std::max(fit.row_counts[i], 1.0);
  }
}

// c_j = the mean of e_ij - r_i. Returns the largest change.
double fit_columns(const MatrixView& a, const ExponentFit& fit) {
  double change = 0;
  for (std::size_t j = 0; j < a.size(); ++j) {
    double total = 0;
    int count = 0;
    for_each_exponent(a, j, [&](std::size_t i, double e) {
      total += e - fit.of_rows[i];
      ++count;
    });
    const double mean = total / std::max(count, 1);
    change = std::max(change, std::abs(mean - fit.of_columns[j]));
    fit.of_columns[j] = mean;
  }
  return change;
}

template <class SizeOfColumn>
void scale_rows(const MatrixView& a, SizeOfColumn size_of, std::span<double> scales) {
  find_largest_terms(a, size_of, scales);
  for (double& scale : scales) {
    scale = scale_for(scale);
  }
  for (std::size_t j = 0; j < a.size(); ++j) {
    a.for_each_in_column(j, [=](std::size_t i, double& entry) { entry *= scales[i]; });
  }
}

}  // namespace

double scale_for(double largest) {
  constexpr std::uint64_t exponent_bits = 0x7ff0000000000000;
  const auto power = std::bit_cast<double>(std::bit_cast<std::uint64_t>(largest) & exponent_bits);
  return std::isnormal(largest) ? 1 / power : 1;
}

void equilibrate_rows(const MatrixView& a, std::span<const int> indices, double cj,
                      std::span<double> scales) {
  const auto size_of = [indices, sizes = std::array{1.0, cj, cj * cj}](std::size_t j) {
    return sizes[static_cast<std::size_t>(indices[j] - 1)];
  };
  vectorised([=] { scale_rows(a, size_of, scales); });
}

bool has_uneven_rows(const MatrixView& a, double usual, std::span<double> scratch) {
  find_largest_terms(
      a, [](std::size_t /*j*/) { return 1.0; }, scratch);
  const auto [smallest, largest] = std::ranges::minmax(scratch);
  return largest > 1e10 * usual * smallest;
}

// Rows and columns take turns to bring their mean exponent to zero, until the remaining sweeps
// could not move any by 1.
void balance_rows(const MatrixView& a, std::span<double> scales, std::span<double> scratch) {
  const ExponentFit fit{scales, scratch.first(a.size()), scratch.subspan(a.size(), a.size())};
  std::ranges::fill(scratch, 0.0);
  for (std::size_t j = 0; j < a.size(); ++j) {
    for_each_exponent(a, j, [&](std::size_t i, double /*e*/) { ++fit.row_counts[i]; });
  }
  constexpr int most_sweeps = 12;
  for (int left = most_sweeps - 1; left >= 0; --left) {
    fit_rows(a, fit);
    // Each change is a mean of the ones before, so those still to come are no larger.
    if (fit_columns(a, fit) * left < 1) {
      break;
    }
  }
  const auto size_of = [&](std::size_t j) {
    return std::ldexp(1.0, -static_cast<int>(fit.of_columns[j]));
  };
  scale_rows(a, size_of, scales);
}

}  // namespace smoothdae::linear
