// What quadratures and sensitivities ask of the user's equations. Each interface derives its own.
//
// The residual of a quadrature q is q' - f, or cj (q - f) if q is merely to follow f.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <span>

#include "base/blocks.hpp"
#include "base/model.hpp"
#include "smoothdae/sensitivity.hpp"

namespace smoothdae::sensitivity {

/// What a direction does to the parameters.
struct ParameterDirection {
  std::span<const Entry> parameters{};
  double scale = 1;             ///< See Direction::scale. It matters only to a bounded increment.
  double scale_for_errors = 0;  ///< If it is larger, the increment follows it where it can.

  /// The magnitude of the parameter that changes fastest, over its rate. It is 0 if none changes.
  [[nodiscard]] double size_in(std::span<const double> values) const {
    double size = HUGE_VAL;
    for (const auto& [index, rate] : parameters) {
      size = rate == 0 ? size : std::min(size, std::abs(values[index] / rate));
    }
    return std::isinf(size) ? 0 : size;
  }
  [[nodiscard]] std::optional<double> size_if_any(std::span<const double> values) const {
    return parameters.empty() ? std::nullopt : std::optional(size_in(values));
  }
};

class Model {
 public:
  /// Stores that part of the residual of block 0. Only block 0 of the iterate is certain to exist.
  virtual Evaluation evaluate(Part part, const Iterate& at, std::span<double> values) = 0;

  /// Whether differentiate() can do that part. If not, differences of evaluate() serve.
  [[nodiscard]] virtual bool differentiates(Part part) const = 0;

  /// Stores that part of the residual of every block but the first. The iterate and r are whole
  /// vectors, and the rest of r must stay as it is.
  virtual Evaluation differentiate(Part part, const Iterate& whole, std::span<double> r) = 0;

  /// The parameters that evaluate() reads. Differences move them in place, and put them back.
  virtual std::span<double> parameters() = 0;

  /// Direction k, counted from 0. The result need be valid only until the next call.
  virtual ParameterDirection direction(std::size_t k) = 0;

 protected:
  ~Model() = default;
};

}  // namespace smoothdae::sensitivity
