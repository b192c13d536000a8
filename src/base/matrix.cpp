#include "smoothdae/matrix.hpp"

#include <stdexcept>
#include <string>

namespace smoothdae {

double* MatrixView::search_column(std::size_t i, std::size_t j) const {
  const auto row = static_cast<int>(i);
  const int* const end = rows_ + starts_[j + 1];
  const int* const found = std::lower_bound(rows_ + starts_[j], end, row);
  return found != end && *found == row ? storage_.data() + (found - rows_) : nullptr;
}

void MatrixView::throw_no_entry(std::size_t i, std::size_t j) const {
  using std::to_string;
  const std::string structure = is_sparse() ? "and it holds only what sparse.pattern lists"
                                            : "with " + to_string(band_.lower) + " lower and " +
                                                  to_string(band_.upper) + " upper diagonals";
  throw std::out_of_range("the Jacobian has no entry (" + to_string(i) + ", " + to_string(j) +
                          "): its size is " + to_string(size_) + ", " + structure);
}

}  // namespace smoothdae
