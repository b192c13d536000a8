// The arrays that DASPK 3.1 hands to the user's routines, and the room of its sensitivities.
#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "sensitivity/equations.hpp"

namespace smoothdae::legacy {

struct RoutineScratch {
  std::vector<double> delta;  ///< With room for all that RES may fill.
  std::vector<double> gy;
  std::vector<double> gyp;
  std::vector<double> gp;
  std::vector<double> gdelta;
  sensitivity::Scratch sensitivities;

  // The handles of sparse vectors, for JAC and for G_RES: HY, HYP, HDELTA and HP. Every use sets
  // its seeds anew, so they are no part of a problem, which can thus move to another process.
  std::vector<int> jac_handles;
  std::vector<int> g_res_handles;
  std::vector<double> g_res_point;  ///< Where G_RES was last called.
  std::vector<int> row_indices;
  std::vector<double> row_values;
};

/// Nothing shrinks, so no handle is lost.
template <class Value>
void grow(std::vector<Value>& room, std::size_t size) {
  room.resize(std::max(room.size(), size));
}

}  // namespace smoothdae::legacy
