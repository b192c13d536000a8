#include "smoothdae/matrix.hpp"

#include <stdexcept>
#include <string>

namespace smoothdae {

double& MatrixView::operator()(std::size_t i, std::size_t j) const {
  if (!holds(i, j)) {
    throw std::out_of_range("the Jacobian has no entry (" + std::to_string(i) + ", " +
                            std::to_string(j) + "): its size is " + std::to_string(size_) +
                            ", with " + std::to_string(band_.lower) + " lower and " +
                            std::to_string(band_.upper) + " upper diagonals");
  }
  return storage_[origin_ + j * column_stride_ + i];
}

}  // namespace smoothdae
