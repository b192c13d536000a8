// Elliptic Fekete points, found as the rest state of particles that push one another apart on the
// unit sphere. For each particle, with position p, velocity q and damping alpha,
//
//   p' = q + 2 mu p,   q' = -alpha q + 2 lambda p + R,   0 = p.p - 1,   0 = 2 p.q,
//
// where R sums (p - p_j) / |p - p_j|^2 over the others. The unknowns are all p, then all q, all
// lambda and all mu. From the CWI group and W. J. H. Stortelder: J. D. Pintér, W. J. H. Stortelder
// and J. J. B. de Swart, CWI report MAS-R9705 (1997).
#include <array>
#include <cstddef>

#include "problems/test_problem.hpp"

namespace smoothdae::testset {
namespace {

constexpr std::size_t particles = 20;
constexpr std::size_t first_q = 3 * particles;
constexpr std::size_t first_lambda = 6 * particles;
constexpr std::size_t first_mu = 7 * particles;

using Triple = std::array<double, 3>;

Triple triple_at(ConstVector y, std::size_t first) {
  return {y[first], y[first + 1], y[first + 2]};
}

double dot(const Triple& a, const Triple& b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

// Adds each pair's force to both its particles. False if two of them coincide.
bool add_repulsion(ConstVector y, std::array<Triple, particles>& repulsion) {
  for (std::size_t i = 0; i < particles; ++i) {
    const Triple p = triple_at(y, 3 * i);
    for (std::size_t j = i + 1; j < particles; ++j) {
      const Triple other = triple_at(y, 3 * j);
      const Triple apart{p[0] - other[0], p[1] - other[1], p[2] - other[2]};
      const double distance_squared = dot(apart, apart);
      if (distance_squared == 0) {
        return false;
      }
      const double strength = 1 / distance_squared;
      for (std::size_t k = 0; k < 3; ++k) {
        repulsion[i][k] += strength * apart[k];
        repulsion[j][k] -= strength * apart[k];
      }
    }
  }
  return true;
}

Evaluation residual(double /*t*/, ConstVector y, ConstVector yp, double alpha, Vector r) {
  std::array<Triple, particles> repulsion{};
  if (!add_repulsion(y, repulsion)) {
    return Evaluation::refuse;
  }
  for (std::size_t i = 0; i < particles; ++i) {
    const Triple p = triple_at(y, 3 * i);
    const Triple q = triple_at(y, first_q + 3 * i);
    const double lambda = y[first_lambda + i];
    const double mu = y[first_mu + i];
    for (std::size_t k = 0; k < 3; ++k) {
      const std::size_t p_row = 3 * i + k;
      const std::size_t q_row = first_q + p_row;
      r[p_row] = yp[p_row] - (q[k] + 2 * mu * p[k]);
      r[q_row] = yp[q_row] - (-alpha * q[k] + 2 * lambda * p[k] + repulsion[i][k]);
    }
    r[first_lambda + i] = 1 - dot(p, p);
    r[first_mu + i] = -2 * dot(p, q);
  }
  return Evaluation::ok;
}

}  // namespace

Equations fekete() {
  return {.name = "fekete",
          .title = "Elliptic Fekete points",
          .implicit = residual,
          .parameter = {"alpha", 0.5},
          .index_runs = {{6 * particles, 1}, {2 * particles, 2}},
          .counted = components(0, first_q),
          // An independent run at 1e-11 bears out no more of the published positions.
          .reference_digits = 8,
          .tightest_timed_tol = 1e-8};
}

}  // namespace smoothdae::testset
