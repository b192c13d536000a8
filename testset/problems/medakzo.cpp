// Medical Akzo Nobel (R. van der Hout, 1994): an antibody u diffuses into tumour tissue v,
//
//   u_t = u_xx - k u v,   v_t = -k u v,   x > 0.
//
// The half-line is mapped to (0, 1) by z = x / (x + c) and differenced centrally. The unknowns
// alternate: u1, v1, u2, v2, ... The supply at x = 0 ends at t = 5.
#include <cstddef>

#include "problems/derivatives.hpp"
#include "problems/test_problem.hpp"

namespace smoothdae::testset {
namespace {

constexpr std::size_t points = 200;
constexpr double dz = 1.0 / points;
constexpr double c = 4;

constexpr auto slope = [](double t, auto y, auto k, auto f) {
  const double supply = t <= 5 ? 2 : 0;
  for (std::size_t j = 0; j < points; ++j) {
    const auto u = y[2 * j];
    const auto left = j == 0 ? supply : y[2 * j - 2];
    const auto right = j + 1 == points ? u : y[2 * j + 2];
    const auto reaction = k * u * y[2 * j + 1];

    const double offset = static_cast<double>(j + 1) * dz - 1;
    const double cube = offset * offset * offset;
    const double alpha = 2 * cube / (c * c);
    const double beta = cube * offset / (c * c);
    f[2 * j] =
        alpha * (right - left) / (2 * dz) + beta * (left - 2 * u + right) / (dz * dz) - reaction;
    f[2 * j + 1] = -reaction;
  }
};

}  // namespace

Equations medakzo() {
  return {.name = "medakzo",
          .title = "Medical Akzo Nobel",
          .slope = slope,
          .parameter = {"k", 100},
          .derivative = derivative_of_slope(slope),
          .band = Band{2, 2},
          .absolute_scd = true,
          // The reference was computed with a tolerance of 1e-10, and is off by 1.5e-10.
          .reference_digits = 9.8};
}

}  // namespace smoothdae::testset
