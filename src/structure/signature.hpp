// The signature matrix of F(t, y, y') = 0, and the partial derivatives of F on parts of it.
#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <span>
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

/// An equation with so many entries that finding them all would take too long.
struct FullRow {
  std::size_t equation = 0;
  /// The variables whose values, and those whose slopes, may occur in it.
  std::array<std::vector<std::size_t>, 2> candidates{};
};

/// Returns nothing if the model has no value at that point, or near it. With `full_rows`, those are
/// listed there and left empty in the signature.
std::optional<Signature> signature_of(const Residual& residual, const Point& at,
                                      std::vector<FullRow>* full_rows = nullptr);

/// Whether the equation depends on any of those values (order 0) or slopes (order 1), by the test
/// that signature_of() makes. It says yes where the model has no value.
bool depends_on_any(const Residual& residual, const Point& at, std::size_t equation, int order,
                    std::span<const std::size_t> variables);

/// The slope of each equation as y and y' move at those rates, by a central difference.
std::optional<std::vector<double>> slopes_along(const Residual& residual, const Point& at,
                                                const std::array<std::vector<double>, 2>& rates);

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
