#include "linear/kernels/sparse_stage.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "linear/kernels/pivot.hpp"

namespace smoothdae::linear {
namespace {

// Threshold pivoting: a pivot is at least this fraction of the largest entry in its column.
constexpr double pivot_threshold = 0.1;

// A matrix with more than 40 % non-zeros fills in within a few steps.
bool is_too_full(std::size_t non_zeros, std::size_t entries) {
  return 5 * non_zeros > 2 * entries;
}

// Compares the Markowitz count of a sparse step with the cost of a dense one. The dense kernels do
// remaining^2 products, about 32 in the time of one sparse product, and have an overhead per row.
bool is_worth_a_step(std::size_t products, std::size_t remaining) {
  constexpr std::size_t smallest_core = 6;
  return remaining > smallest_core && products <= remaining * remaining / 32 + 2 * remaining;
}

// Returns how many terms the factors may have: half the entries of a small matrix, and a sixteenth
// of those of a large one, which adds a fifth to its memory.
std::size_t room_for_terms(std::size_t size) {
  constexpr std::size_t always_affordable = 8192;
  return std::max(std::min(size * size / 2, always_affordable), size * size / 16);
}

void invert(std::span<const std::uint16_t> order, std::span<std::uint16_t> position) {
  for (std::size_t k = 0; k < order.size(); ++k) {
    position[order[k]] = static_cast<std::uint16_t>(k);
  }
}

}  // namespace

void SparseStage::resize(std::size_t size) {
  size_ = size > largest_always_dense && size < UINT16_MAX ? size : 0;
  planned_ = false;
  step_count_ = 0;
  pattern_.resize(size_ * size_);
  graph_.resize(size_);
  steps_.resize(size_);
  terms_.resize(room_for_terms(size_));
  indices_.resize(2 * terms_.size() + size_);
  row_order_.resize(size_);
  column_order_.resize(size_);
  position_.resize(size_);
  next_term_.resize(size_);
  reciprocals_.resize(size_);
  thresholds_.resize(size_);
  x_.resize(size_);
  rows_.resize(size_);
}

std::span<const SparseStage::Index> SparseStage::candidates(const Step& step) const {
  return {indices_.data() + step.start, step.below + std::size_t{1}};
}

std::span<const SparseStage::Index> SparseStage::rows_below(const Step& step) const {
  return {indices_.data() + step.start + step.below + 1, step.below};
}

std::span<const SparseStage::Index> SparseStage::columns_beside(const Step& step) const {
  return {rows_below(step).data() + step.below, step.beside};
}

bool SparseStage::factor(std::span<double> a) {
  if (pattern_.read(a) || !planned_) {
    step_count_ = 0;
    planned_ = is_too_full(pattern_.non_zeros(), a.size());
  }
  std::ranges::fill(thresholds_, pivot_threshold);
  std::size_t k = 0;
  for (; k < step_count_ && choose_row(steps_[k], a.data()) == steps_[k].row; ++k) {
    eliminate(k, a.data());
  }
  if (k < step_count_ || !planned_) {
    planned_ = plan_from(k, a.data());
  }
  if (planned_ && step_count_ > 0) {
    collect(a.data());
  }
  return planned_;
}

// Picks the shortest row whose entry is large enough. A fixed threshold would let multipliers above
// 1 compound from step to step, as in a cyclic matrix. So a row's threshold rises with the
// multipliers that have acted on it, until only the largest entry will do. No chain of multipliers
// then has a product above 10, and the bound on growth is ten times that of partial pivoting.
std::optional<SparseStage::Index> SparseStage::choose_row(const Step& step, const double* a) const {
  const double* const column = a + step.column * size_;
  double largest = 0;
  for (const Index i : candidates(step)) {
    largest = std::max(largest, std::abs(column[i]));
  }
  for (const Index i : candidates(step)) {
    if (std::abs(column[i]) >= std::min(thresholds_[i], 1.0) * largest &&
        is_usable_pivot(column[i])) {
      return i;
    }
  }
  return std::nullopt;
}

// The pivot's row and column stay as they are, for collect().
void SparseStage::eliminate(std::size_t k, double* a) {
  const Step step = steps_[k];
  const double* const column = a + step.column * size_;
  const double reciprocal = 1 / column[step.row];
  reciprocals_[k] = reciprocal;
  const double threshold = thresholds_[step.row];
  const std::span<const Index> columns = columns_beside(step);
  for (const Index i : rows_below(step)) {
    const double multiplier = column[i] * reciprocal;
    thresholds_[i] = std::max(thresholds_[i], std::abs(multiplier) * threshold);
    for (const Index j : columns) {
      a[j * size_ + i] -= multiplier * a[j * size_ + step.row];
    }
  }
}

// Chooses and carries out the steps from `first` on. Those before it have been carried out already.
bool SparseStage::plan_from(std::size_t first, double* a) {
  graph_.load(pattern_);
  step_count_ = 0;
  term_count_ = 0;
  while (step_count_ < first) {
    eliminate_symbolically();
  }
  while (propose_step()) {
    Step& step = steps_[step_count_];
    const std::optional<Index> row = choose_row(step, a);
    if (!row) {
      return false;
    }
    step.row = *row;
    list_neighbours(step);
    eliminate(step_count_, a);
    eliminate_symbolically();
  }
  order_unknowns();
  list_terms();
  return true;
}

// Chooses the next column and lists its rows, unless the rest is better left to the dense kernels.
// An empty column is left too, for them to refuse.
bool SparseStage::propose_step() {
  const std::size_t column = graph_.sparsest_column();
  const std::size_t length = graph_.column_length(column);
  const std::size_t remaining = size_ - step_count_;
  if (length == 0 || term_count_ + length + remaining > terms_.size()) {
    return false;
  }
  Step& step = steps_[step_count_];
  step = {.start = step_count_ > 0 ? steps_[step_count_ - 1].end() : 0,
          .column = static_cast<Index>(column),
          .below = static_cast<Index>(length - 1)};
  list_candidates(step);
  return is_worth_a_step(length * graph_.row_length(candidates(step).front()), remaining);
}

void SparseStage::eliminate_symbolically() {
  const Step& step = steps_[step_count_++];
  graph_.eliminate(step.row, step.column);
  term_count_ += std::size_t{step.below} + step.beside;
}

// Lists the rows of the step's column by rising length. They are few, so it sorts by insertion.
void SparseStage::list_candidates(const Step& step) {
  Index* const list = indices_.data() + step.start;
  std::size_t count = 0;
  for_each_bit(graph_.column(step.column), [&](std::size_t i) {
    std::size_t at = count++;
    for (; at > 0 && graph_.row_length(list[at - 1]) > graph_.row_length(i); --at) {
      list[at] = list[at - 1];
    }
    list[at] = static_cast<Index>(i);
  });
}

void SparseStage::list_neighbours(Step& step) {
  Index* next = indices_.data() + step.start + step.below + 1;
  next = std::ranges::remove_copy(candidates(step), next, step.row).out;
  step.beside = static_cast<Index>(graph_.row_length(step.row) - 1);
  for_each_bit(graph_.row(step.row), [&](std::size_t j) {
    if (j != step.column) {
      *next++ = static_cast<Index>(j);
    }
  });
}

void SparseStage::order_unknowns() {
  for (std::size_t k = 0; k < step_count_; ++k) {
    row_order_[k] = steps_[k].row;
    column_order_[k] = steps_[k].column;
  }
  std::size_t rows = step_count_;
  std::size_t columns = step_count_;
  for (std::size_t i = 0; i < size_; ++i) {
    if (graph_.has_row(i)) {
      reciprocals_[rows] = 1;
      row_order_[rows++] = static_cast<Index>(i);
    }
    if (graph_.has_column(i)) {
      column_order_[columns++] = static_cast<Index>(i);
    }
  }
}

// The terms of both factors are listed by columns, since within a row each would have to wait for
// the one before. Those of U arise by rows, so a counting sort reorders them.
void SparseStage::list_terms() {
  const auto term = [&](std::size_t target, std::size_t source) {
    const std::size_t place = column_order_[source] * size_ + row_order_[target];
    return Term{0, static_cast<std::uint32_t>(place), static_cast<Index>(target),
                static_cast<Index>(source)};
  };
  invert(row_order_, position_);
  lower_count_ = 0;
  for (std::size_t k = 0; k < step_count_; ++k) {
    for (const Index i : rows_below(steps_[k])) {
      terms_[lower_count_++] = term(position_[i], k);
    }
  }
  invert(column_order_, position_);
  std::ranges::fill(next_term_, 0);
  for (std::size_t k = 0; k < step_count_; ++k) {
    for (const Index j : columns_beside(steps_[k])) {
      ++next_term_[position_[j]];
    }
  }
  std::exclusive_scan(next_term_.rbegin(), next_term_.rend(), next_term_.rbegin(),
                      static_cast<std::uint32_t>(lower_count_));
  for (std::size_t k = step_count_; k-- > 0;) {
    for (const Index j : columns_beside(steps_[k])) {
      terms_[next_term_[position_[j]]++] = term(k, position_[j]);
    }
  }
}

// Copies the factors into the terms, each row divided by its pivot so that both diagonals are 1.
// Then it packs the core at the start of `a`. The core's rows and columns keep their order, so the
// packing overwrites only entries that have been read.
void SparseStage::collect(double* a) {
  for (Term& term : std::span(terms_).first(term_count_)) {
    term.value = a[term.place] * reciprocals_[term.target];
  }
  double* next = a;
  for (const Index j : std::span(column_order_).subspan(step_count_)) {
    for (const Index i : std::span(row_order_).subspan(step_count_)) {
      *next++ = a[j * size_ + i];
    }
  }
}

template <class Value>
std::span<Value> SparseStage::substitute_forwards(std::span<const Value> b,
                                                  std::span<Value> x) const {
  for (std::size_t k = 0; k < size_; ++k) {
    x[k] = b[row_order_[k]] * reciprocals_[k];
  }
  for (const Term& term : std::span(terms_).first(lower_count_)) {
    x[term.target] -= term.value * x[term.source];
  }
  return x.subspan(step_count_);
}

template <class Value>
void SparseStage::substitute_backwards(std::span<Value> x, std::span<Value> solution) const {
  for (const Term& term : std::span(terms_).first(term_count_).subspan(lower_count_)) {
    x[term.target] -= term.value * x[term.source];
  }
  for (std::size_t k = 0; k < size_; ++k) {
    solution[column_order_[k]] = x[k];
  }
}

std::span<double> SparseStage::forwards(std::span<const double> b) const {
  return substitute_forwards<double>(b, x_);
}

std::span<Row> SparseStage::forwards(std::span<const Row> b) const {
  return vectorised([=, this] { return substitute_forwards<Row>(b, rows_); });
}

void SparseStage::backwards(std::span<double> solution) const {
  substitute_backwards<double>(x_, solution);
}

void SparseStage::backwards(std::span<Row> solution) const {
  vectorised([=, this] { substitute_backwards<Row>(rows_, solution); });
}

}  // namespace smoothdae::linear
