// For tests of the linear solvers, which bring their own weights and keep no signs.
#pragma once

#include <span>

#include "base/model.hpp"

namespace smoothdae::linear {

class UnweightedModel : public Model {
 public:
  void weigh(std::span<const double> /*y*/, std::span<double> /*weights*/) override {}
  bool negative_parts(std::span<const double> /*y*/, std::span<double> /*parts*/) override {
    return false;
  }
  [[nodiscard]] bool masks() const override { return false; }
  void mask(std::span<double> /*inverse_weights*/) override {}

 protected:
  ~UnweightedModel() = default;
};

}  // namespace smoothdae::linear
