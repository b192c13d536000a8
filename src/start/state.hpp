// Consistent initial values of the state, by a damped Newton iteration in which time does not move.
//
// The equations are F = 0, with the time derivative of each constraint of index 2 in the place of
// that constraint.
#pragma once

#include <cstddef>
#include <vector>

#include "jacobian/directional.hpp"
#include "method/method.hpp"
#include "start/search.hpp"

namespace smoothdae::start {

struct StateScratch {
  struct Point {
    std::vector<double> y;
    std::vector<double> yp;
  };

  Point start;               ///< Where the pass began.
  Point base;                ///< Where the Newton step begins.
  std::vector<double> step;  ///< The Newton step, which is to be subtracted.
  std::vector<double> residual;
  std::vector<double> value;  ///< F with its constraints differentiated. The search makes it zero.
  jacobian::DirectionalScratch differences;

  /// A search calls this itself, and allocates nothing if it has been called before.
  void make_room(std::size_t size);
};

/// Fails as singular if the columns of `matrix` whose unknown is the derivative depend on each
/// other but for round-off. The solver holds factors in which those columns are `factor` times as
/// large.
Status check_the_rank(linear::LinearSolver& solver, const Linearisation& point,
                      const MatrixView& matrix, double factor, StateScratch& scratch);

/// Works in place on the state in the context's y and y'. A failure leaves the last iterate.
Outcome find_state(const method::Context& context, const Task& task, StateScratch& scratch);

}  // namespace smoothdae::start
