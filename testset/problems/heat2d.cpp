#include "problems/heat2d.hpp"

#include <cmath>
#include <numbers>
#include <numeric>

namespace smoothdae::testset {
namespace {

using Profile = std::vector<double>;

// 4 x (1 - x) at the nodes of one side.
Profile parabola(std::size_t cells) {
  Profile v(cells + 1);
  for (std::size_t i = 1; i < cells; ++i) {
    const double x = static_cast<double>(i) / static_cast<double>(cells);
    v[i] = 4 * x * (1 - x);
  }
  return v;
}

// u(i, j) = v(i) w(j)
std::vector<double> outer_product(const Profile& v, const Profile& w) {
  std::vector<double> u;
  u.reserve(v.size() * w.size());
  for (const double across : w) {
    for (const double along : v) {
      u.push_back(across * along);
    }
  }
  return u;
}

// The start's part along sin(k pi x), which is an eigenvector of the second difference with the
// eigenvalue -(4 / h^2) sin^2(k pi h / 2).
struct Mode {
  double decay;
  Profile shape;
};

Mode mode_of(std::size_t k, const Profile& start) {
  const std::size_t cells = start.size() - 1;
  const double h = 1 / static_cast<double>(cells);
  const double angle = std::numbers::pi * static_cast<double>(k) * h;
  Mode mode{std::pow(2 * std::sin(angle / 2) / h, 2), Profile(start.size())};
  double amplitude = 0;
  for (std::size_t i = 1; i < cells; ++i) {
    mode.shape[i] = std::sin(angle * static_cast<double>(i));
    amplitude += 2 * h * start[i] * mode.shape[i];
  }
  for (double& entry : mode.shape) {
    entry *= amplitude;
  }
  return mode;
}

// The solution v(p t) in one dimension, and its derivative with respect to p at 1.
struct Rod {
  Profile v;
  Profile sensitivity;
};

Rod rod_at(std::size_t cells, double t) {
  const Profile start = parabola(cells);
  Rod rod{Profile(start.size()), Profile(start.size())};
  for (std::size_t k = 1; k < cells; ++k) {
    const Mode mode = mode_of(k, start);
    const double left = std::exp(-mode.decay * t);
    for (std::size_t i = 1; i < cells; ++i) {
      rod.v[i] += left * mode.shape[i];
      rod.sensitivity[i] -= mode.decay * t * left * mode.shape[i];
    }
  }
  return rod;
}

}  // namespace

std::vector<Position> Heat2d::pattern() const {
  std::vector<Position> positions;
  positions.reserve(4 * (cells - 1) * (cells - 1));
  for (std::size_t row = side(); row + side() < unknowns(); row += side()) {
    for (std::size_t k = row + 1; k < row + cells; ++k) {
      positions.insert(positions.end(), {{k, k - side()}, {k, k - 1}, {k, k + 1}, {k, k + side()}});
    }
  }
  return positions;
}

std::vector<double> Heat2d::initial_values() const {
  return outer_product(parabola(cells), parabola(cells));
}

// The residual at u' = 0 is minus the slope, and is 0 on the edge.
std::vector<double> Heat2d::initial_slopes() const {
  std::vector<double> slopes(unknowns());
  residual(initial_values(), std::vector<double>(unknowns()), slopes);
  for (double& slope : slopes) {
    slope = -slope;
  }
  return slopes;
}

// The start is a product, so the solution is the product of two solutions in one dimension.
std::vector<double> Heat2d::exact(double t) const {
  const Rod rod = rod_at(cells, t);
  return outer_product(rod.v, rod.v);
}

std::vector<double> Heat2d::exact_sensitivity(double t) const {
  const Rod rod = rod_at(cells, t);
  return outer_product(rod.sensitivity, rod.v);
}

// The product of modes k and m decays at the rate mu = p1 decay(k) + p2 decay(m). So its integral
// is I = (1 - exp(-mu t)) / mu times its first sum, and dI / d mu = (t exp(-mu t) - I) / mu.
Heat2d::Integral Heat2d::exact_integral(double t) const {
  std::vector<double> decays;
  std::vector<double> sums;
  for (std::size_t k = 1; k < cells; ++k) {
    const Mode mode = mode_of(k, parabola(cells));
    decays.push_back(mode.decay);
    sums.push_back(std::accumulate(mode.shape.begin(), mode.shape.end(), 0.0));
  }
  Integral total;
  for (std::size_t k = 0; k < sums.size(); ++k) {
    for (std::size_t m = 0; m < sums.size(); ++m) {
      const double mu = decays[k] + decays[m];
      const double integral = -std::expm1(-mu * t) / mu;
      total.value += sums[k] * sums[m] * integral;
      total.derivative += sums[k] * sums[m] * decays[k] * (t * std::exp(-mu * t) - integral) / mu;
    }
  }
  return total;
}

}  // namespace smoothdae::testset
