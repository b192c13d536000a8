#include "support/ilu/sparse_matrix.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace smoothdae::support {

Order natural_order(std::size_t n) {
  Order order(n);
  std::iota(order.begin(), order.end(), std::size_t{0});
  return order;
}

Order inverse(const Order& order) {
  Order place(order.size());
  for (std::size_t i = 0; i < order.size(); ++i) {
    place[order[i]] = i;
  }
  return place;
}

SparseMatrix reordered(SparseMatrix a, const Order& order) {
  const Order place = inverse(order);
  SparseMatrix result(a.size());
  for (std::size_t i = 0; i < a.size(); ++i) {
    result[i] = std::move(a[order[i]]);
    for (Entry& entry : result[i]) {
      entry.column = place[entry.column];
    }
  }
  return result;
}

SparseMatrix transposed(const SparseMatrix& a) {
  SparseMatrix result(a.size());
  for (std::size_t i = 0; i < a.size(); ++i) {
    for (const Entry& entry : a[i]) {
      result[entry.column].push_back({i, entry.value});
    }
  }
  return result;
}

double norm_of(const SparseRow& row, Norm norm) {
  double result = 0;
  for (const Entry& entry : row) {
    const double size = std::abs(entry.value);
    if (norm == Norm::maximum) {
      result = std::max(result, size);
    } else {
      result = norm == Norm::sum ? result + size : std::hypot(result, size);
    }
  }
  return result;
}

}  // namespace smoothdae::support
