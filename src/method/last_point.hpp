// Experiments with the equations at the last accepted point: how far would errors of a given size
// in the equations move each variable? No tolerance below that can be met by any step.
#pragma once

#include <span>

#include "method/method.hpp"

namespace smoothdae::method {

/// Whether such a step is tiny beside the run and the recent steps.
inline bool is_tiny(const State& state, double h) {
  return std::abs(h) <
         std::min(1e-6 * std::abs(state.grid.t - state.grid.origin), state.step.recent_span / 100);
}

/// Whether an experiment is due for that reason. It is true for one step in sixteen at most.
inline bool has_collapsed(const State& state, double h) {
  return state.statistics.steps % 16 == 0 && is_tiny(state, h);
}

class LastPoint {
 public:
  /// It overwrites the iterate, and the scratch's residual, spare, probe and floors.
  LastPoint(const Context& context, const DenseOutput& solution);
  LastPoint(const LastPoint&) = delete;
  LastPoint& operator=(const LastPoint&) = delete;
  ~LastPoint();

  /// Takes the residual. If a failed iteration has discarded its matrix, that serves once more.
  Status begin(bool iteration_has_failed);

  [[nodiscard]] const Iterate& at() const { return at_; }

  /// Stores what F gains if t moves by dt, y by `factor` times `move`, and y' by cj times that.
  Status change(double dt, double factor, std::span<const double> move, std::span<double> result);

  /// Goes on with the matrix of a step that is shorter by that factor.
  Status shorten_the_step(double factor);

  /// Overwrites b with A^-1 b.
  Status solve(std::span<double> b);

  /// Stores |A^-1 r| for an r whose entries have those sizes and any signs. It uses scratch.probe.
  Status spread(std::span<const double> sizes, std::span<double> result);

 private:
  const Context& context_;
  const DenseOutput& solution_;
  Iterate at_;
  bool has_borrowed_the_matrix_ = false;
};

/// An irregular factor whose sign follows no pattern either. Each `pattern` gives other signs.
double signed_irregular_factor(std::size_t j, std::size_t pattern);

}  // namespace smoothdae::method
