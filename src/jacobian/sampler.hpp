// What can be learnt of F's matrices at one point, from samples of its slope along chosen
// directions. A sample is a difference of the residual, or one tangent of its derivative.
#pragma once

#include <cstddef>

#include "base/vectors.hpp"
#include "jacobian/colouring.hpp"
#include "smoothdae/matrix.hpp"
#include "smoothdae/status.hpp"

namespace smoothdae::jacobian {

/// The result of a test that takes samples. `holds` is true only if the status is ok.
struct Finding {
  Status status = Status::ok;
  bool holds = false;
};

/// The least increment of a component near zero. No choice suits all models: a fine one can be lost
/// in round-off, and a coarse one is inexact where a component far below its tolerance matters.
enum class Increments {
  fine,                ///< sqrt(u) times its error weight, as in DASSL and DASPK.
  beside_the_largest,  ///< Like fine, but less noisy for a small component among large ones.
  coarse,              ///< Its whole error weight, as in DDASKR.
};

/// An error of this relative size in dF/dy' slows Newton's iteration by no more than that.
inline constexpr double tolerated_mass_error = 1e-3;

/// Finds out which rows depend on which components.
class DependencyProbe {
 public:
  /// Chooses how far probe() moves each component.
  virtual void prepare_probes(Increments increments) = 0;
  /// Moves y and y' in those columns, whatever the unknowns are. One sample.
  virtual Status probe(const Columns& columns) = 0;
  /// Whether the last probe changed that row at all.
  [[nodiscard]] virtual bool responds(std::size_t row) const = 0;

 protected:
  ~DependencyProbe() = default;
};

class Sampler : public DependencyProbe {
 public:
  /// Whether its samples have no error but round-off. Then increments do not matter.
  [[nodiscard]] virtual bool is_exact() const = 0;

  /// a = dF/dy + cj dF/dy', for one sample per group of columns. A sparse matrix needs the
  /// colouring of its pattern. The result is right only if a holds every entry that there is.
  virtual Status iteration_matrix(const MatrixView& a, Increments increments,
                                  const Colouring* colouring) = 0;

  /// Whether the matrix that iteration_matrix() has just made by colours predicts the change of F
  /// along one irregular direction. One sample.
  virtual Finding is_iteration_matrix(const MatrixView& a) = 0;

  /// m = dF/dy', likewise.
  virtual Status mass_matrix(const MatrixView& m, const Colouring* colouring) = 0;

  /// Whether m predicts the change of F along one irregular direction of y'. One sample.
  virtual Finding is_mass_matrix(const MatrixView& m) = 0;

  /// After either check: whether the matrix predicted that row.
  [[nodiscard]] virtual bool fits(std::size_t row) const = 0;

  /// Whether F is independent of the cj that is passed to it.
  virtual Finding ignores_cj() = 0;

 protected:
  ~Sampler() = default;
};

}  // namespace smoothdae::jacobian
