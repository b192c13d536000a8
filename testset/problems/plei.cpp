// Pleiades: seven stars in a plane attract one another, and some pass very close. Star i has mass
// i, counting from 1. E. Hairer, S. P. Norsett and G. Wanner, Solving Ordinary Differential
// Equations I (1993); brought to the test set by E. Messina.
//
// The unknowns are four blocks of seven: the coordinates a and b, then their velocities u and v.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

#include "problems/derivatives.hpp"
#include "problems/test_problem.hpp"

namespace smoothdae::testset {
namespace {

constexpr std::size_t stars = 7;

constexpr auto slope = [](double /*t*/, auto y, auto m1, auto f) {
  using std::sqrt;
  const std::array<decltype(m1), stars> mass{m1, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0};
  const auto a = y.subspan(0, stars);
  const auto b = y.subspan(stars, stars);
  const auto velocities = y.subspan(2 * stars, 2 * stars);
  const auto u_dot = f.subspan(2 * stars, stars);
  const auto v_dot = f.subspan(3 * stars, stars);

  std::ranges::copy(velocities, f.begin());
  std::fill(u_dot.begin(), u_dot.end(), 0.0);
  std::fill(v_dot.begin(), v_dot.end(), 0.0);
  for (std::size_t i = 0; i < stars; ++i) {
    for (std::size_t j = i + 1; j < stars; ++j) {
      const auto da = a[j] - a[i];
      const auto db = b[j] - b[i];
      const auto distance_squared = da * da + db * db;
      const auto inverse_cube = 1 / (distance_squared * sqrt(distance_squared));
      const auto pull_a = da * inverse_cube;
      const auto pull_b = db * inverse_cube;
      u_dot[i] += mass[j] * pull_a;
      v_dot[i] += mass[j] * pull_b;
      u_dot[j] -= mass[i] * pull_a;
      v_dot[j] -= mass[i] * pull_b;
    }
  }
};

}  // namespace

Equations plei() {
  return {.name = "plei",
          .title = "Pleiades",
          .slope = slope,
          .parameter = {"m1", 1},
          .derivative = derivative_of_slope(slope),
          .counted = components(0, 2 * stars)};
}

}  // namespace smoothdae::testset
