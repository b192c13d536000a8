// A railway wheelset that sways along a straight track, with conical wheels on round rail heads.
// B. Simeon, C. Führer and P. Rentrop, Surv. Math. Ind. 1 (1991), with A. Jaschinski's law of creep
// (1990). The constraint that keeps each wheel on its rail is imposed on the velocities.
#include <array>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <optional>

#include "problems/test_problem.hpp"

namespace smoothdae::testset {
namespace {

enum Unknown : std::size_t {
  lateral,       // x
  vertical,      // y
  longitudinal,  // z
  yaw,           // theta
  roll,          // phi
  vx,
  vy,
  vz,
  v_theta,
  v_phi,
  spin_deviation,  // beta
  psi_right,
  xi_right,
  psi_left,
  xi_left,
  multiplier_left,
  multiplier_right,
};

constexpr std::size_t coordinates = 5;
using PerCoordinate = std::array<double, coordinates>;
using Triple = std::array<double, 3>;

// The springs' stiffness k is the parameter. The multipliers in y0 carry the weight, so a change of
// mass would upset them far more.
constexpr double mass = 16.08;
constexpr double gravity = 9.81;
constexpr double speed = 30;            // V
constexpr double nominal_radius = 0.1;  // r0
constexpr double i1 = 0.0605;
constexpr double i2 = 0.366;
constexpr double friction = 0.12;      // mu
constexpr double spring_arm = 0.19;    // l
constexpr double cone_angle = 0.0262;  // delta0
constexpr double half_gauge = 0.1506;  // a
constexpr double rail_radius = 0.06;   // rho
constexpr double multiplier_scale = 1e4;
const double cone_slope = std::tan(cone_angle);
const double cone_cosine = std::cos(cone_angle);  // 1 / sqrt(1 + R1^2)
const double rail_offset = rail_radius * std::sin(cone_angle);

// Hertz's contact, and Kalker's coefficients of creep.
constexpr double elliptic_integral = 1.3537956;  // E
constexpr double epsilon = 0.7115218;
constexpr double poisson = 0.28;           // sigma
constexpr double shear_modulus = 7.92e10;  // Gamma
constexpr double c11 = 4.72772197;
constexpr double c22 = 4.27526987;
constexpr double c23 = 1.97203505;
// The test set cuts pi off here.
constexpr double p = 3.1415926;  // NOLINT(modernize-use-std-numbers)
const double compliance =
    3 * (1 - poisson) * elliptic_integral / (p * shear_modulus * std::sqrt(epsilon));

struct Angle {
  double sin = 0;
  double cos = 1;
};

Angle angle(double radians) {
  return {std::sin(radians), std::cos(radians)};
}

// How the axle lies and how fast it turns.
struct Axle {
  Angle theta;
  Angle phi;
  double omega = 0;
};

// Where one wheel touches its rail.
struct Contact {
  Angle psi{};
  double xi = 0;
  double radius = 0;         // R
  double height = 0;         // Y
  double curvature = 0;      // kappa
  Angle delta{};             // the tilt of the plane of contact
  PerCoordinate gradient{};  // Q
  // Both are zero if wheel and rail are tangent here.
  double mismatch_across = 0;  // S1 Z + U
  double mismatch_along = 0;   // H
};

PerCoordinate constraint_gradient(const Axle& axle, const Contact& contact, double rail_slope) {
  const auto& [theta, phi, omega] = axle;
  const Angle& psi = contact.psi;
  const double around = theta.cos * psi.sin + psi.cos * phi.sin * theta.sin;
  const double by_yaw = -rail_slope * (contact.radius * around + contact.xi * phi.cos * theta.sin);
  const double reach = contact.xi * phi.cos + contact.radius * psi.cos * phi.sin;
  const double by_roll = -reach - rail_slope * theta.cos * contact.height;
  return {rail_slope, -1, 0, by_yaw, by_roll};
}

// -arctan(u / z), without the detour through the angle itself.
Angle contact_angle(double u, double z) {
  const double hypotenuse = std::copysign(std::sqrt(u * u + z * z), z);
  return {-u / hypotenuse, z / hypotenuse};
}

// Empty if the wheel has left the rail.
std::optional<Contact> find_contact(const Axle& axle, double x, const Angle& psi, double xi) {
  if (xi == 0 || std::abs(xi) >= 4) {
    return std::nullopt;
  }
  const auto& [theta, phi, omega] = axle;
  const double radius = nominal_radius + (half_gauge - std::abs(xi)) * cone_slope;
  const double wheel_slope = -std::copysign(cone_slope, xi);  // R1

  const double around = theta.cos * phi.sin * psi.cos - theta.sin * psi.sin;
  const double across = x + xi * theta.cos * phi.cos + radius * around;  // X
  const double e = std::abs(across) - half_gauge - rail_offset;
  if (std::abs(e) >= rail_radius - 1e-5) {
    return std::nullopt;
  }
  const double w = std::sqrt(rail_radius * rail_radius - e * e);
  const double rail_slope = (across > 0 ? -e : e) / w;  // S1

  const double lean = wheel_slope * phi.cos - phi.sin * psi.cos;
  const double u = lean * theta.cos + psi.sin * theta.sin;
  const double z = wheel_slope * phi.sin + psi.cos * phi.cos;

  Contact contact{.psi = psi, .xi = xi, .radius = radius};
  contact.height = xi * phi.sin - radius * phi.cos * psi.cos;
  // The head is a circle, so its share -S2 / (1 + S1^2)^(3/2) is 1 / rho everywhere.
  contact.curvature = cone_cosine / radius + 1 / rail_radius;
  contact.delta = contact_angle(u, z);
  contact.gradient = constraint_gradient(axle, contact, rail_slope);
  contact.mismatch_across = rail_slope * z + u;
  contact.mismatch_along = lean * theta.sin - theta.cos * psi.sin;
  return contact;
}

// w: how fast the wheel slides over the rail. The heading is theta / cos delta.
Triple slip_velocity(ConstVector y, const Axle& axle, const Contact& contact,
                     const Angle& heading) {
  const auto [s, c] = heading;
  const Angle& phi = axle.phi;
  const Angle& psi = contact.psi;
  const double radius = contact.radius;
  const double xi = contact.xi;
  const double rim_speed = axle.omega * radius;

  const double w1 =
      y[vx] - rim_speed * (s * psi.cos + c * phi.sin * psi.sin) -
      y[v_theta] * (radius * (s * phi.sin * psi.cos + c * psi.sin) + xi * s * phi.cos) -
      y[v_phi] * c * contact.height;
  const double w2 = y[vy] + rim_speed * phi.cos * psi.sin +
                    y[v_phi] * (xi * phi.cos + radius * phi.sin * psi.cos);
  const double w3 =
      y[vz] + speed - rim_speed * (c * psi.cos - s * phi.sin * psi.sin) -
      y[v_theta] * (radius * (c * phi.sin * psi.cos - s * psi.sin) + xi * c * phi.cos) +
      y[v_phi] * s * contact.height;
  return {w1, w2, w3};
}

// nu: the longitudinal, the lateral and the spin creepage.
Triple creepages(ConstVector y, const Axle& axle, const Contact& contact, const Angle& heading) {
  const auto [s, c] = heading;
  const Angle& delta = contact.delta;
  const auto [w1, w2, w3] = slip_velocity(y, axle, contact, heading);
  const double u1 = w1 - 2 * y[vx];
  const double u2 = w2 - 2 * y[vy];
  const double u3 = w3 - 2 * y[vz] - 2 * speed;
  const double rolling_speed = std::sqrt(u1 * u1 + u2 * u2 + u3 * u3) / 2;
  return {
      (s * w1 + c * w3) / rolling_speed,
      (delta.cos * (c * w1 - s * w3) + delta.sin * w2) / rolling_speed,
      (y[v_theta] * delta.cos - axle.omega * delta.sin) / rolling_speed,
  };
}

// t1 and t2, in the plane of contact. Together they stay within Coulomb's limit.
std::array<double, 2> tangential_forces(const Triple& nu, double normal, double curvature) {
  const double limit = friction * normal;
  if (limit == 0) {
    return {0, 0};
  }
  const double patch = std::cbrt(compliance * std::abs(normal) / curvature);  // b
  const double gain = shear_modulus * patch * patch / limit;
  const double share1 = std::tanh(gain * c11 * nu[0]);
  const double share2 = std::tanh(gain * (c22 * nu[1] + patch * c23 * nu[2]));
  const double squared = share1 * share1 + share2 * share2;
  const double scale = squared > 1 ? limit / std::sqrt(squared) : limit;
  return {-scale * share1, -scale * share2};
}

// D: the moments of a force at the contact, for yaw, roll and spin.
Triple moments(const Axle& axle, const Contact& contact, const Triple& force) {
  const auto& [theta, phi, omega] = axle;
  const Angle& psi = contact.psi;
  const double radius = contact.radius;
  const double xi = contact.xi;

  const double d1 = -(xi * theta.sin + radius * psi.sin * theta.cos * phi.cos) * force[0] -
                    radius * psi.sin * phi.sin * force[1] +
                    (radius * psi.sin * theta.sin * phi.cos - xi * theta.cos) * force[2];
  const double d2 = contact.height * (theta.sin * force[2] - theta.cos * force[0]) +
                    (xi * phi.cos + radius * psi.cos * phi.sin) * force[1];
  const double along_rim = -(psi.cos * theta.sin + psi.sin * theta.cos * phi.sin) * force[0] +
                           psi.sin * phi.cos * force[1] -
                           (psi.cos * theta.cos - psi.sin * theta.sin * phi.sin) * force[2];
  return {d1, d2, radius * along_rim};
}

// The sums of T and of D over the wheels.
struct Creep {
  Triple force{};
  Triple moment{};
};

void add_creep(ConstVector y, const Axle& axle, const Contact& contact, double normal, Creep& sum) {
  const Angle& delta = contact.delta;
  const Angle heading = angle(y[yaw] / delta.cos);
  const Triple nu = creepages(y, axle, contact, heading);
  const auto [t1, t2] = tangential_forces(nu, normal, contact.curvature);
  const Triple force{
      heading.sin * t1 + heading.cos * delta.cos * t2,
      delta.sin * t2,
      heading.cos * t1 - heading.sin * delta.cos * t2,
  };
  const Triple moment = moments(axle, contact, force);
  for (std::size_t i = 0; i < force.size(); ++i) {
    sum.force[i] += force[i];
    sum.moment[i] += moment[i];
  }
}

// The rows of the positions, the velocities and the spin. n is the rails' reaction.
void equations_of_motion(ConstVector y, ConstVector yp, double k, const Axle& axle,
                         const PerCoordinate& n, const Creep& creep, Vector r) {
  for (std::size_t i = 0; i < coordinates; ++i) {
    r[i] = yp[i] - y[vx + i];
  }
  r[vx] = mass * yp[vx] - (creep.force[0] + n[lateral] - 2 * k * y[lateral]);
  r[vy] = mass * yp[vy] - (creep.force[1] + n[vertical] - mass * gravity);
  r[vz] = mass * yp[vz] - (creep.force[2] - 2 * k * y[longitudinal]);

  const auto& [theta, phi, omega] = axle;
  const double yaw_rate = y[v_theta];
  const double roll_rate = y[v_phi];
  const double springs = -2 * spring_arm * spring_arm * k * y[yaw];  // L
  const double yaw_gyroscopic = ((2 * i2 - i1) * yaw_rate * phi.sin - i1 * omega) * roll_rate;
  const double roll_gyroscopic = (i1 * omega + (i1 - i2) * yaw_rate * phi.sin) * yaw_rate * phi.cos;
  const double spin_gyroscopic = -i1 * yaw_rate * roll_rate * phi.cos;

  const double yaw_torque = yaw_gyroscopic + creep.moment[0] + springs * phi.cos + n[yaw];
  const double roll_torque = roll_gyroscopic + creep.moment[1] + n[roll];
  const double spin_torque = spin_gyroscopic + creep.moment[2] + springs * phi.sin;
  r[v_theta] = i2 * phi.cos * yp[v_theta] - yaw_torque;
  r[v_phi] = i2 * yp[v_phi] - roll_torque;
  r[spin_deviation] = i1 * (phi.sin * yp[v_theta] + yp[spin_deviation]) - spin_torque;
}

// The last six rows.
void contact_conditions(ConstVector y, const Contact& left, const Contact& right, Vector r) {
  const ConstVector v = y.subspan(vx, coordinates);
  r[11] = -std::inner_product(v.begin(), v.end(), left.gradient.begin(), 0.0);
  r[12] = -std::inner_product(v.begin(), v.end(), right.gradient.begin(), 0.0);
  r[13] = -left.mismatch_across;
  r[14] = -left.mismatch_along;
  r[15] = -right.mismatch_across;
  r[16] = -right.mismatch_along;
}

Evaluation residual(double /*t*/, ConstVector y, ConstVector yp, double k, Vector r) {
  const Axle axle{.theta = angle(y[yaw]),
                  .phi = angle(y[roll]),
                  .omega = speed / nominal_radius + y[spin_deviation]};
  const auto left = find_contact(axle, y[lateral], angle(y[psi_left]), y[xi_left]);
  const auto right = find_contact(axle, y[lateral], angle(y[psi_right]), y[xi_right]);
  if (!left || !right) {
    return Evaluation::refuse;
  }
  // sin(delta_R - delta_L). Parallel planes of contact leave the normal forces undetermined.
  const double spread = right->delta.sin * left->delta.cos - right->delta.cos * left->delta.sin;
  if (std::abs(spread) < 1e-8) {
    return Evaluation::refuse;
  }

  const double lambda_left = multiplier_scale * y[multiplier_left];
  const double lambda_right = multiplier_scale * y[multiplier_right];
  PerCoordinate n{};
  for (std::size_t i = 0; i < coordinates; ++i) {
    n[i] = lambda_left * left->gradient[i] + lambda_right * right->gradient[i];
  }
  const double normal_left = (n[0] * right->delta.cos + n[1] * right->delta.sin) / spread;
  const double normal_right = -(n[0] * left->delta.cos + n[1] * left->delta.sin) / spread;

  Creep creep;
  add_creep(y, axle, *left, normal_left, creep);
  add_creep(y, axle, *right, normal_right, creep);
  if (std::isnan(creep.force[0])) {  // a wheel does not roll, or its plane of contact is upright
    return Evaluation::refuse;
  }
  equations_of_motion(y, yp, k, axle, n, creep, r);
  contact_conditions(y, *left, *right, r);
  return Evaluation::ok;
}

}  // namespace

Equations wheel() {
  return {.name = "wheel",
          .title = "Wheelset",
          .implicit = residual,
          .parameter = {"k", 6400},
          .index_runs = {{15, 1}, {2, 2}},
          // The reference was computed at 1e-9, and tighter runs come no closer to it than this.
          // These are relative digits, so for mescd the figure is a lower bound.
          .reference_digits = 5.3,
          .tightest_timed_tol = 1e-6};
}

}  // namespace smoothdae::testset
