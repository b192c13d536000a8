// Viscous Burgers, u_t + (u^2 / 2)_x = nu u_xx on [0, 1], with G. I. Taylor's travelling front:
//
//   u = (1 - tanh z) / 2,   z = (x - 1/4 - t / 2) / (4 nu).
//
// The unknowns are u at the nodes of any mesh. Those at the two ends are algebraic. The viscosity
// is the one parameter.
#pragma once

#include <vector>

#include "smoothdae/problem.hpp"

namespace smoothdae::testset::burgers {

inline constexpr double speed = 0.5;

/// Rising, from 0 to 1.
using Mesh = std::vector<double>;

std::vector<double> exact(const Mesh& mesh, double t, double viscosity);
/// Its derivative with respect to the viscosity.
std::vector<double> exact_sensitivity(const Mesh& mesh, double t, double viscosity);

/// By central fluxes, which conserve the integral of u. It starts from the exact solution, and has
/// the sensitivity to the viscosity.
Problem statement(const Mesh& mesh, double viscosity);

}  // namespace smoothdae::testset::burgers
