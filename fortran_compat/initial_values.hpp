// What the searches for initial values of DASPK 2.0, DDASKR and DASPK 3.1 have in common.
#pragma once

#include <vector>

#include "call.hpp"
#include "solver/consistent_start.hpp"

namespace smoothdae::legacy {

class InitialValueSearch {
 public:
  /// Reads the controls of INFO(17), or writes their defaults, and the constraint codes.
  explicit InitialValueSearch(const Call& call);
  InitialValueSearch(const InitialValueSearch&) = delete;
  InitialValueSearch& operator=(const InitialValueSearch&) = delete;

  /// For the caller to fill, one for each component of the state.
  std::vector<Unknown> unknowns;

  /// For the unknowns as they stand, from this artificial step.
  [[nodiscard]] solver::StartTask task(double h) const;

 private:
  const Call& call_;
  std::vector<Sign> signs_;
};

}  // namespace smoothdae::legacy
