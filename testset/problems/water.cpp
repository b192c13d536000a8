// Water in a network of 18 tubes and 13 nodes, two of which have a buffer. The unknowns are the
// flow through each tube, each tube's resistance coefficient, and the pressure at each node. The
// friction jumps where a flow turns turbulent. From the CWI group, B. Koren and Paragon Decision
// Technology.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <vector>

#include "problems/test_problem.hpp"

namespace smoothdae::testset {
namespace {

// The viscosity nu is the parameter. Still water does not feel it, so y0 suits any value.
constexpr double gravity = 9.8;
constexpr double density = 1000;
constexpr double critical_reynolds = 2300;
constexpr double length = 1000;
constexpr double roughness = 2e-4;
constexpr double diameter = 1;
constexpr double buffer_area = 200;
constexpr double area = std::numbers::pi * diameter * diameter / 4;

constexpr double inertance = density * length / area;
constexpr double buffer_capacity = buffer_area / (density * gravity);

constexpr std::size_t tube_count = 18;
constexpr std::size_t first_pressure = 2 * tube_count;

// Where a node's pressure stands in y and its balance in r. The buffers come first.
// clang-format off
enum Node : std::size_t {
  n5 = first_pressure, n8, n1, n2, n3, n4, n6, n7, n9, n10, n11, n12, n13,
};
// clang-format on
constexpr std::size_t unknowns = n13 + 1;

struct Tube {
  Node from;
  Node to;
};

// clang-format off
constexpr std::array<Tube, tube_count> tubes{{
    {n1, n2},  {n2, n3},  {n2, n6},   {n3, n4},  {n3, n5},  {n4, n5},
    {n5, n10}, {n6, n5},  {n7, n4},   {n7, n8},  {n8, n5},  {n8, n10},
    {n9, n8},  {n11, n9}, {n11, n12}, {n12, n7}, {n12, n8}, {n13, n11},
}};
// clang-format on

// The pressure that friction takes along a tube. When turbulent it has one sign for both directions
// of flow, as in the test set.
double friction(double flow, double lambda, double reynolds, double nu) {
  if (reynolds > critical_reynolds) {
    return inertance / (area * diameter) * lambda * flow * flow;
  }
  return 32 * inertance / (diameter * diameter) * nu * flow;
}

// The law of Colebrook and White, which is zero at the right lambda.
double colebrook(double lambda, double reynolds) {
  const double inverse_root = 1 / std::sqrt(lambda);
  const double viscous = 18.7 * inverse_root / std::max(reynolds, critical_reynolds);
  return inverse_root - 1.74 + 2 * std::log10(2 * roughness / diameter + viscous);
}

// Starts each node's balance: what it stores, less what it gets from outside the network.
void start_balances(double t, ConstVector yp, Vector r) {
  const double hours = t / 3600;
  const double opening = 1 - std::cos(std::exp(-hours) - 1);
  std::ranges::fill(r.subspan(first_pressure), 0.0);
  r[n5] = buffer_capacity * yp[n5];
  r[n8] = buffer_capacity * yp[n8];
  r[n1] = -opening / 200;
  r[n13] = -opening / 80;
  r[n10] = hours * hours * (3 * hours * hours - 92 * hours + 720) / 1e6;
}

Evaluation residual(double t, ConstVector y, ConstVector yp, double nu, Vector r) {
  start_balances(t, yp, r);
  const double reynolds_per_flow = diameter / (nu * area);
  for (std::size_t k = 0; k < tube_count; ++k) {
    const auto [from, to] = tubes[k];
    const double flow = y[k];
    const double lambda = y[tube_count + k];
    if (lambda <= 0) {
      return Evaluation::refuse;
    }
    const double reynolds = reynolds_per_flow * std::abs(flow);
    r[k] = inertance * yp[k] - (y[from] - y[to] - friction(flow, lambda, reynolds, nu));
    r[tube_count + k] = -colebrook(lambda, reynolds);
    r[from] += flow;
    r[to] -= flow;
  }
  return Evaluation::ok;
}

// The pressures have a larger atol than the rest.
Tolerances tolerances(double tol) {
  std::vector<double> atol(first_pressure, tol);
  atol.resize(unknowns, 1e6 * tol);
  return {.rtol = {tol}, .atol = atol};
}

}  // namespace

Equations water() {
  return {.name = "water",
          .title = "Water tube system",
          .implicit = residual,
          .parameter = {"nu", 1.31e-6},
          .index_runs = {{38, 1}, {11, 2}},
          .tolerances = tolerances,
          // An independent run at 1e-13 bears out no more. These are relative digits, so for mescd
          // the figure is a lower bound.
          .reference_digits = 6.8,
          .tightest_timed_tol = 1e-8};
}

}  // namespace smoothdae::testset
