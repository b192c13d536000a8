// What a legacy solver does before each step: it reads HMAX again, which a callback may have
// changed, and warns of a Krylov method that performs badly.
#pragma once

#include <cstdint>
#include <limits>

#include "call.hpp"
#include "run/integrator.hpp"

namespace smoothdae::legacy {

class StepWatch final : public run::StepObserver {
 public:
  StepWatch(const Call& call, const run::State& state) : call_(call), state_(state) {}

  void before_step(std::int64_t steps, const method::DenseOutput& solution,
                   method::StepBounds& bounds) override;
  bool after_step(const method::DenseOutput& solution) override {
    return call_.observer != nullptr && call_.observer->after_step(solution);
  }

  void limit_first_attempts(int count) { max_first_attempts_ = count; }

 private:
  void judge_the_krylov_method(std::int64_t steps);

  const Call& call_;
  const run::State& state_;
  Statistics at_first_step_;
  int max_first_attempts_ = std::numeric_limits<int>::max();
  int warnings_ = 0;
};

}  // namespace smoothdae::legacy
