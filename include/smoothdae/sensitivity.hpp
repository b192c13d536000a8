// Derivatives of the solution: what they are taken with respect to, and how.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "smoothdae/callback.hpp"

namespace smoothdae {

/// One entry of a vector that is mostly zero. Indices start at 0.
struct Entry {
  std::size_t index = 0;
  double value = 0;
};

/// A way to change a problem. Its sensitivity is the derivative of the solution along it.
struct Direction {
  // The rates at which these change. Entries come in any order, each index at most once.
  std::vector<Entry> parameters{};
  std::vector<Entry> y0{};
  /// It counts only where an initialization keeps y' as it is given, and at index 3.
  std::vector<Entry> yp0{};
  double t0 = 0;

  /// How far one must go along it to change the problem thoroughly. The sensitivity is held to
  /// atol / scale, and differences go a small share of it. Without one, it is the size of what
  /// changes, or 1 if that is zero: so give one for a parameter that is tiny by chance.
  std::optional<double> scale{};

  static Direction parameter(std::size_t index) { return {.parameters = {{index, 1}}}; }
  static Direction initial_value(std::size_t index) { return {.y0 = {{index, 1}}}; }
};

/// One direction for each of the first `count` parameters.
inline std::vector<Direction> each_parameter(std::size_t count) {
  std::vector<Direction> directions;
  directions.reserve(count);
  for (std::size_t i = 0; i < count; ++i) {
    directions.push_back(Direction::parameter(i));
  }
  return directions;
}

/// A view of a vector by its entries, which are in rising order. All others are zero.
struct SparseVector {
  std::span<const Entry> entries{};

  double operator[](std::size_t index) const {
    const auto found = std::ranges::lower_bound(entries, index, {}, &Entry::index);
    return found != entries.end() && found->index == index ? found->value : 0;
  }
};

/// The rates at which the arguments of a function change, and room for that of its values.
struct Tangent {
  ConstVector y{};
  ConstVector yp{};
  SparseVector p{};
  Vector result{};
};

using Tangents = std::span<const Tangent>;

/// A weight for each value of a function f, and room for the gradient of their weighted sum.
struct Cotangent {
  ConstVector weights{};
  Vector y{};
  Vector yp{};
  Vector p{};
};

/// (t, y, yp, [p,] c): with w = c.weights, adds w^T df/dy to c.y, w^T df/dy' to c.yp and w^T df/dp
/// to c.p, which are zero on entry. It serves gradient().
using Pullback = Callback<Cotangent>;

/// A callback for tangents, which may bring the pullback of the same function along.
template <class Point>
struct BasicDerivative : BasicCallback<Point, Tangents> {
  using BasicCallback<Point, Tangents>::BasicCallback;
  BasicDerivative() = default;
  BasicDerivative(BasicCallback<Point, Tangents> tangents)
      : BasicCallback<Point, Tangents>(std::move(tangents)) {}

  /// It serves where no pullback is given, and goes with the derivative when that is replaced.
  BasicCallback<Point, Cotangent> transposed{};
};

/// (t, y, yp, [p,] tangents): for each tangent d, stores df/dy d.y + df/dy' d.yp + df/dp d.p in
/// every entry of d.result. smoothdae/autodiff.hpp makes one from f itself.
using Derivative = BasicDerivative<void(double, ConstVector, ConstVector)>;
/// The same for a function of (t, y, [p]).
using ExplicitDerivative = BasicDerivative<void(double, ConstVector)>;

/// Functions of the solution.
struct Functions {
  std::size_t count = 0;
  /// (t, y, yp, [p,] f): stores every function's value in f.
  Callback<Vector> values{};
  /// Without one, sensitivities take differences.
  Derivative derivative{};
  /// Without one, a gradient goes by the derivative or by differences.
  Pullback pullback{};
};

/// How the equations of the sensitivities are solved in a step. All use the matrix of the state.
enum class SensitivityCorrector {
  staggered,         ///< By an iteration of their own, once the state has passed its error test.
  staggered_direct,  ///< Likewise, but with a new matrix in every step, so that one solve does.
  simultaneous,      ///< In one iteration with the state.
};

enum class DifferenceFormula {
  central,  ///< Two calls for each direction. The relative error is about the factor squared.
  forward,  ///< One call. The relative error is about the factor.
};

/// How far a difference goes along a direction.
enum class Increment {
  /// c max(|p|, 1 / |v|), where c is the factor, and v holds the error weights of the sensitivity
  /// over those of the state. It is DASPK 3.1's.
  published,
  /// The same, but at most c times the direction's scale, and so that y moves by at most 10 c of
  /// its size.
  bounded,
};

struct SensitivityOptions {
  SensitivityCorrector corrector = SensitivityCorrector::staggered;
  bool in_error_test = true;

  // These three are for functions that have no Derivative.
  DifferenceFormula formula = DifferenceFormula::central;
  Increment increment = Increment::bounded;
  double difference_factor = 1e-3;
};

}  // namespace smoothdae
