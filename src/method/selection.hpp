// The one place that knows which methods there are.
#pragma once

#include <span>

#include "method/bdf/stepper.hpp"
#include "method/method.hpp"

namespace smoothdae::method {

/// Holds the method of one call, without an allocation.
class SelectedMethod {
 public:
  SelectedMethod(const Context& context, const Settings& settings, std::span<double> history)
      : bdf_(context, settings, history) {}

  Method* operator->() { return &bdf_; }
  const Method* operator->() const { return &bdf_; }

 private:
  bdf::Stepper bdf_;
};

}  // namespace smoothdae::method
