// The first stage in factoring a matrix that is stored dense but is mostly zeros.
//
// It is a sparse LU with Markowitz-style threshold pivoting, which always eliminates the column
// with the fewest entries. It stops when the Schur complement has filled in, and leaves that "core"
// to the dense kernels. The factors of this stage are lists of their non-zero terms.
//
// The plan of the elimination is kept for the next matrix with the same zeros. Every pivot is
// chosen anew all the same, and the plan is remade from the first that differs. So the factors
// depend on the matrix alone.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "linear/kernels/side_by_side.hpp"
#include "linear/kernels/signs.hpp"
#include "linear/kernels/zero_pattern.hpp"

namespace smoothdae::linear {

/// Up to this size the dense kernels are faster, whatever the zeros.
inline constexpr std::size_t largest_always_dense = 12;

class SparseStage {
 public:
  /// Makes room for a matrix of that size. With 0, or a size that does not suit, it stays idle.
  void resize(std::size_t size);
  [[nodiscard]] bool is_idle() const { return size_ == 0; }

  /// Leaves the core, of at least one row, at the start of `a`. Fails at an unusable pivot.
  bool factor(std::span<double> a);
  [[nodiscard]] std::size_t eliminated() const { return step_count_; }
  /// Whether the determinant has the opposite sign to that of the core.
  [[nodiscard]] bool changes_the_sign(std::span<char> scratch) const {
    return step_count_ > 0 &&
           (is_odd<Index>(row_order_, scratch) != is_odd<Index>(column_order_, scratch)) !=
               has_a_negative_product(reciprocals_.data(), step_count_, 1);
  }

  /// A solve starts with this, which returns the right-hand side of the core ...
  std::span<double> forwards(std::span<const double> b) const;
  std::span<Row> forwards(std::span<const Row> b) const;
  /// ... and ends with this, once the core's solution has taken its place.
  void backwards(std::span<double> solution) const;
  void backwards(std::span<Row> solution) const;

 private:
  using Index = std::uint16_t;

  // One pivot. Its lists follow each other in indices_: the candidates for its row, shortest first;
  // the other rows of its column; and the other columns of its row.
  struct Step {
    std::uint32_t start = 0;
    Index row = 0;
    Index column = 0;
    Index below = 0;
    Index beside = 0;

    [[nodiscard]] std::uint32_t end() const { return start + 1 + below + below + beside; }
  };

  // x[target] -= value * x[source], where x is in the order of the pivots.
  struct Term {
    double value = 0;
    std::uint32_t place = 0;  // The offset of its entry in the matrix.
    Index target = 0;
    Index source = 0;
  };

  [[nodiscard]] std::span<const Index> candidates(const Step& step) const;
  [[nodiscard]] std::span<const Index> rows_below(const Step& step) const;
  [[nodiscard]] std::span<const Index> columns_beside(const Step& step) const;
  [[nodiscard]] std::optional<Index> choose_row(const Step& step, const double* a) const;
  void eliminate(std::size_t k, double* a);
  bool plan_from(std::size_t first, double* a);
  bool propose_step();
  void eliminate_symbolically();
  void list_candidates(const Step& step);
  void list_neighbours(Step& step);
  void order_unknowns();
  void list_terms();
  void collect(double* a);
  template <class Value>
  std::span<Value> substitute_forwards(std::span<const Value> b, std::span<Value> x) const;
  template <class Value>
  void substitute_backwards(std::span<Value> x, std::span<Value> solution) const;

  std::size_t size_ = 0;
  ZeroPattern pattern_;
  EliminationGraph graph_;
  bool planned_ = false;  // Whether the steps are a complete plan for pattern_.
  std::size_t step_count_ = 0;
  std::size_t lower_count_ = 0;  // The terms of L come first, and those of U follow.
  std::size_t term_count_ = 0;
  std::vector<Step> steps_;
  std::vector<Index> indices_;
  std::vector<Term> terms_;
  std::vector<Index> row_order_;  // The pivot rows, and then those of the core.
  std::vector<Index> column_order_;
  std::vector<Index> position_;  // The inverse of one of those, while terms are listed.
  std::vector<std::uint32_t> next_term_;
  std::vector<double> thresholds_;   // For each row: see choose_row().
  std::vector<double> reciprocals_;  // Of the pivots; 1 in the core.
  mutable std::vector<double> x_;
  mutable std::vector<Row> rows_;  // The same for four right-hand sides.
};

}  // namespace smoothdae::linear
