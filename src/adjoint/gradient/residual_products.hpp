// Vector-Jacobian products of the residual, which has more sources for them than other functions.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "adjoint/gradient/products.hpp"
#include "problem/model.hpp"
#include "problem/settings.hpp"
#include "smoothdae/gradient.hpp"

namespace smoothdae::adjoint {

class ResidualProducts {
 public:
  /// The point's parameters are the problem's own. The user's calls are added to the counts.
  ResidualProducts(const Problem& problem, const Options& options, ForwardPoint& point,
                   AdjointStatistics& counts);
  ResidualProducts(const ResidualProducts&) = delete;
  ResidualProducts& operator=(const ResidualProducts&) = delete;

  /// Adds the gradient of v^T F.
  Status pull_back(std::span<const double> v, const Partials& sums);
  [[nodiscard]] bool is_exact() const { return products_.is_exact() || by_y_.has_value(); }

  /// Whether the user's Jacobian can spare the pullbacks that an iteration matrix would take.
  [[nodiscard]] bool has_matrix() const { return whole_.has_value(); }
  /// Stores (dF/dy + cj dF/dy')^T in a zeroed matrix.
  Status transposed_matrix(double cj, MatrixView transposed);

  /// What each equation does when y, and when y', moves by about the sizes of the variables.
  Status measure_rows(std::span<double> by_y, std::span<double> by_yp);

 private:
  Functions as_functions();
  Evaluation residual(const Iterate& at, std::span<double> r);
  Status evaluate_jacobians();
  Status check_jacobians();
  Status respond(std::span<const double> move, bool of_slope, std::span<double> response);
  [[nodiscard]] std::vector<double> irregular_move(std::size_t seed) const;

  const Problem& problem_;
  ForwardPoint& point_;
  AdjointStatistics& counts_;
  std::shared_ptr<const problem::ConstantMass> mass_;
  problem::ProblemModel model_;
  Products products_;

  // The user's Jacobian gives dF/dy and dF/dy' for as long as it agrees with differences. Those
  // then give only dF/dp.
  Pattern pattern_;
  std::vector<double> entries_;
  std::optional<MatrixView> by_y_;
  std::optional<MatrixView> by_yp_;
  std::optional<SampledJacobian> by_p_;
  std::optional<MatrixView> whole_;  // In the place of those three, if products are exact.
  std::uint64_t evaluated_at_ = 0;
  std::uint64_t sampled_at_ = 0;
};

}  // namespace smoothdae::adjoint
