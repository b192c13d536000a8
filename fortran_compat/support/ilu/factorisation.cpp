#include "support/ilu/factorisation.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <queue>
#include <utility>

namespace smoothdae::support {
namespace {

// Ties go to the first column, so that the factors do not depend on the standard library.
bool is_larger(const Entry& p, const Entry& q) {
  const double p_size = std::abs(p.value);
  const double q_size = std::abs(q.value);
  return p_size > q_size || (p_size == q_size && p.column < q.column);
}

void keep_largest(SparseRow& row, std::size_t count) {
  std::sort(row.begin(), row.end(), is_larger);
  row.resize(std::min(count, row.size()));
}

// Pivoting moves the columns right of the diagonal. So until the end, the rows of U name columns as
// A does, and place_ tells where each is now. Everything else is indexed by place.
class Elimination {
 public:
  Elimination(std::size_t n, const Thresholds& thresholds)
      : thresholds_(thresholds), place_(natural_order(n)), w_(n), is_listed_(n) {
    factors_.column_order = place_;
  }

  Breakdown add_row(const SparseRow& row) {
    const double sum = norm_of(row, Norm::sum);
    if (sum == 0) {
      return Breakdown::zero_row;
    }
    const double mean = sum / static_cast<double>(row.size());
    add_multiple(1, row);
    SparseRow lower = eliminate();
    keep_largest(lower, thresholds_.fill);
    exchange_for_pivot();
    const double pivot = take(i_);
    SparseRow upper = take_upper(thresholds_.drop * mean);
    keep_largest(upper, thresholds_.fill);

    if (entries_ + lower.size() > thresholds_.room) {
      return Breakdown::no_room_for_l;
    }
    entries_ += lower.size() + 1 + upper.size();
    factors_.lower.emplace_back(lower.begin(), lower.end());  // Without the spare capacity.
    factors_.upper.emplace_back(upper.begin(), upper.end());
    factors_.diagonal.push_back(pivot != 0 ? pivot : (1e-4 + thresholds_.drop) * mean);
    ++i_;
    return entries_ > thresholds_.room ? Breakdown::no_room_for_u : Breakdown::none;
  }

  IncompleteFactors finish(Breakdown breakdown) {
    for (SparseRow& row : factors_.upper) {
      for (Entry& entry : row) {
        entry.column = place_[entry.column];
      }
    }
    factors_.breakdown = breakdown;
    return std::move(factors_);
  }

 private:
  // w += t row, for a row of A or of U.
  void add_multiple(double t, const SparseRow& row) {
    for (const Entry& entry : row) {
      const std::size_t k = place_[entry.column];
      w_[k] += t * entry.value;
      if (is_listed_[k]) {
        continue;
      }
      is_listed_[k] = true;
      if (k < i_) {
        left_.push(k);
      } else if (k > i_) {
        right_.push_back(k);
      }
    }
  }

  double take(std::size_t k) {
    is_listed_[k] = false;
    return std::exchange(w_[k], 0.0);
  }

  // Clears w left of the diagonal, from left to right, and returns the multipliers.
  SparseRow eliminate() {
    SparseRow multipliers;
    while (!left_.empty()) {
      const std::size_t k = left_.top();
      left_.pop();
      const double multiplier = take(k) / factors_.diagonal[k];
      if (std::abs(multiplier) > thresholds_.drop) {
        multipliers.push_back({k, multiplier});
        add_multiple(-multiplier, factors_.upper[k]);
      }
    }
    return multipliers;
  }

  void exchange_for_pivot() {
    std::size_t largest = i_;
    for (const std::size_t k : right_) {
      largest = std::abs(w_[k]) > std::abs(w_[largest]) ? k : largest;
    }
    if (thresholds_.pivot * std::abs(w_[largest]) > std::abs(w_[i_])) {
      Order& columns = factors_.column_order;
      std::swap(w_[i_], w_[largest]);
      std::swap(place_[columns[i_]], place_[columns[largest]]);
      std::swap(columns[i_], columns[largest]);
    }
  }

  // Clears w right of the diagonal, and returns the entries that exceed the threshold.
  SparseRow take_upper(double threshold) {
    SparseRow row;
    for (const std::size_t k : right_) {
      const double value = take(k);
      if (std::abs(value) > threshold) {
        row.push_back({factors_.column_order[k], value});
      }
    }
    right_.clear();
    return row;
  }

  Thresholds thresholds_;
  IncompleteFactors factors_;
  Order place_;
  std::size_t entries_ = 0;

  // Row i_ in full, with lists of where it has entries on either side of the diagonal.
  std::size_t i_ = 0;
  std::vector<double> w_;
  std::vector<bool> is_listed_;
  std::priority_queue<std::size_t, std::vector<std::size_t>, std::greater<>> left_;
  std::vector<std::size_t> right_;
};

}  // namespace

IncompleteFactors factor_incompletely(const SparseMatrix& a, const Thresholds& thresholds) {
  Elimination elimination(a.size(), thresholds);
  Breakdown breakdown = Breakdown::none;
  for (std::size_t i = 0; i < a.size() && breakdown == Breakdown::none; ++i) {
    breakdown = elimination.add_row(a[i]);
  }
  return elimination.finish(breakdown);
}

}  // namespace smoothdae::support
