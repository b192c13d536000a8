// Pleiades: seven stars in a plane attract one another, and some pass very close. Star i has mass
// i, counting from 1. E. Hairer, S. P. Norsett and G. Wanner, Solving Ordinary Differential
// Equations I (1993); brought to the test set by E. Messina.
//
// The unknowns are four blocks of seven: the coordinates a and b, then their velocities u and v.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

#include "problems/test_problem.hpp"

namespace smoothdae::testset {
namespace {

constexpr std::size_t stars = 7;

void slope(double /*t*/, ConstVector y, double m1, Vector f) {
  const std::array<double, stars> mass{m1, 2, 3, 4, 5, 6, 7};
  const ConstVector a = y.subspan(0, stars);
  const ConstVector b = y.subspan(stars, stars);
  const ConstVector velocities = y.subspan(2 * stars, 2 * stars);
  const Vector u_dot = f.subspan(2 * stars, stars);
  const Vector v_dot = f.subspan(3 * stars, stars);

  std::ranges::copy(velocities, f.begin());
  std::ranges::fill(u_dot, 0.0);
  std::ranges::fill(v_dot, 0.0);
  for (std::size_t i = 0; i < stars; ++i) {
    for (std::size_t j = i + 1; j < stars; ++j) {
      const double da = a[j] - a[i];
      const double db = b[j] - b[i];
      const double distance_squared = da * da + db * db;
      const double inverse_cube = 1 / (distance_squared * std::sqrt(distance_squared));
      const double pull_a = da * inverse_cube;
      const double pull_b = db * inverse_cube;
      u_dot[i] += mass[j] * pull_a;
      v_dot[i] += mass[j] * pull_b;
      u_dot[j] -= mass[i] * pull_a;
      v_dot[j] -= mass[i] * pull_b;
    }
  }
}

}  // namespace

Equations plei() {
  return {.name = "plei",
          .title = "Pleiades",
          .slope = slope,
          .parameter = {"m1", 1},
          .counted = components(0, 2 * stars)};
}

}  // namespace smoothdae::testset
