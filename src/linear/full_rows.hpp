// A few full rows of a sparse matrix, such as a balance over all components, without their entries.
//
// Differences would take a residual call for each entry of such a row. So the stored matrix B has
// stand-ins there, and the solves make up for them. With Z = B^-1 E, where E holds the unit vectors
// of those rows, the solution of A x = b is
//
//   x = B^-1 b + Z s,    (E^T A Z) s = E^T (b - A B^-1 b).
//
// This is the formula of Sherman, Morrison and Woodbury. It needs only products with A, and each is
// one residual call.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "jacobian/differences.hpp"
#include "linear/dense_algebra.hpp"

namespace smoothdae::linear {

class FullRows {
 public:
  /// The products are those at the point, but at the given cj.
  FullRows(std::span<const std::size_t> rows, Equations& equations, const Linearisation& point,
           double cj, jacobian::DifferenceScratch& scratch);

  /// Takes the residual. It must succeed before the others are called.
  Status begin();

  /// Gives those rows irregular entries of about the right size, which keep the matrix regular.
  Status put_stand_ins_into(const MatrixView& b);

  /// Overwrites the right sides with their solutions. `solve` does that for B, but times `factor`.
  Status solve(const RightSides& sides, double factor,
               const std::function<void(const RightSides&)>& solve);

 private:
  /// Stores the changes of those rows over `factor` times v.
  Status difference(std::span<const double> v, double factor, std::span<double> changes);
  /// Stores those rows of A v.
  Status product(std::span<const double> v, std::span<double> in_the_rows);

  std::span<const std::size_t> rows_;
  Equations& equations_;
  Iterate at_;
  std::vector<double> residual_;
  std::vector<double> reach_;    // How far a difference may move each component.
  std::vector<double> visible_;  // For each of the rows, a change that is clear of its round-off.
  Linearisation point_;
  jacobian::DifferenceScratch& scratch_;
};

}  // namespace smoothdae::linear
