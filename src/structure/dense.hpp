// Small dense matrices, and what LAPACK says of them. Its answers are NaN where an entry is not
// finite, or where it does not converge.
#pragma once

#include <cstddef>
#include <vector>

namespace smoothdae::structure {

class Dense {
 public:
  Dense(std::size_t rows, std::size_t columns)
      : rows_(rows), columns_(columns), entries_(rows * columns) {}

  [[nodiscard]] std::size_t rows() const { return rows_; }
  [[nodiscard]] std::size_t columns() const { return columns_; }
  double& operator()(std::size_t i, std::size_t j) { return entries_[i + j * rows_]; }
  double operator()(std::size_t i, std::size_t j) const { return entries_[i + j * rows_]; }
  [[nodiscard]] const std::vector<double>& entries() const { return entries_; }

  [[nodiscard]] Dense part(const std::vector<std::size_t>& rows,
                           const std::vector<std::size_t>& columns) const;
  [[nodiscard]] Dense transposed() const;
  Dense operator*(const Dense& other) const;
  Dense operator-(const Dense& other) const;

  /// From the largest down.
  [[nodiscard]] std::vector<double> singular_values() const;
  /// Orthonormal columns. The rows must be independent.
  [[nodiscard]] Dense null_space() const;
  /// X with A X = B. It is NaN if A is singular.
  [[nodiscard]] Dense solve(Dense b) const;
  /// The largest eigenvalue of (A + A^T) / 2, which bounds how fast solutions of e' = A e grow. Of
  /// an empty matrix it is minus infinity.
  [[nodiscard]] double logarithmic_norm() const;

 private:
  std::vector<double> decompose(Dense& right) const;

  std::size_t rows_;
  std::size_t columns_;
  std::vector<double> entries_;
};

}  // namespace smoothdae::structure
