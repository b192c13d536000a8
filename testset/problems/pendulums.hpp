// Pendulums of index 3, with unit masses, lengths and gravity.
#pragma once

#include <cstddef>

#include "smoothdae/structure/reduction.hpp"

namespace smoothdae::testset {

/// Let go from the horizontal. Its unknowns are x, y, their velocities, and the tension.
structure::Reduction reduced_pendulum(structure::TargetIndex target);

/// Of that swing: 4 K(1 / sqrt 2).
double period_of_the_pendulum();

/// Each hangs from the one before. All x come first, then all y and so on, so its band is full.
Problem chain_of_pendulums(std::size_t links);

}  // namespace smoothdae::testset
