// LU factors of a matrix that comes as a list of entries, and is factored once.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "linear/lu.hpp"
#include "linear/sparse_lu.hpp"
#include "smoothdae/problem.hpp"

namespace smoothdae::linear {

Pattern pattern_of(std::size_t size, std::span<const MassEntry> list);

/// A square matrix by compressed columns. Entries at one place add up.
struct TripletMatrix {
  TripletMatrix(std::size_t size, std::span<const MassEntry> list);

  [[nodiscard]] MatrixView view() { return pattern.view(entries); }

  Pattern pattern;
  std::vector<double> entries;
};

class TripletLu {
 public:
  /// Without a maker it takes a band or a dense matrix, whichever is smaller.
  explicit TripletLu(EliminationMaker make) : is_sparse_(make != nullptr), sparse_(make) {}

  /// Returns false if the matrix is singular, or too large to store as a band or dense.
  bool factor(std::size_t size, std::span<const MassEntry> list);

  /// Overwrites b with the solution of A x = b.
  void solve(std::span<double> b);

 private:
  bool is_sparse_;
  Pattern pattern_;
  SparseLu sparse_;
  Lu full_;
};

}  // namespace smoothdae::linear
