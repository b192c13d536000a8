// The gradient of many observations at once, by the transpose of BDF steps on a given grid.
//
// Each observation is an impulse to the adjoint, and excites all its fast modes. A run with an
// error test has to resolve their decay every time, although the gradient depends only on their
// integrals. The transposed steps get those right on any grid that resolves the sensitivities.
//
// With s' = sum of a[j] s[j], a step of the sensitivities is (A + a[n] M) s[n] = -dF/dp - M times
// the rest of that sum. So a term b^T s[n] of the objective passes to the earlier s[j] as -a[j] M^T
// lambda and to p as -(dF/dp)^T lambda, where (A + a[n] M)^T lambda = b.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "adjoint/backward.hpp"
#include "method/renewal.hpp"

namespace smoothdae::adjoint {

/// The gradient of one observation. The indices count through y, y' and p.
struct Source {
  double t = 0;
  std::size_t objective = 0;
  std::vector<Entry> gradient{};
};

/// It borrows the memory of a backward run, which must be settled afterwards.
class ObservationSweep {
 public:
  /// The sources are in the order of the run, and lie beyond the stretch's second step.
  ObservationSweep(Backward& backward, Model& model, const Stretch& stretch,
                   std::span<const Source> sources);
  ObservationSweep(const ObservationSweep&) = delete;
  ObservationSweep& operator=(const ObservationSweep&) = delete;
  ~ObservationSweep();

  /// Halves the stretch's steps until two grids agree. It fails with too_many_steps if that would
  /// take more than so many in all.
  Status run(std::size_t most_steps);
  /// A whole vector with the gradients in y at the start of the stretch, and in p.
  [[nodiscard]] std::span<const double> result() const { return result_; }

 private:
  Status sweep();
  void take_in(const Source& source, std::size_t n);
  Status take_a_step(std::size_t n);
  Status renew(const Iterate& at, method::newton::Renewal renewal);
  Status solve(const Iterate& at, std::size_t k, std::span<const double> b, double tolerance);
  void pass_on(std::size_t n, std::size_t k);
  [[nodiscard]] bool agrees_with(std::span<const double> other);
  /// The gradient in s[n] that is still to be passed on.
  [[nodiscard]] std::span<double> due(std::size_t n, std::size_t k);
  [[nodiscard]] std::span<const GridPoint> points(std::size_t first, std::size_t last) const {
    return std::span(grid_).subspan(first, last - first + 1);
  }

  Backward& backward_;
  Model& model_;
  const Stretch& stretch_;
  std::span<const Source> sources_;
  Layout layout_;
  std::vector<double> saved_;  // The backward run's values.
  Backward::Call call_;
  method::newton::RenewalRule rule_;
  int wasted_iterations_ = 0;
  std::vector<GridPoint> grid_;
  std::vector<double> due_;
  std::vector<double> lambda_;
  std::vector<double> product_;   // The gradient of lambda^T F.
  std::vector<double> leftover_;  // What the iteration has left of b.
  std::vector<double> result_;
  std::vector<double> largest_;  // Of each entry of the result on the way.
};

}  // namespace smoothdae::adjoint
