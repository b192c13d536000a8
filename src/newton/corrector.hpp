// The modified Newton iteration that solves one step's equations
//
//   F(t, y0 + e, y0' + cj e) = 0
//
// for the correction e to the prediction (y0, y0').
#pragma once

#include <span>

#include "linear/linear_solver.hpp"
#include "linear/model.hpp"
#include "linear/vectors.hpp"
#include "newton/convergence.hpp"
#include "newton/renewal.hpp"
#include "smoothdae/status.hpp"

namespace smoothdae::newton {

/// What one step's iteration leaves for the next.
struct Memory {
  double rate_factor = unknown_rate_factor;
  double last_cj = 0;
  int wasted_iterations = 0;
  bool rough = false;  ///< The iteration stalled when the matrix was new.
};

struct Rules {
  ConvergenceRule convergence;
  RenewalRule renewal;
};

/// One step's equations, and the room to solve them in.
struct Task {
  const linear::Iterate& iterate;
  std::span<const double> predicted_y;
  std::span<const double> predicted_yp;
  std::span<const double> weights;
  linear::WeightedNorm norm;
  std::span<double> correction;
  std::span<double> residual;
  std::span<double> update;
  std::span<double> scratch;
};

class Corrector {
 public:
  Corrector(const Rules& rules, linear::Equations& equations, linear::LinearSolver& solver,
            Memory& memory, Statistics& statistics)
      : rules_(rules),
        equations_(equations),
        solver_(solver),
        memory_(memory),
        statistics_(statistics) {}

  /// On success the iterate is the solution, and task.correction is e.
  Status solve(const Task& task);

 private:
  Status attempt(const Task& task, Renewal renewal);
  Status renew(const Task& task, Renewal renewal);
  [[nodiscard]] Trust trust(double cj, Renewal renewal) const;
  Status iterate(const Task& task, ConvergenceTest& test, Trust trust);
  Status correct(const Task& task);

  Rules rules_;
  linear::Equations& equations_;
  linear::LinearSolver& solver_;
  Memory& memory_;
  Statistics& statistics_;
};

}  // namespace smoothdae::newton
