// What the options mean to the core.
#pragma once

#include <cstddef>

#include "linear/gmres.hpp"
#include "smoothdae/options.hpp"
#include "smoothdae/problem.hpp"

namespace smoothdae::api {

linear::GmresSettings gmres_settings(const Krylov& krylov, std::size_t size);

/// The share of the tolerances that a run works to.
double strictness(const Tolerance& rtols, const Controller& controller, linear::Team team = {});

/// That of component i.
double tolerance_of(const Tolerance& tolerance, std::size_t i);
/// Zero if none is positive.
double smallest_positive(const Tolerance& tolerance, linear::Team team = {});

}  // namespace smoothdae::api
