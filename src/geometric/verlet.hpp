// One step of the Störmer-Verlet method, and of the density that sets its length.
//
// The density follows E. Hairer and G. Söderlind, SIAM J. Sci. Comput. 26 (2005):
//
//   rho += step G / 2,   a step of the length step / rho,   rho += step G / 2,
//
// where G = d log Q / dt. That is symmetric, so a step with the opposite sign undoes it.
#pragma once

#include <cstdint>
#include <vector>

#include "smoothdae/geometric.hpp"

namespace smoothdae::geometric {

class Verlet {
 public:
  /// `step` has the sign of the run. It refers to the problem, which must have passed its checks.
  Verlet(const Problem& problem, double step);

  [[nodiscard]] const State& state() const { return now_.state; }
  [[nodiscard]] std::int64_t forces() const { return forces_; }

  /// Half way through the next step. That step fails unless this is positive.
  [[nodiscard]] double next_density() const { return now_.state.density + step_ * rate_ / 2; }
  [[nodiscard]] double next_length() const { return step_ / next_density(); }

  // These two return non_finite, or step_too_small if the damping is too strong to follow. The
  // state then stays.
  Status step();
  /// The solution at a time within the next step.
  Status look_ahead(double t, State& output);

 private:
  struct Point {
    State state;
    std::vector<double> force;  // At its q, unless there is damping.
  };

  ConstVector velocity_of(ConstVector p);
  double rate_at(const State& state);
  void find_force(Point& at);
  void drift(State& state, double h);
  bool kick_with_damping(Point& at, double h);
  bool relax(Point& at, double h);
  Status move(double h);

  const Problem& problem_;
  double step_;
  Point now_;
  Point next_;
  double rate_ = 0;    // G at now_.
  double lost_t_ = 0;  // What rounding has taken from t.
  std::int64_t forces_ = 0;
  std::vector<double> velocity_;
  std::vector<double> term_;
  std::vector<double> drag_;
  std::vector<double> unkicked_;
};

}  // namespace smoothdae::geometric
