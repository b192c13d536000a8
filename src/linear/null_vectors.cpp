#include "linear/null_vectors.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>

#include "base/vectors.hpp"
#include "linear/triplet_lu.hpp"

namespace smoothdae::linear {
namespace {

struct Sizes {
  std::vector<double> rows;
  std::vector<double> columns;  // Measured after each row has been divided by its size.
};

template <class Visit>
void for_each_non_zero(const MatrixView& a, Visit visit) {
  for (std::size_t j = 0; j < a.size(); ++j) {
    a.for_each_in_column(j, [&](std::size_t i, double entry) {
      if (entry != 0) {
        visit(i, j, entry);
      }
    });
  }
}

Sizes sizes_of(const MatrixView& a) {
  Sizes sizes{std::vector<double>(a.size()), std::vector<double>(a.size())};
  for_each_non_zero(a, [&](std::size_t i, std::size_t /*j*/, double entry) {
    sizes.rows[i] = std::max(sizes.rows[i], std::abs(entry));
  });
  for_each_non_zero(a, [&](std::size_t i, std::size_t j, double entry) {
    sizes.columns[j] = std::max(sizes.columns[j], std::abs(entry) / sizes.rows[i]);
  });
  return sizes;
}

// Inverse iteration. The small shift makes the matrix regular, and its inverse then stretches a
// null vector far more than any other.
std::vector<double> iterate_inversely(const MatrixView& a, const Sizes& sizes, bool transposed,
                                      const Scrutiny& scrutiny) {
  constexpr double shift = 1e-10;
  const std::size_t size = a.size();
  std::vector<MassEntry> entries;
  for_each_non_zero(a, [&](std::size_t i, std::size_t j, double entry) {
    entries.push_back(
        {transposed ? j : i, transposed ? i : j, entry / sizes.rows[i] / sizes.columns[j]});
  });
  std::vector<double> x(size);
  for (std::size_t j = 0; j < size; ++j) {
    entries.push_back({j, j, shift * irregular_factor(j)});
    x[j] = irregular_factor(size + j);
  }
  TripletLu lu(scrutiny.sparse);
  if (!lu.factor(size, entries)) {
    return std::vector<double>(size);
  }
  for (int round = 0; round < 2; ++round) {
    lu.solve(x);
    base::scale(x, 1 / largest_magnitude(x));
  }
  return x;
}

std::vector<double> null_vector(const MatrixView& a, const Sizes& sizes, bool left,
                                const Scrutiny& scrutiny) {
  std::vector<double> empty = left ? sizes.rows : sizes.columns;
  if (std::ranges::count(empty, 0.0) == 0) {
    return iterate_inversely(a, sizes, left, scrutiny);
  }
  std::ranges::transform(empty, empty.begin(), [](double size) { return size == 0 ? 1 : 0; });
  return empty;
}

}  // namespace

bool is_nearly_singular(const MatrixView& a, const Scrutiny& scrutiny) {
  const double negligible = scrutiny.cancellation;
  const Sizes sizes = sizes_of(a);
  const std::vector<double> x = null_vector(a, sizes, false, scrutiny);
  std::vector<double> sums(a.size());
  std::vector<double> terms(a.size());
  for_each_non_zero(a, [&](std::size_t i, std::size_t j, double entry) {
    const double term = std::abs(x[j]) > negligible ? entry / sizes.columns[j] * x[j] : 0;
    sums[i] += term;
    terms[i] += std::abs(term);
  });
  const auto cancels = [=](double sum, double size) { return std::abs(sum) <= negligible * size; };
  return largest_magnitude(x) > 0 && std::ranges::equal(sums, terms, cancels);
}

NullVectors null_vectors_of(const MatrixView& a, const Scrutiny& scrutiny) {
  const Sizes sizes = sizes_of(a);
  return {null_vector(a, sizes, false, scrutiny), null_vector(a, sizes, true, scrutiny)};
}

NullVectors unscaled_null_vectors_of(const MatrixView& a) {
  const Sizes sizes = sizes_of(a);
  NullVectors vectors = null_vectors_of(a);
  std::ranges::transform(vectors.right, sizes.columns, vectors.right.begin(), std::divides());
  std::ranges::transform(vectors.left, sizes.rows, vectors.left.begin(), std::divides());
  return vectors;
}

}  // namespace smoothdae::linear
