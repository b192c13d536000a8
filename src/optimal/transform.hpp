// The change of variables through which the solver sees the user's functions in one interval.
//
// The solver's time tau is nominal, and the user's is t = tau + shift + (stretch - 1) (tau - stage
// start). So the user's y' is the solver's divided by the stretch. The solver's parameters q have
// an entry for each input of the interval. They are all 1 at the present design, and move as the
// optimiser's variables do. So every difference has a sound increment, whatever the values are.
#pragma once

#include <cstddef>
#include <deque>
#include <vector>

#include "optimal/layout.hpp"

namespace smoothdae::optimal {

class Transform {
 public:
  /// The arguments of a user's function. They are valid until the next call.
  struct Arguments {
    double t = 0;
    ConstVector yp{};
    ConstVector p{};
    double stretch = 1;  ///< dt / dtau
  };

  /// A rate in time, such as an integrand, must be multiplied by the stretch.
  enum class Kind { plain, rate };

  /// `values` has one entry for each quantity. The object refers to it and to the layout.
  Transform(const Layout& layout, std::size_t interval, ConstVector values);
  Transform(const Transform&) = delete;
  Transform& operator=(const Transform&) = delete;

  [[nodiscard]] double time_of(double tau) const {
    return tau + shift_ + (stretch_ - 1) * (tau - interval_.span.stage_start);
  }

  Arguments arguments(double tau, ConstVector yp, ConstVector q);
  Arguments arguments(double tau) { return arguments(tau, {}, ones_); }

  /// The same functions, but of (tau, y, dy/dtau, q). They refer to this object.
  Functions apply(Functions functions, Kind kind = Kind::plain);
  /// Likewise for all callbacks of a model. The result refers to it, and has no initial values yet.
  smoothdae::Problem apply_to_model(const smoothdae::Problem& model);

 private:
  // A change of t and of the stretch.
  struct TimeChange {
    double t = 0;
    double stretch = 0;
  };

  // The derivatives with respect to one entry of q.
  struct Partials {
    double quantity = 0;
    double shift = 0;
    // These two are for the present tau.
    double p = 0;
    TimeChange time{};
  };

  // A control on this interval, by its values at Chebyshev points.
  struct Polynomial {
    std::size_t index = 0;
    std::size_t first_quantity = 0;
    std::vector<double> points{};
  };

  struct UserFunctions {
    Functions functions;
    bool is_rate;
  };

  // What a tangent of the solver's becomes for the user.
  struct UserTangent {
    std::vector<Entry> p{};
    std::vector<double> yp{};
    TimeChange time{};
  };

  void move_to(double tau);
  Tangent translate(const Tangent& d, const Arguments& at, UserTangent& user) const;
  Evaluation differentiate_in_time(const UserFunctions& f, const Arguments& at, ConstVector y);

  Evaluation evaluate(const UserFunctions& f, double tau, ConstVector y, ConstVector yp,
                      ConstVector q, Vector result);
  Evaluation differentiate(const UserFunctions& f, double tau, ConstVector y, ConstVector yp,
                           ConstVector q, Tangents all);
  Evaluation pull_back(const UserFunctions& f, double tau, ConstVector y, ConstVector yp,
                       ConstVector q, Cotangent c);

  const Interval& interval_;
  ConstVector values_;
  double earliest_;
  double shift_ = 0;
  double stretch_ = 1;
  bool is_stretched_ = false;  // The stretch is not 1, or a duration is among the inputs.
  std::vector<double> ones_;
  std::vector<Partials> partials_;
  std::vector<Polynomial> controls_;
  std::deque<UserFunctions> user_functions_;
  double tau_;                  // The time of the last call.
  std::vector<double> base_p_;  // The user's p at that time, for q = 1.

  // The rest is scratch.
  std::vector<double> p_;
  std::vector<double> yp_;
  std::vector<Tangent> tangents_;
  std::vector<UserTangent> user_tangents_;
  std::vector<double> by_p_;
  std::vector<double> f_;
  std::vector<double> df_dt_;
};

}  // namespace smoothdae::optimal
