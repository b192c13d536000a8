// LU factors of a sparse matrix whose entries keep changing while its pattern stays.
//
// The pattern is analysed once, and pivots are kept for as long as they suit. So the factors follow
// from two matrices: the one that the pivots were chosen for, and the present one. A copy takes
// those along, and makes the same factors again when it needs them.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "base/blocks.hpp"
#include "base/pattern.hpp"

namespace smoothdae::linear {

/// What is asked of a sparse direct solver, for one pattern. Only libsmoothdae links one.
class Elimination {
 public:
  virtual ~Elimination() = default;

  /// Chooses pivots. False if the matrix is singular.
  virtual bool factor(std::span<const double> entries) = 0;
  /// Keeps the pivots of the last factor(). False if they do not suit these entries.
  virtual bool refactor(std::span<const double> entries) = 0;
  virtual void solve(const RightSides& b) = 0;
  virtual bool has_a_negative_determinant() = 0;
  /// The number of entries in the factors, after factor().
  [[nodiscard]] virtual std::size_t entries() const = 0;
};

/// Who scales the rows, on which the choice of pivots depends.
enum class RowScaling { by_the_elimination, by_the_caller };

using EliminationMaker = std::unique_ptr<Elimination> (*)(const Pattern&, RowScaling);

class SparseLu {
 public:
  explicit SparseLu(EliminationMaker make) : make_(make) {}

  /// Forgets everything. The pattern must be the one that the other functions are given.
  void reshape(const Pattern& pattern);
  /// Makes what follows independent of the matrices before.
  void forget_pivots() { pivoted_.clear(); }

  /// Where to put the matrix. It must stay there.
  std::span<double> entries() { return entries_; }

  /// False if the matrix is singular.
  bool factor(const Pattern& pattern, RowScaling scaling);

  /// Overwrites b with the solution of A x = b.
  void solve(const Pattern& pattern, const RightSides& b);
  void solve(const Pattern& pattern, std::span<double> b) {
    solve(pattern, {b, b.size(), b.size(), 1});
  }

  bool has_a_negative_determinant(const Pattern& pattern) {
    return factors(pattern).has_a_negative_determinant();
  }

  /// The mean number of entries in a column of the last factors.
  [[nodiscard]] std::size_t width() const { return width_; }

  /// Lists the fields of a checkpoint. A reader must call reshape() first.
  void fields(auto& archive) {
    archive(scaling_, pivoted_, refactored_, width_);
    archive.of_known_length(entries_);
  }

 private:
  // Holds the Elimination. A copy starts empty, and rebuilds it on demand.
  struct Cache {
    Cache() = default;
    Cache(const Cache& /*other*/) {}
    Cache(Cache&&) = default;
    Cache& operator=(Cache other) noexcept {
      elimination = std::move(other.elimination);
      return *this;
    }
    ~Cache() = default;

    std::unique_ptr<Elimination> elimination;
  };

  Elimination& elimination(const Pattern& pattern);
  Elimination& factors(const Pattern& pattern);

  EliminationMaker make_;
  RowScaling scaling_ = RowScaling::by_the_elimination;
  std::vector<double> entries_;
  std::vector<double> pivoted_;  // The entries that the pivots were chosen for, if there are any.
  bool refactored_ = false;      // The factors come from refactor(), not factor().
  std::size_t width_ = 0;
  Cache cache_;
};

}  // namespace smoothdae::linear
