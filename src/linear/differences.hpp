// Derivatives of the residual by one-sided differences.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "linear/linear_solver.hpp"
#include "linear/model.hpp"
#include "smoothdae/matrix.hpp"
#include "smoothdae/status.hpp"

namespace smoothdae::linear {

struct DifferenceScratch {
  std::vector<double> y;
  std::vector<double> yp;
  std::vector<double> increments;
  std::vector<double> moved_residual;
  std::vector<double> row_sizes;
  std::vector<double> constraints;

  void resize(std::size_t size);
};

/// The answer to a question that takes residual calls. It holds only if the status is ok.
struct Finding {
  Status status = Status::ok;
  bool holds = false;
};

/// The least increment of a component near zero. No choice suits all models: a fine one can be lost
/// in round-off, and a coarse one is inexact where a component far below its tolerance matters.
enum class Increments {
  fine,                ///< sqrt(u) times its error weight, as in DASPK.
  beside_the_largest,  ///< Like fine, but less noisy for a small component among large ones.
  coarse,              ///< Its whole error weight, as in DDASKR.
};

/// Differences around one point. The iterate is moved in place, and put back after every call of
/// the residual.
class Differences {
 public:
  Differences(Equations& equations, const Linearisation& point, DifferenceScratch& scratch);

  /// a = dF/dy + cj dF/dy', for one residual call per group of columns.
  Status iteration_matrix(MatrixView a, Increments increments);

  /// av = A v, for a v of about one error weight. One residual call.
  Status product(std::span<const double> v, std::span<double> av);

  /// m = dF/dy', likewise. It is right only if dF/dy' lies within the band of m.
  Status mass_matrix(MatrixView m);

  /// Whether m predicts the change of F along one irregular direction of y'. One residual call.
  Finding is_mass_matrix(MatrixView m);

  /// Whether F stays the same when only the cj that it is told changes. Two residual calls.
  Finding ignores_cj();

 private:
  /// An increment d moves y by y * d and y' by yp * d.
  struct Motion {
    double y;
    double yp;
  };

  [[nodiscard]] double scale(std::size_t j) const;
  [[nodiscard]] double floor(std::size_t j) const;
  [[nodiscard]] double beside_the_largest(std::size_t j) const;
  void choose_y_increments(Increments increments);
  void choose_yp_increments();
  void scatter_increments();
  bool enlarge_lost_increments(MatrixView a);
  Status fill_columns(MatrixView a, Motion motion);
  Status evaluate_moved(Motion motion, std::size_t first, std::size_t stride, double cj);
  Status evaluate_with(const Iterate& moved, std::size_t first, std::size_t stride,
                       std::span<double> r);
  [[nodiscard]] Unknown unknown(std::size_t j) const;

  Equations& equations_;
  const Linearisation& point_;
  DifferenceScratch& scratch_;
  std::size_t size_;
  double largest_scale_ = 0;
};

}  // namespace smoothdae::linear
