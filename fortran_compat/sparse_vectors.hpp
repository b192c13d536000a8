// Sparse vectors in the user's run-time, which a program that has no use for them need not link.
#pragma once

#include <cstddef>
#include <optional>
#include <span>

#include "messages.hpp"

namespace smoothdae::daspk31 {

/// Starts the run-time, once in a process, or says why it cannot be used.
std::optional<legacy::Message> start_sparse_run_time();

/// Makes the vector `value` at `index`, from 0, and zero elsewhere.
void set_sparse_vector(int& handle, std::size_t index, double value);

/// The non-zeros of one row of a Jacobian.
class SparseRow {
 public:
  SparseRow(std::span<int> indices, std::span<double> values, std::size_t capacity)
      : indices_(indices.first(capacity)), values_(values) {}

  /// Returns the run-time's verdict. A negative one is a failure, and leaves the row empty.
  int read(int handle);
  /// The same, with a message about that row after a failure.
  int read(int handle, std::size_t row, const legacy::Voice& voice);

  /// Calls visit(j, value), with j from 0.
  template <class Visit>
  void for_each(Visit visit) const {
    for (std::size_t k = 0; k < count_; ++k) {
      visit(static_cast<std::size_t>(indices_[k]) - 1, values_[k]);
    }
  }

 private:
  std::span<int> indices_;
  std::span<double> values_;
  std::size_t count_ = 0;
};

}  // namespace smoothdae::daspk31
