// Meshes on [0, 1] whose cells come from halving, and moving values between them.
#pragma once

#include <cstddef>
#include <vector>

#include "smoothdae/problem.hpp"

namespace smoothdae::testset {

using Nodes = std::vector<double>;

Nodes uniform_mesh(std::size_t cells);

struct Refinement {
  std::size_t finest_cells = 0;  ///< Of the uniform mesh that has the least spacing. A power of 2.
  double tolerance = 0;          ///< For h^2 |u_xx|, wherever the least spacing allows.
  double reach = 0;              ///< How far the solution may travel before the next mesh.
};

/// For the function that has the values u on that mesh.
Nodes mesh_for(const Nodes& mesh, ConstVector u, const Refinement& refinement);

/// By the cubic through the four nearest nodes. A node that both meshes have keeps its value.
void interpolate(const Nodes& from, ConstVector u, const Nodes& to, Vector values);

/// That as a Transfer. It refers to both meshes.
Transfer transfer_between(const Nodes& from, const Nodes& to);

}  // namespace smoothdae::testset
