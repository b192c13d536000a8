// The equations, the path and the start of case B are from section 4 of L. Petzold, R. Serban, S.
// Li, S. Raha and Y. Cao, Sensitivity Analysis and Design Optimization of Differential-Algebraic
// Equation Systems, after S. L. Campbell, Mech. Struct. and Mach. 23 (1995). They give no
// constants, so those are our choice, as is the smooth objective. The optimum of case B is that of
// Levenberg and Marquardt's method on the equations of index 1.
#include "problems/crane.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace smoothdae::testset {
namespace {

// Of the payload, with z downwards; of the trolley; and the length of the cable.
enum State : std::size_t { x, z, d, r, vx, vz, vd, vr, states };

constexpr double payload = 100;
constexpr double trolley = 20;
constexpr double gravity = 9.8;
constexpr double winch_inertia = 0.1;
constexpr double trolley_friction = 1;
constexpr double winch_friction = 0.01;
constexpr double winch_radius = 0.1;

auto slack(auto s) {
  return s[r] * s[r] - (s[x] - s[d]) * (s[x] - s[d]) - s[z] * s[z];
}

auto off_the_path(const auto& t, auto s) {
  return std::array{s[x] - (3 + 2.7 * t - 0.0675 * t * t), s[z] - (21 - 2 * t + 0.05 * t * t)};
}

constexpr auto equations = [](auto t, auto s, auto w, auto u, auto f, auto g) {
  using std::atan;
  using std::cos;
  using std::sin;
  const auto sideways = w[0] * sin(w[1]);
  std::copy(s.begin() + vx, s.end(), f.begin());
  f[vx] = -sideways / payload;
  f[vz] = gravity - w[0] * cos(w[1]) / payload;
  f[vd] = (u[0] + sideways - trolley_friction * s[vd]) / trolley;
  f[vr] = (winch_radius * (winch_radius * w[0] - u[1]) - winch_friction * s[vr]) / winch_inertia;
  g[0] = w[1] - atan((s[x] - s[d]) / s[z]);
  g[1] = slack(s);
  std::ranges::copy(off_the_path(t, s), g.begin() + 2);
};

}  // namespace

double slack_of_the_cable(ConstVector y) {
  return slack(y);
}

// On the path the payload's acceleration is constant, and so is the cable's slope k.
structure::PathModel crane_model(CraneStart start) {
  using enum structure::Role;
  structure::PathModel model{
      .states = {3, 21, 1, std::sqrt(445.0), 2.7, -2, 2.7, -42 / std::sqrt(445.0)},
      .algebraic = {980, 0},
      .parameters = {0, 0},
      .roles = {physical, physical, path, path},
      .names = {{"x", "z", "d", "r", "vx", "vz", "vd", "vr", "tension", "angle"},
                {"the angle", "the cable", "the path in x", "the path in z"}}};
  if (start == CraneStart::on_the_path) {
    constexpr double k = 13.5 / 970;
    const double stretch = std::hypot(1, k);
    model.states = {3, 21, 3 - 21 * k, 21 * stretch, 2.7, -2, 2.7 + 2 * k, -2 * stretch};
    model.parameters = {-13.5, 97.1094035594};
  }
  return model;
}

structure::Partition partition_of_the_crane(const structure::PathModel& model) {
  return structure::partition(model, equations);
}

Problem whole_crane() {
  const structure::PathModel model = crane_model(CraneStart::on_the_path);
  const auto residual = [](double t, ConstVector y, ConstVector yp, Vector out) {
    equations(t, y.first(states), y.subspan(states, 2), y.last(2), out.first(states), out.last(4));
    for (std::size_t i = 0; i < states; ++i) {
      out[i] -= yp[i];
    }
  };
  Problem whole{.residual = residual, .y0 = model.states};
  whole.y0.insert(whole.y0.end(), {970, 0.014, model.parameters[0], model.parameters[1]});
  return whole;
}

ControlProblem crane(CraneStart start, const structure::Partition& partition) {
  const auto distance = [](double t, auto y, auto /*yp*/, auto f) {
    const auto [along_x, along_z] = off_the_path(t, y);
    f[0] = along_x * along_x + along_z * along_z;
  };
  const auto control = [](std::size_t index, double scale) {
    return optimal::Control{.index = index, .degree = 2, .continuous = true, .scale = scale};
  };
  optimal::Problem statement{
      .model = structure::formulate(crane_model(start), partition, equations).dae,
      .stages = {{.duration = 8, .intervals = 8}},
      .controls = {control(0, 1000), control(1, 100)},
      .objectives = {{.integrand = functions_of(1, distance)}}};
  statement.model.parameters[0] = 0;
  statement.model.parameters[1] = 98;
  if (partition.decisions[1].placement == structure::Placement::optimizer) {
    const auto cable = [](double /*t*/, auto y, auto /*yp*/, auto g) { g[0] = slack(y); };
    statement.model.parameters[2] = 980;
    statement.controls.push_back(control(2, 1000));
    statement.constraints = {
        {.functions = functions_of(1, cable),
         .where = optimal::AlongThePath{.shares = {0.5, 1}, .only_at_the_shares = true},
         .scale = 445}};
  }
  return {.name = "crane",
          .statement = statement,
          .optimum = start == CraneStart::published ? 6.91173e-4 : 0,
          .tol = 1e-8,
          .shown = {x, z, d, r}};
}

}  // namespace smoothdae::testset
