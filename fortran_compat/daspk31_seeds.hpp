// The seeds with which generated code differentiates a function along the sensitivities.
#pragma once

#include <cstddef>
#include <span>

#include "call.hpp"
#include "routine_scratch.hpp"

namespace smoothdae::daspk31 {

/// NS, the number of parameters in SENPAR.
inline std::size_t stored_parameters(const legacy::Call& call) {
  return static_cast<std::size_t>(call.info[legacy::Info::stored_parameters]);
}

/// One call takes `width` directions. In GY, GYP, GP and GDELTA the direction is the first index.
class Seeds {
 public:
  /// For a function with that many values.
  Seeds(const legacy::Call& call, legacy::RoutineScratch& scratch, std::size_t width,
        std::size_t values)
      : call_(call), scratch_(scratch), width_(width), values_(values) {}

  void make_room() const;

  /// Seeds the directions from `first` on, from the caller's Y and YPRIME, and zeroes GDELTA.
  void plant(std::size_t first) const;

  /// Copies the derivatives along the k-th of those, from the value `first_value` on.
  void collect(std::size_t k, std::size_t first_value, std::span<double> derivatives) const;

 private:
  const legacy::Call& call_;
  legacy::RoutineScratch& scratch_;
  std::size_t width_;
  std::size_t values_;
};

}  // namespace smoothdae::daspk31
