// A crane carries a payload along a prescribed path.
#pragma once

#include "problems/control_problem.hpp"
#include "smoothdae/structure/formulation.hpp"

namespace smoothdae::testset {

enum class CraneStart {
  on_the_path,  ///< Case A: the path can be followed exactly.
  published,    ///< Case B: the cable hangs at the wrong angle for that.
};

/// Its states are x, z, d, r and their velocities, its algebraic variables the tension and the
/// angle, and its parameters the two controls. Its constraints are the angle, the cable and the
/// path's two.
structure::PathModel crane_model(CraneStart start);

structure::Partition partition_of_the_crane(const structure::PathModel& model);

/// All twelve equations as one DAE, with the controls among its unknowns.
Problem whole_crane();

/// The integral of the squared distance from the path is to be least. If the partition leaves the
/// cable to the optimiser, the tension is a third control.
ControlProblem crane(CraneStart start, const structure::Partition& partition);

/// r^2 - (x - d)^2 - z^2
double slack_of_the_cable(ConstVector y);

}  // namespace smoothdae::testset
