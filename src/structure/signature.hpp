// The signature matrix of F(t, y, y') = 0, and the partial derivatives of F on parts of it.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "base/pattern.hpp"
#include "jacobian/colouring.hpp"
#include "smoothdae/problem.hpp"

namespace smoothdae::structure {

struct Point {
  double t = 0;
  std::vector<double> y{};
  std::vector<double> yp{};
  std::vector<double> p{};
};

/// An entry of the signature matrix: 1 if the variable's slope occurs in the equation, or else 0.
struct SignatureEntry {
  std::size_t variable = 0;
  int order = 0;
};

/// The signature matrix, with a row for each equation.
using Signature = std::vector<std::vector<SignatureEntry>>;

/// Returns nothing if the model has no value at that point, or near it.
std::optional<Signature> signature_of(const Residual& residual, const Point& at);

/// Chosen entries of dF/dy and dF/dy', from the derivative if there is one, or else from central
/// differences.
class PartialDerivatives {
 public:
  /// `wanted` holds the entries to compute, which must be among those of the signature.
  PartialDerivatives(const Signature& signature, const Signature& wanted);

  Evaluation evaluate(const Residual& residual, const Derivative& derivative, const Point& at);
  [[nodiscard]] const std::vector<MassEntry>& entries() const { return entries_; }

 private:
  // Columns of dF/dy (order 0) or dF/dy' (order 1) that share no row, so that one directional
  // derivative gives all their entries. `entries` holds indices into entries_.
  struct ColumnGroup {
    int order = 0;
    std::vector<std::size_t> columns{};
    std::vector<std::size_t> entries{};
  };

  void group_columns(int order, const Signature& signature, const Signature& wanted);
  Evaluation directional_derivative(const Derivative& derivative, const Point& at,
                                    const ColumnGroup& group);
  Evaluation finite_difference(const Residual& residual, const Point& at, const ColumnGroup& group,
                               double increment);
  void refine_slope_entries(const Residual& residual, const Point& at, const ColumnGroup& group);

  std::vector<ColumnGroup> groups_;
  std::vector<MassEntry> entries_;
  std::vector<double> zeros_;
  std::vector<double> direction_;
  std::vector<double> response_;
};

}  // namespace smoothdae::structure
