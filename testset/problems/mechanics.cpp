#include "problems/mechanics.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

namespace smoothdae::testset {
namespace {

using std::numbers::pi;

constexpr double eccentricity = 0.8;
constexpr double contact_frequency = 100;

double dot(ConstVector a, ConstVector b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

double length(ConstVector q) {
  return std::sqrt(dot(q, q));
}

void store_multiple(double factor, ConstVector q, Vector result) {
  std::ranges::transform(q, result.begin(), [=](double entry) { return factor * entry; });
}

}  // namespace

double Mechanics::energy(ConstVector q, ConstVector p) const {
  return dot(p, p) / 2 + potential(q);
}

Problem Mechanics::as_an_ode() const {
  const std::size_t size = statement.start.q.size();
  const auto slopes = [this, size, drag = std::vector<double>(size)](double /*t*/, ConstVector y,
                                                                     Vector f) mutable {
    std::ranges::copy(y.last(size), f.begin());
    statement.force(y.first(size), f.last(size));
    if (statement.damping) {
      statement.damping(y.first(size), y.last(size), drag);
      std::ranges::transform(f.last(size), drag, f.last(size).begin(), std::minus());
    }
  };
  Problem ode{.explicit_form = ExplicitForm{slopes}, .y0 = statement.start.q};
  ode.y0.insert(ode.y0.end(), statement.start.p.begin(), statement.start.p.end());
  return ode;
}

Mechanics kepler(double alpha) {
  const auto gravity = [](ConstVector q, Vector f) {
    store_multiple(-std::pow(length(q), -3), q, f);
  };
  return {.statement = {.force = gravity,
                        .start = {.q = {1 - eccentricity, 0},
                                  .p = {0, std::sqrt((1 + eccentricity) / (1 - eccentricity))}},
                        .step_control = alpha != 0 ? geometric::inverse_distance(alpha) : nullptr},
          .potential = [](ConstVector q) { return -1 / length(q); }};
}

// The steps add up to the integral of the density (r0 / r)^alpha. With the eccentric anomaly E,
// r = 1 - e cos E and dt = r dE.
double kepler_step(double alpha, double steps_per_orbit) {
  constexpr int points = 200;
  double sum = 0;
  for (int i = 0; i < points; ++i) {
    const double r = 1 - eccentricity * std::cos(2 * pi * i / points);
    sum += std::pow((1 - eccentricity) / r, alpha) * r;
  }
  return 2 * pi * sum / points / steps_per_orbit;
}

Mechanics elastic_pendulum(double damping) {
  static constexpr double gravity = 0.2;
  const auto force = [](ConstVector q, Vector f) {
    store_multiple(1 / length(q) - 1, q, f);
    f[2] -= gravity;
  };
  const auto drag = [damping](ConstVector q, ConstVector v, Vector d) {
    store_multiple(damping * dot(q, v) / dot(q, q), q, d);
  };
  return {
      .statement = {.force = force,
                    .start = {.q = {0.6, 0, -1.3}, .p = {0, 0.15, 0}},
                    .damping = drag},
      .potential = [](ConstVector q) { return std::pow(length(q) - 1, 2) / 2 + gravity * q[2]; }};
}

// The stiffness itself jumps, and no density can follow that. So Q = 1 / sqrt(gap^2 + 1e-4).
Mechanics contact_spring() {
  static constexpr double stiff = contact_frequency * contact_frequency;
  const auto force = [](ConstVector q, Vector f) { f[0] = -(q[0] < 0 ? stiff : 1) * q[0]; };
  const auto control = [](ConstVector q, ConstVector v) {
    const double gap = std::max(q[0], 0.0);
    return -gap * v[0] / (gap * gap + 1 / stiff);
  };
  return {.statement = {.force = force, .start = {.q = {1}, .p = {0}}, .step_control = control},
          .potential = [](ConstVector q) { return (q[0] < 0 ? stiff : 1) * q[0] * q[0] / 2; }};
}

double contact_spring_at(double t) {
  const double since_the_top = std::abs(std::remainder(t, pi + pi / contact_frequency));
  const double in_contact = since_the_top - pi / 2;
  return in_contact <= 0 ? std::cos(since_the_top)
                         : -std::sin(contact_frequency * in_contact) / contact_frequency;
}

}  // namespace smoothdae::testset
