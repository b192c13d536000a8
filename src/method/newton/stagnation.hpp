// Finds components that do not converge, behind a norm that does.
//
// Where a row of an old matrix has become far too large, say because a stiff term was switched off,
// the corrections of its component are tiny. The others then set the rate, the iteration seems to
// converge, and that component is merely extrapolated from step to step. What gives it away is
// that it gets the same correction in every iteration.
#pragma once

#include <span>

namespace smoothdae::method::newton {

enum class Stagnation {
  none,
  suspected,  ///< A correction has come twice. Among many components that can be chance.
  confirmed,  ///< It has come three times.
};

class StagnationWatch {
 public:
  /// A component matters if the error left in it exceeds `tolerance` times its weight.
  StagnationWatch(std::span<double> scratch, std::span<const double> weights, double tolerance)
      : previous_(scratch), weights_(weights), tolerance_(tolerance) {}

  /// Takes each iteration's correction in turn, with the iterate that it led to. After a
  /// confirmation the scratch holds it for the components that stagnate, and zeros for the others.
  Stagnation observe(std::span<const double> update, std::span<const double> y);

  /// The outcome of the last observation, given whether any rank has found such a component.
  [[nodiscard]] Stagnation outcome(bool found) const;

 private:
  Stagnation examine(std::span<const double> update, std::span<const double> y);

  std::span<double> previous_;  // Zero for the components that have been cleared.
  std::span<const double> weights_;
  double tolerance_;
  int observed_ = 0;
  bool cleared_ = false;  // All of them have.
};

}  // namespace smoothdae::method::newton
