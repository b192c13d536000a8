// The Störmer-Verlet method, with the step density rho that sets the length of its steps.
//
// The density follows E. Hairer and G. Söderlind, SIAM J. Sci. Comput. 26 (2005):
//
//   rho += step G / 2,   a step of the length step / rho,   rho += step G / 2,
//
// where G = d log Q / dt for the control function Q. The scheme is symmetric, so a step with the
// opposite sign undoes it.
#pragma once

#include <cstdint>
#include <vector>

#include "smoothdae/geometric.hpp"

namespace smoothdae::geometric {

class Verlet {
 public:
  /// `step` is negative for a backward run. The problem must be valid, and outlive this object.
  Verlet(const Problem& problem, double step);

  [[nodiscard]] const State& state() const { return now_.state; }
  [[nodiscard]] std::int64_t forces() const { return forces_; }

  /// The density at the midpoint of the next step. That step fails unless it is positive.
  [[nodiscard]] double next_density() const { return now_.state.density + step_ * rate_ / 2; }
  [[nodiscard]] double next_length() const { return step_ / next_density(); }

  // These two fail with non_finite, or with step_too_small if the damping is too strong to follow.
  // step() also fails with error_test_failed if it is unstable. A failure leaves the state as it
  // was.
  Status step();
  /// Gives the solution at a time within the next step, by a partial step that is not kept.
  Status partial_step(double t, State& output);

 private:
  struct Point {
    State state;
    std::vector<double> force;  // The force at state.q. With damping, that at the last midpoint.
  };

  ConstVector velocity_of(ConstVector p);
  double rate_at(const State& state);
  void evaluate_force(Point& at);
  void drift(State& state, double h);
  bool kick_with_damping(Point& at, double h);
  bool exponential_kick(Point& at, double h);
  Status splitting_step(double h);
  bool is_unstable(double h);

  const Problem& problem_;
  double step_;
  Point now_;
  Point next_;
  double rate_ = 0;            // G at now_.
  double t_compensation_ = 0;  // The compensation in Kahan's summation of t.
  int reversals_ = 0;  // Successive steps that have turned the motion round and made it faster.
  std::int64_t forces_ = 0;
  std::vector<double> velocity_;
  std::vector<double> term_;
  std::vector<double> drag_;
  std::vector<double> p_before_kick_;
};

}  // namespace smoothdae::geometric
