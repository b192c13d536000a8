// Derivatives of any function of (t, y, y', p) along a direction, by differences.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "linear/blocks.hpp"
#include "linear/model.hpp"
#include "smoothdae/sensitivity.hpp"

namespace smoothdae::sensitivity {

class Function {
 public:
  /// The parameters have been moved in place, like the iterate.
  virtual Evaluation evaluate(const linear::Iterate& at, std::span<double> values) = 0;

 protected:
  ~Function() = default;
};

/// The rates at which the arguments change. What is empty stays.
struct Move {
  double t = 0;
  std::span<const double> y{};
  std::span<const double> yp{};
  std::span<const Entry> p{};
};

enum class Stencil {
  central,  ///< (f(d) - f(-d)) / 2d
  forward,  ///< (f(d) - f(0)) / d
  ahead,    ///< (-3 f(0) + 4 f(d) - f(2d)) / 2d
};

inline Stencil stencil_of(DifferenceFormula formula) {
  return formula == DifferenceFormula::central ? Stencil::central : Stencil::forward;
}

/// Increment::published. The weights are those of the state, and of its sensitivity.
double published_increment(double factor, std::span<const double> parameters,
                           std::span<const Entry> moved, std::span<const double> weights,
                           std::span<const double> own_weights, linear::Team team = {});

/// The bounds of Increment::bounded. No y counts as smaller than `least_size`.
double largest_increment(double factor, double scale, std::span<const double> y,
                         std::span<const double> s, double least_size, linear::Team team);

struct DifferenceScratch {
  std::vector<double> y;  ///< With yp and p, the point itself while it is moved.
  std::vector<double> yp;
  std::vector<double> p;
  std::vector<double> base;
  std::vector<double> moved;
  std::vector<double> weights;  ///< A whole vector, for the increments.
  std::vector<double> counts;   ///< For each entry of a block, 1 if they follow it and 0 if not.

  /// For that many unknowns, values, and parameters that move at once. It never shrinks.
  void make_room(std::size_t unknowns, std::size_t values, std::size_t parameters);
  /// For the residuals of sensitivities.
  void make_room_for_blocks(const linear::Blocks& blocks, std::size_t parameters);
};

/// Differences around one point. It is moved in place, and put back after every call, also one
/// that throws.
class Differences {
 public:
  /// `base` holds the function's values at the point, or nothing if they are not known. The
  /// team is for a function whose values or failures differ from rank to rank.
  Differences(Function& function, const linear::Iterate& at, std::span<double> parameters,
              DifferenceScratch& scratch, std::span<const double> base = {},
              linear::Team team = {});

  Status along(const Move& move, Stencil stencil, double increment, std::span<double> result);

  /// The same, but where that leaves the function's domain, it looks to one side only.
  Status within_the_domain(const Move& move, Stencil stencil, double increment,
                           std::span<double> result);

 private:
  class Displacement;

  Status find_base(std::size_t count);
  Status evaluate(const Move& move, double distance, std::span<double> values);

  Function& function_;
  linear::Iterate at_;
  std::span<double> parameters_;
  DifferenceScratch& scratch_;
  std::span<const double> base_;
  linear::Team team_;
};

}  // namespace smoothdae::sensitivity
