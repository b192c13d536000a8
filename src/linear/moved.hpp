// A change of the iterate that is undone even if a callback throws.
#pragma once

#include <cstddef>

#include "linear/model.hpp"

namespace smoothdae::linear {

/// Holds one component of the iterate away from its place for as long as it lives.
class Moved {
 public:
  Moved(const Iterate& at, std::size_t j, double by_y, double by_yp)
      : y_(at.y[j]), yp_(at.yp[j]), old_y_(y_), old_yp_(yp_) {
    y_ += by_y;
    yp_ += by_yp;
  }
  Moved(const Moved&) = delete;
  Moved& operator=(const Moved&) = delete;

  ~Moved() {
    y_ = old_y_;
    yp_ = old_yp_;
  }

 private:
  double& y_;
  double& yp_;
  double old_y_;
  double old_yp_;
};

}  // namespace smoothdae::linear
