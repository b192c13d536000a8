// How the integrator sees the user's functions within one interval.
//
// Its time tau is nominal, and the user's is t = tau + shift + (pace - 1) (tau - stage start). So
// the user's y' is the integrator's over the pace. Its parameters q have an entry for each of the
// interval's influences. They are all 1 at the design in hand, and move as the optimiser's
// variables do. That gives every difference a sound increment, whatever the user's values are.
#pragma once

#include <cstddef>
#include <vector>

#include "optimal/layout.hpp"

namespace smoothdae::optimal {

class Frame {
 public:
  /// The arguments of a user's function, valid until the next call.
  struct Point {
    double t = 0;
    ConstVector yp{};
    ConstVector p{};
    double pace = 1;  ///< dt / dtau
  };

  /// Whether values are rates in time, as those of an integrand are, and so grow with the pace.
  enum class Kind { plain, rate };

  /// `values` has one for each quantity.
  Frame(const Layout& layout, std::size_t interval, ConstVector values);
  Frame(const Frame&) = delete;
  Frame& operator=(const Frame&) = delete;

  [[nodiscard]] const std::vector<double>& parameters() const { return ones_; }

  [[nodiscard]] double time_of(double tau) const {
    return tau + shift_ + (pace_ - 1) * (tau - interval_.span.stage_start);
  }

  Point enter(double tau, ConstVector yp, ConstVector q);
  Point at(double tau) { return enter(tau, {}, ones_); }

  /// The same functions of (tau, y, dy/dtau, q). They refer to this frame.
  Functions view(Functions functions, Kind kind = Kind::plain);

 private:
  // Of one influence: the rates of its entry of p, of the shift and of the pace.
  struct Effect {
    double rate = 0;
    double slope = 0;  // The same at the present tau.
    double shift = 0;
    double pace = 0;
  };

  struct Polynomial {
    std::size_t index = 0;
    std::size_t first_quantity = 0;
    Basis basis;
    std::vector<double> values{};
  };

  // Of t and of the pace.
  struct Motion {
    double t = 0;
    double pace = 0;
  };

  struct Viewed {
    Functions functions;
    Kind kind;
  };

  void set_the_clock(const Layout& layout, ConstVector values);
  void sample_controls(double tau);
  [[nodiscard]] Motion motion_of(std::size_t influence) const;
  Motion translate(const Tangent& d, const Point& at, std::size_t k);
  Evaluation sample_in_time(const Viewed& f, const Point& at, ConstVector y);

  Evaluation evaluate(const Viewed& f, double tau, ConstVector y, ConstVector yp, ConstVector q,
                      Vector result);
  Evaluation differentiate(const Viewed& f, double tau, ConstVector y, ConstVector yp,
                           ConstVector q, Tangents all);
  Evaluation pull_back(const Viewed& f, double tau, ConstVector y, ConstVector yp, ConstVector q,
                       Cotangent c);

  const Interval& interval_;
  double earliest_;
  double shift_ = 0;
  double pace_ = 1;
  bool moves_ = false;
  std::vector<double> ones_;
  std::vector<Effect> effects_;
  std::vector<Polynomial> controls_;
  double tau_;                  // That of the next and of the effects' slopes.
  std::vector<double> base_p_;  // At q = 1.
  std::vector<double> p_;

  std::vector<double> yp_;
  std::vector<Tangent> tangents_;
  std::vector<std::vector<Entry>> tangent_p_;
  std::vector<std::vector<double>> tangent_yp_;
  std::vector<Motion> motions_;
  std::vector<double> by_p_;
  std::vector<double> f_;
  std::vector<double> df_dt_;
};

}  // namespace smoothdae::optimal
