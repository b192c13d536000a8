// What a step solves for besides the state: its quadratures, and the sensitivities of both.
//
// They share the step's formula, history and matrix, so a stage has only to find their correction.
#pragma once

#include <optional>

#include "linear/model.hpp"
#include "newton/corrector.hpp"
#include "smoothdae/status.hpp"

namespace smoothdae::bdf {

/// What has a say in the size and the order of a step.
struct Tested {
  bool quadratures = true;
  bool sensitivities = true;
  bool in_first_step = false;  ///< Their slopes bound the first step too.
};

struct StageOutcome {
  Status status = Status::ok;
  int iterations = 0;
  double error_left = 0;  ///< By the iteration.
  double roughness = 0;   ///< See newton::Corrector::roughness().
};

class Stages {
 public:
  [[nodiscard]] virtual Tested tested() const = 0;

  /// Puts all but the state on the prediction. The iterate holds whole vectors. Returns what is to
  /// be iterated along with the state, if anything.
  virtual newton::Companion* begin(const linear::Iterate& whole) = 0;

  /// Once the state is solved for: corrects its quadratures.
  virtual Status integrate() = 0;

  /// Once those have passed the error test: corrects the rest. A replay fixes the iterations.
  virtual StageOutcome differentiate(std::optional<int> iterations) = 0;

 protected:
  ~Stages() = default;
};

}  // namespace smoothdae::bdf
