#include "daspk31_seeds.hpp"

#include <algorithm>

#include "ranks.hpp"

namespace smoothdae::daspk31 {

// No array is empty, so that none has a null address.
void Seeds::make_room() const {
  legacy::grow(scratch_.gy, width_ * call_.block_size() + 1);
  legacy::grow(scratch_.gyp, width_ * call_.block_size() + 1);
  legacy::grow(scratch_.gp, width_ * stored_parameters(call_) + 1);
  legacy::grow(scratch_.gdelta, width_ * values_ + 1);
}

void Seeds::plant(std::size_t first) const {
  const std::size_t size = call_.block_size();
  const std::size_t parameters = stored_parameters(call_);
  const legacy::Share share = legacy::share_of(call_);
  std::fill_n(scratch_.gp.begin(), width_ * parameters, 0.0);
  std::fill_n(scratch_.gdelta.begin(), width_ * values_, 0.0);
  for (std::size_t k = 0; k < width_; ++k) {
    const std::size_t direction = first + k;
    for (std::size_t j = 0; j < size; ++j) {
      scratch_.gy[k + j * width_] = call_.y[(direction + 1) * size + j];
      scratch_.gyp[k + j * width_] = call_.yprime[(direction + 1) * size + j];
    }
    if (const std::size_t parameter = share.job(direction); parameter < parameters) {
      scratch_.gp[k + parameter * width_] = 1;
    }
  }
}

void Seeds::collect(std::size_t k, std::size_t first_value, std::span<double> derivatives) const {
  for (std::size_t i = 0; i < derivatives.size(); ++i) {
    derivatives[i] = scratch_.gdelta[k + (first_value + i) * width_];
  }
}

}  // namespace smoothdae::daspk31
