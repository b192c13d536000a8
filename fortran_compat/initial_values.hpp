// What the searches for initial values of DASPK 2.0, DDASKR and DASPK 3.1 have in common.
#pragma once

#include <vector>

#include "call.hpp"
#include "run/integrator.hpp"
#include "start/state.hpp"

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
  [[nodiscard]] start::Task task(double h) const;

 private:
  const Call& call_;
  std::vector<Sign> signs_;
};

/// Makes the state in Y and YPRIME consistent. The integrator must be started after that.
inline start::Outcome make_consistent(const run::Integrator& run, const start::Task& task) {
  start::StateScratch scratch;
  return start::find_state(run.context(), task, scratch);
}

}  // namespace smoothdae::legacy
