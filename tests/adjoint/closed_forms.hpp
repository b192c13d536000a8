// Small problems whose gradients on 0 <= t <= 1 have closed forms.
#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <functional>
#include <vector>

#include "smoothdae/autodiff.hpp"
#include "smoothdae/smoothdae.hpp"

namespace smoothdae::test {

using Complex = std::complex<double>;

struct ClosedForm {
  Problem problem;
  std::vector<Objective> objectives;
  /// The constants of the problem, and what each does to its parameters and initial values.
  std::vector<double> constants;
  std::vector<Direction> directions;
  /// The values of the objectives.
  std::function<std::vector<Complex>(const std::vector<Complex>&)> values;

  /// The largest of all values and derivatives, against 1 plus their size. Those come from a step
  /// along the imaginary axis.
  [[nodiscard]] double error(const std::vector<Gradient>& gradients) const {
    constexpr double tiny = 1e-30;
    double largest = gradients.size() == objectives.size() ? 0 : HUGE_VAL;
    const auto compare = [&](double found, double exact) {
      const double error = std::abs(found - exact) / (1 + std::abs(exact));
      largest = std::isnan(error) ? HUGE_VAL : std::max(largest, error);
    };
    for (std::size_t i = 0; i < constants.size(); ++i) {
      std::vector<Complex> moved(constants.begin(), constants.end());
      moved[i] += Complex(0, tiny);
      const std::vector<Complex> exact = values(moved);
      for (std::size_t k = 0; k < gradients.size(); ++k) {
        compare(gradients[k].value, exact[k].real());
        compare(gradients[k].along(directions[i]), exact[k].imag() / tiny);
      }
    }
    return largest;
  }

  /// The same with nothing but the values of its functions.
  [[nodiscard]] ClosedForm without_derivatives() const {
    ClosedForm plain = *this;
    plain.problem.derivative = {};
    for (Objective& objective : plain.objectives) {
      objective.integrand.derivative = objective.at_the_end.derivative = {};
    }
    return plain;
  }
};

/// Index 1, with a mass that depends on the state: z y' + a z (z - 1) = 0 and z = 1 + b y^2, from
/// y(0) = c. The objectives are y + z at the end, and its integral.
inline ClosedForm hyperbola() {
  const double a = 2;
  const double b = 0.5;
  const double c = 1.5;
  Problem problem{.y0 = {c, 1 + b * c * c},
                  .yp0 = {-a * b * c * c, -2 * a * b * b * c * c * c},
                  .parameters = {a, b}};
  set_residual(problem, [](double /*t*/, auto y, auto yp, auto p, auto r) {
    r[0] = y[1] * yp[0] + p[0] * y[1] * (y[1] - 1);
    r[1] = y[1] - 1 - p[1] * y[0] * y[0];
  });
  const Functions sum =
      functions_of(1, [](double /*t*/, auto y, auto /*yp*/, auto f) { f[0] = y[0] + y[1]; });
  return {
      problem,
      {{.at_the_end = sum}, {.integrand = sum}},
      {a, b, c},
      {Direction::parameter(0), Direction::parameter(1), Direction::initial_value(0)},
      [](const std::vector<Complex>& x) {
        const Complex d = 1.0 + x[0] * x[1] * x[2];
        const Complex bcc = x[1] * x[2] * x[2];
        return std::vector{1.0 + x[2] / d + bcc / d / d, std::log(d) / x[0] / x[1] + 1.0 + bcc / d};
      }};
}

/// Index 2: y1' = (a - z) y1 and y2' = -z y2 on the circle of radius r, from an angle. The
/// objectives are y1 + y2 and z at the end, and the integrals of y1 y2 and of z.
inline ClosedForm circle() {
  const double a = 1.5;
  const double r = 2;
  const double cos = std::cos(1.0);
  const double sin = std::sin(1.0);
  const double z = a * cos * cos;
  Problem problem{.y0 = {r * cos, r * sin, z},
                  .yp0 = {(a - z) * r * cos, -z * r * sin, 2 * z * (a - z)},
                  .parameters = {a, r},
                  .indices = {1, 1, 2}};
  set_residual(problem, [](double /*t*/, auto y, auto yp, auto p, auto f) {
    f[0] = yp[0] - (p[0] - y[2]) * y[0];
    f[1] = yp[1] + y[2] * y[1];
    f[2] = y[0] * y[0] + y[1] * y[1] - p[1] * p[1];
  });
  const Functions sum =
      functions_of(1, [](double /*t*/, auto y, auto /*yp*/, auto f) { f[0] = y[0] + y[1]; });
  const Functions product =
      functions_of(1, [](double /*t*/, auto y, auto /*yp*/, auto f) { f[0] = y[0] * y[1]; });
  const Functions force =
      functions_of(1, [](double /*t*/, auto y, auto /*yp*/, auto f) { f[0] = y[2]; });
  return {
      problem,
      {{.at_the_end = sum}, {.at_the_end = force}, {.integrand = product}, {.integrand = force}},
      {a, r, 1},
      {Direction::parameter(0),
       {.parameters = {{1, 1}}, .y0 = {{0, cos}, {1, sin}}},
       {.y0 = {{0, -r * sin}, {1, r * cos}}}},
      [](const std::vector<Complex>& x) {
        const Complex first = 1.0 / std::tan(x[2]);
        const Complex q = std::exp(x[0]) * first;
        const Complex n = std::sqrt(1.0 + q * q);
        // atan u - atan v, in a form that keeps a tiny imaginary part.
        const Complex u = (q - first) / (1.0 + q * first);
        const Complex turn(std::atan(u.real()), u.imag() / (1 + u.real() * u.real()));
        return std::vector{x[1] * (q + 1.0) / n, x[0] * q * q / n / n, x[1] * x[1] / x[0] * turn,
                           std::log(n * std::sin(x[2]))};
      }};
}

/// Index 2 and linear, with the solution p (1, 1, 1, 1/2, 1/2) exp(2 t). The objectives are the sum
/// of all five at the end, and its integral.
inline ClosedForm linear_index_two() {
  Problem problem{.y0 = {1, 1, 1, 0.5, 0.5}, .yp0 = {2, 2, 2, 1, 1}, .indices = {1, 1, 1, 2, 2}};
  set_residual(problem, [](double /*t*/, auto y, auto yp, auto f) {
    f[0] = yp[0] - y[0] - y[3] - y[4];
    f[1] = yp[1] - 2 * y[2] - y[3] + y[4];
    f[2] = yp[2] - y[0] - y[1];
    f[3] = y[0] - y[1];
    f[4] = y[0] + y[1] - 2 * y[2];
  });
  const Functions all = functions_of(
      5, [](double /*t*/, auto y, auto /*yp*/, auto f) { std::ranges::copy(y, f.begin()); });
  return {problem,
          {{.at_the_end = all}, {.integrand = all}},
          {1},
          {{.y0 = {{0, 1}, {1, 1}, {2, 1}, {3, 0.5}, {4, 0.5}}}},
          [](const std::vector<Complex>& x) {
            return std::vector{4 * std::exp(2.0) * x[0], 2 * (std::exp(2.0) - 1) * x[0]};
          }};
}

}  // namespace smoothdae::test
