// Vector-Jacobian products of one of the user's functions, from the best source that it has.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "adjoint/gradient/forward_point.hpp"
#include "adjoint/sampled_jacobian.hpp"
#include "smoothdae/sensitivity.hpp"

namespace smoothdae::adjoint {

class Products {
 public:
  /// All is evaluated wherever the point stands at the time.
  Products(const Functions& functions, ForwardPoint& point);

  /// Adds the gradient of v^T f.
  Status pull_back(std::span<const double> v, const Partials& sums);
  /// The same for the sum of the values.
  Status differentiate(const Partials& sums);

  Status evaluate(std::span<double> values);
  /// Of the sum of the values.
  Status evaluate(double& sum);
  /// Adds that sum to an objective's value, and its gradient to the sums.
  Status add_to(double& value, const Partials& sums);
  /// The partial derivative of v^T f in t, by a difference that looks back only.
  Status rate(std::span<const double> v, double& rate);

  [[nodiscard]] std::size_t count() const { return functions_.count; }
  [[nodiscard]] bool is_exact() const { return functions_.pullback || functions_.derivative; }

 private:
  [[nodiscard]] bool may_be_at_an_edge() const;
  Status by_samples(std::span<const double> v, const Partials& sums);
  Status call_the_pullback(std::span<const double> v, const Partials& sums);

  Functions functions_;
  ForwardPoint& point_;
  SampledJacobian jacobian_;
  std::optional<SampledJacobian> by_differences_;
  std::uint64_t sampled_at_ = 0;
  std::vector<double> ones_;
  std::vector<double> room_;
};

/// sums += factor times the other's, where they are wanted.
void add_partials(const Partials& sums, double factor, const Partials& other);

}  // namespace smoothdae::adjoint
