#include "problems/heat2d.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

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

// u(i, j) = v(i) v(j)
std::vector<double> outer_square(const Profile& v) {
  std::vector<double> u;
  u.reserve(v.size() * v.size());
  for (const double across : v) {
    for (const double along : v) {
      u.push_back(across * along);
    }
  }
  return u;
}

// Adds what is left at time t of the start's part along sin(k pi x), which is an eigenvector of the
// second difference with the eigenvalue -(4 / h^2) sin^2(k pi h / 2).
void add_mode(std::size_t k, double t, const Profile& start, Profile& v) {
  const std::size_t cells = start.size() - 1;
  const double h = 1 / static_cast<double>(cells);
  const double angle = std::numbers::pi * static_cast<double>(k) * h;
  Profile mode(start.size());
  double amplitude = 0;
  for (std::size_t i = 1; i < cells; ++i) {
    mode[i] = std::sin(angle * static_cast<double>(i));
    amplitude += 2 * h * start[i] * mode[i];
  }
  amplitude *= std::exp(-std::pow(2 * std::sin(angle / 2) / h, 2) * t);
  for (std::size_t i = 1; i < cells; ++i) {
    v[i] += amplitude * mode[i];
  }
}

}  // namespace

void Heat2d::residual(ConstVector u, ConstVector up, Vector r) const {
  std::ranges::copy(u.first(side()), r.begin());
  std::ranges::copy(u.last(side()), r.last(side()).begin());
  for (std::size_t row = side(); row + side() < u.size(); row += side()) {
    r[row] = u[row];
    for (std::size_t k = row + 1; k < row + cells; ++k) {
      r[k] = up[k] - coupling() * (neighbours(u, k) - 4 * u[k]);
    }
    r[row + cells] = u[row + cells];
  }
}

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
  return outer_square(parabola(cells));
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
  const Profile start = parabola(cells);
  Profile v(side());
  for (std::size_t k = 1; k < cells; ++k) {
    add_mode(k, t, start, v);
  }
  return outer_square(v);
}

}  // namespace smoothdae::testset
