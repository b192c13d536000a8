// The derivative of any function of (t, y, y', p) along one direction, by finite differences.
#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <vector>

#include "base/model.hpp"
#include "smoothdae/problem.hpp"

namespace smoothdae::jacobian {

/// The rates at which the arguments change along the direction. An empty part does not move.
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

struct DirectionalScratch {
  std::vector<double> y;  ///< y, yp and p save the point while it is moved.
  std::vector<double> yp;
  std::vector<double> p;
  std::vector<double> base;
  std::vector<double> moved;
  std::vector<double> beside;  ///< Two more samples of the values, and two of the event functions.

  /// For that many unknowns, values, and parameters that move at once. It never shrinks.
  void make_room(std::size_t unknowns, std::size_t values, std::size_t parameters = 0);
  /// After that, for DirectionalDifference::keep_to_one_side_of().
  void make_room_for(const Events& events);
};

/// Differences around one point. The point and the parameters are moved in place, since some
/// functions ignore their arguments, and are put back after every call, even one that throws.
class DirectionalDifference {
 public:
  /// Stores the values at a point. To spare an allocation, it should capture two pointers at most.
  using Function = std::function<Status(const Iterate& at, ConstVector p, Vector values)>;

  /// `base` holds the function's values at the point, or nothing if they are not known. `ranks`
  /// must be given if the function can fail on one rank alone.
  DirectionalDifference(Function function, const Iterate& at, Vector parameters,
                        DirectionalScratch& scratch, ConstVector base = {}, RankGroup ranks = {});
  /// For a function of the user's, which must outlive this object.
  DirectionalDifference(const Callback<Vector>& function, const Iterate& at, Vector parameters,
                        DirectionalScratch& scratch, ConstVector base = {});
  /// For the residual F.
  DirectionalDifference(Equations& equations, const Iterate& at, DirectionalScratch& scratch,
                        ConstVector base = {});

  /// The function may switch where one of those crosses zero. Central differences within the domain
  /// then keep to the side of the point, in each value that does switch.
  void keep_to_one_side_of(const Events* events, std::size_t unknowns) {
    unknowns_ = unknowns;
    events_ = events != nullptr && !events->crossings.empty() ? events : nullptr;
  }

  /// Central differences then store there by how much a forward one would exceed them. It takes the
  /// base, and is zero for other formulas.
  void report_bends_in(Vector bends) { bends_ = bends; }

  Status along(const Move& move, Stencil stencil, double increment, Vector result);

  /// Like along(), but it turns to a one-sided formula if a point lies outside the domain.
  Status within_the_domain(const Move& move, Stencil stencil, double increment, Vector result);

  /// The same for an increment that a search has chosen. It is rounded so that the first parameter
  /// moves exactly, and goes to one side only if that parameter would lose its sign.
  Status searched(const Move& move, Stencil stencil, double increment, Vector result);

 private:
  class Displacement;

  Status find_the_side_of_an_event(const Move& move, double increment, double& towards);
  Status beside_an_event(const Move& move, double towards, Vector result);
  Status find_base(std::size_t count);
  Status evaluate(const Move& move, double distance, Vector values);

  Function function_;
  Iterate at_;
  Vector parameters_;
  DirectionalScratch& scratch_;
  ConstVector base_;
  RankGroup ranks_;
  Vector bends_;
  const Events* events_ = nullptr;
  std::size_t unknowns_ = 0;  // The part of y that they are shown.
};

/// The nearest increment that t can make exactly, and by at least a few units in its last place.
double exact_increment(double t, double wanted);

/// The time scale max(|y|, 1) / |y'| in the maximum norm, but at most |horizon|.
double time_of_change(ConstVector y, ConstVector yp, double horizon, RankGroup ranks);

/// The increment of t for a difference of second order. It stays well within the signed `horizon`.
double time_increment(const Iterate& at, double horizon, RankGroup ranks);

/// The same where the signed step of the integrator tells how fast things change.
double time_increment(double t, double step);

}  // namespace smoothdae::jacobian
