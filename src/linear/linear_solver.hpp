// What Newton's iteration asks of a solver for A x = b, where A = dF/dy + cj dF/dy'.
#pragma once

#include <cstddef>
#include <span>

#include "linear/model.hpp"
#include "smoothdae/status.hpp"

namespace smoothdae::linear {

/// The point at which A is wanted, with what is already known there.
struct Linearisation {
  const Iterate& at;
  std::span<const double> residual;
  std::span<const double> weights;
};

/// What a renewal rule needs to know of the matrix in use.
struct MatrixAge {
  bool exists = false;
  bool follows_cj = false;  ///< refactor() can bring it to another cj without a callback.
  double cj_evaluated = 0;
  double cj_factored = 0;
  std::size_t cost = 0;  ///< Of evaluating it anew, in residual calls.
};

class LinearSolver {
 public:
  [[nodiscard]] virtual MatrixAge age() const = 0;

  /// Evaluates A and prepares to solve with it. With `follow_cj` it tries to learn dF/dy' too.
  virtual Status evaluate(const Linearisation& point, bool follow_cj) = 0;

  /// Prepares to solve at another cj. Only for a matrix that follows cj.
  virtual Status refactor(double cj) = 0;

  /// Overwrites b with an approximation to the solution at the iterate's cj.
  virtual Status solve(const Iterate& at, std::span<double> b) = 0;

  /// Forgets the matrix.
  virtual void discard() = 0;

 protected:
  ~LinearSolver() = default;
};

}  // namespace smoothdae::linear
