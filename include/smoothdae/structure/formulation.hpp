// The model that a partition leads to.
#pragma once

#include <algorithm>
#include <cstddef>

#include "smoothdae/detail/arrangement.hpp"
#include "smoothdae/structure/partition.hpp"

namespace smoothdae::structure {

/// A model for optimal::Problem. Its y is s, and then the algebraic variables that are determined.
/// Its p is the parameters, and then the other algebraic variables, which are further controls.
struct Formulation {
  Problem dae{};
  /// The constraints that are left to the optimiser, in their order.
  Functions left{};
};

/// With exact derivatives. A placement may first be changed to `optimizer`, to overrule it. Throws
/// std::invalid_argument unless the partition is one of that model.
template <class Equations>
[[nodiscard]] Formulation formulate(const PathModel& model, const Partition& partition,
                                    const Equations& equations) {
  detail::Arranged<Equations> arranged{equations, detail::Arrangement(model, partition)};
  Formulation formulation{.dae = arranged.arrangement.dae};
  set_residual(formulation.dae, arranged);
  arranged.gives_the_residual = false;
  if (const auto left = std::ranges::count(arranged.arrangement.placements, Placement::optimizer)) {
    formulation.left = functions_of(static_cast<std::size_t>(left), arranged);
  }
  return formulation;
}

}  // namespace smoothdae::structure
