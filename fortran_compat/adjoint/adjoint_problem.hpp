// One problem of DDASPKADJOINT, from its forward run to its gradients.
#pragma once

#include <cstddef>
#include <memory>

#include "adjoint/adjoint_lengths.hpp"
#include "adjoint/adjoint_model.hpp"
#include "adjoint/adjoint_options.hpp"
#include "adjoint/backward.hpp"
#include "adjoint/forward_sweep.hpp"
#include "adjoint/segments.hpp"

namespace smoothdae::daspk31 {

class AdjointProblem {
 public:
  /// For a first call that has passed its checks.
  AdjointProblem(const AdjointCall& call, std::size_t budget);
  AdjointProblem(const AdjointProblem&) = delete;
  AdjointProblem& operator=(const AdjointProblem&) = delete;

  // These two answer a call, and return whether the problem can be continued.
  bool begin();
  bool resume(const AdjointCall& call);

  [[nodiscard]] bool has_tape() const { return options_.has_tape; }

 private:
  [[nodiscard]] const adjoint::Stretch& stretch() const { return segments_.stretch(); }

  void prepare_the_backward_run();
  Status find_final_conditions();
  Status take_final_conditions_from_adinit();
  bool answer();
  bool go_back_to(double t, bool single_step);
  void store_the_adjoint();
  void store_the_gradients();
  void report();
  void fail_forward(Status status);
  void fail_backward(Status status, bool at_the_start);

  AdjointCall call_;  // The present one.
  AdjointOptions options_;
  AdjointLengths lengths_;
  ForwardSweep forward_;
  adjoint::Segments segments_;
  // From the end of the forward run on.
  std::unique_ptr<adjoint::Backward> backward_;
  std::unique_ptr<AdjointModel> model_;
};

}  // namespace smoothdae::daspk31
