// Which variables and slopes occur in which equations, and the matrices of F on such patterns.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "linear/colouring.hpp"
#include "linear/pattern.hpp"
#include "smoothdae/problem.hpp"

namespace smoothdae::structure {

struct Point {
  double t = 0;
  std::vector<double> y{};
  std::vector<double> yp{};
  std::vector<double> p{};
};

/// An entry of the signature matrix: 1 if the variable's slope occurs in the equation, or else 0.
struct Occurrence {
  std::size_t variable = 0;
  int order = 0;
};

/// Equation by equation.
using Signature = std::vector<std::vector<Occurrence>>;

/// Nothing if the model has no value at that point, or near it.
std::optional<Signature> signature_of(const Residual& residual, const Point& at);

/// Chosen entries of dF/dy and dF/dy', from the derivative if there is one, or else from central
/// differences.
class Partials {
 public:
  /// `wanted` is part of the signature.
  Partials(const Signature& signature, const Signature& wanted);

  Evaluation evaluate(const Residual& residual, const Derivative& derivative, const Point& at);
  [[nodiscard]] const std::vector<MassEntry>& entries() const { return entries_; }

 private:
  // Columns of one matrix that can move together, and the entries that this gives.
  struct Sample {
    int order = 0;
    std::vector<std::size_t> columns{};
    std::vector<std::size_t> entries{};
  };

  void plan(int order, const Signature& signature, const Signature& wanted);
  Evaluation take_tangent(const Derivative& derivative, const Point& at, const Sample& sample);
  Evaluation take_difference(const Residual& residual, const Point& at, const Sample& sample,
                             double share);
  void sharpen(const Residual& residual, const Point& at, const Sample& sample);

  std::vector<Sample> samples_;
  std::vector<MassEntry> entries_;
  std::vector<double> zeros_;
  std::vector<double> direction_;
  std::vector<double> response_;
};

}  // namespace smoothdae::structure
