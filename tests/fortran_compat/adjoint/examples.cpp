#include <cmath>

#include "fortran_compat/adjoint/program.hpp"

namespace smoothdae::test {

Example decay() {
  const double e = std::exp(-2.0);
  return {.residual =
              [](const Numbers& y, const Numbers& yp, const Numbers& p) {
                return Numbers{yp[0] + p[0] * y[0], yp[1] - y[0] + y[1], yp[2] - p[0] * y[0]};
              },
          .objectives =
              [](const Numbers& y, const Numbers& p) {
                return Numbers{y[0] + p[0] * p[0], y[2]};
              },
          .start =
              [](const Numbers& p) { return Numbers{p[1], 0, 0, -p[0] * p[1], p[1], p[0] * p[1]}; },
          .p = {2, 3},
          .stored = 1,
          .quadratures = 1,
          .ieopt = {1, 1, 1, 1, 1, 1},
          .truth = {{3 * e + 4, 4 - 3 * e, e}, {3 * (1 - e), 3 * e, 1 - e}}};
}

Example varying_mass() {
  return {.residual =
              [](const Numbers& y, const Numbers& yp, const Numbers& p) {
                return Numbers{y[1] * yp[0] + p[0] * y[1] * (y[1] - 1.0),
                               y[1] - 1.0 - p[1] * y[0] * y[0], yp[2] - y[0] - y[1]};
              },
          .objectives =
              [](const Numbers& y, const Numbers& /*p*/) {
                return Numbers{y[0] + y[1], y[2]};
              },
          .start =
              [](const Numbers& p) {
                const auto z = 1.0 + p[1] * p[2] * p[2];
                const auto slope = -p[0] * (z - 1.0);
                return Numbers{p[2], z, 0, slope, 2.0 * p[1] * p[2] * slope, p[2] + z};
              },
          .p = {2, 0.5, 1.5},
          .stored = 2,
          .quadratures = 1,
          .index = 1,
          .form = 2,
          .ieopt = {1, -1, 1, 1, -1, 1},
          .truth = {{1.78, -0.288, -0.792, 0.256},
                    {2.36629073187, -0.293145365937, -0.272581463748, 0.82}}};
}

Example circle() {
  return {.residual =
              [](const Numbers& y, const Numbers& yp, const Numbers& p) {
                return Numbers{yp[0] - (p[0] - y[2]) * y[0], yp[1] + y[2] * y[1],
                               y[0] * y[0] + y[1] * y[1] - p[1] * p[1], yp[3] - y[0] * y[1],
                               yp[4] - y[2]};
              },
          .objectives =
              [](const Numbers& y, const Numbers& /*p*/) {
                return Numbers{y[0] + y[1], y[2], y[3], y[4]};
              },
          .start =
              [](const Numbers& p) {
                const auto y1 = p[1] * std::cos(p[2]);
                const auto y2 = p[1] * std::sin(p[2]);
                const auto z = p[0] * y1 * y1 / (p[1] * p[1]);
                return Numbers{y1,      y2, z, 0, 0, (p[0] - z) * y1, -z * y2, 2.0 * z * (p[0] - z),
                               y1 * y2, z};
              },
          .p = {1.5, 2, 1},
          .stored = 2,
          .quadratures = 2,
          .index = 2,
          .form = 1,
          .ieopt = {1, 1, -2, 1, 1, 1, 1, -2, 1, 1},
          .truth = {{2.54568142997, -0.382207673190, 1.27284071499, 0.840665907356},
                    {1.33837816082, 1.18066696037, 0, -0.634368567756},
                    {1.77479986736, -0.356368597275, 1.77479986736, 0.848050909258},
                    {0.941376807079, 0.892252107214, 0, -1.32041619777}}};
}

Example linear_index_two() {
  return {.residual =
              [](const Numbers& y, const Numbers& yp, const Numbers& /*p*/) {
                return Numbers{
                    yp[0] - y[0] - y[3] - y[4], yp[1] - 2.0 * y[2] - y[3] + y[4],
                    yp[2] - y[0] - y[1],        y[0] - y[1],
                    y[0] + y[1] - 2.0 * y[2],   yp[5] - y[0] - y[1] - y[2] - y[3] - y[4]};
              },
          .objectives =
              [](const Numbers& y, const Numbers& /*p*/) {
                return Numbers{y[0] + y[1] + y[2] + y[3] + y[4], y[5]};
              },
          .start =
              [](const Numbers& p) {
                Numbers values{1, 1, 1, 0.5, 0.5, 0, 2, 2, 2, 1, 1, 4};
                for (auto& value : values) {
                  value *= p[0];
                }
                return values;
              },
          .p = {1},
          .quadratures = 1,
          .index = 2,
          .form = 1,
          .ieopt = {1, 1, 1, -2, -2, 1, 1, 1, 1, -2, -2, 1},
          .truth = {{29.5562243957, 29.5562243957}, {12.7781121979, 12.7781121979}}};
}

}  // namespace smoothdae::test
