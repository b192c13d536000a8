// Joins the terms of an interval's outputs into the one Functions that the solver takes. The result
// has a derivative or a pullback only if all its parts have one.
#pragma once

#include <map>
#include <vector>

#include "optimal/layout.hpp"

namespace smoothdae::optimal {

/// The values of the terms, one after the other. If there are weights, one for each output, every
/// value is multiplied by its own, and terms without any weight are left out. The result refers to
/// the layout.
Functions stacked(const Layout& layout, const std::vector<Term>& terms, ConstVector weights = {});

/// At each of the times it gives the values of that time's functions, padded with zeros. At any
/// other time, such as the start, it gives zeros. It has no pullback.
Functions scheduled(std::map<double, Functions> by_time);

}  // namespace smoothdae::optimal
