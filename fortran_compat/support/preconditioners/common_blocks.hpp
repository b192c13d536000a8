// The COMMON blocks of the reaction-block preconditioners. A program that brings its own DMSET2 or
// DGSET2 fills them itself, so they are all that the other routines go by.
#pragma once

#include <array>

#include "smoothdae/detail/export.h"

namespace smoothdae::support {

struct Mesh {
  double root_round_off;
  int ns;   ///< Unknowns at each point.
  int nsd;  ///< How many of them, the first, are differential.
  int ns_squared;
  int mx;
  int my;
  int mx_ns;
};

/// Each pair is for x and for y. Points and groups count from 1. The tables of a direction with
/// more than `most_points` are not used.
struct Groups {
  static constexpr int most_points = 50;
  std::array<int, 2> count;
  int total;
  std::array<std::array<int, most_points + 1>, 2> first_point;  ///< Closed by the points + 1.
  std::array<std::array<int, most_points>, 2> group_of_point;
  std::array<std::array<int, most_points>, 2> representative;
};

static_assert(sizeof(Mesh) == 32 && sizeof(Groups) == 1220);

}  // namespace smoothdae::support

extern "C" SMOOTHDAE_EXPORT smoothdae::support::Mesh drpre1_;
extern "C" SMOOTHDAE_EXPORT smoothdae::support::Groups rpre2_;
