// Table 3.1 of K. Meeker's thesis on digital-filter step control in DASPK, and its settings.
#pragma once

#include <array>
#include <string_view>

#include "smoothdae/controller.hpp"

namespace smoothdae::testset::meeker {

struct Figures {
  /// The thesis calls these scd, but its tables of solutions show them to be mescd.
  double mescd;
  int steps;
  int residuals;
  int jacobians;
};

struct Row {
  std::string_view problem;
  double tol;
  Figures modified;  ///< DASPK 3.0 with the H211b filter.
  Figures original;  ///< DASPK 3.0.
};

inline constexpr std::array<Row, 4> table = {{
    {"chemakzo", 1e-10, {8.78, 321, 745, 38}, {10.00, 522, 649, 38}},
    {"medakzo", 1e-7, {5.47, 736, 1644, 65}, {5.36, 1375, 1681, 62}},
    {"pollu", 1e-10, {8.79, 247, 552, 32}, {9.02, 536, 669, 38}},
    {"hires", 1e-10, {8.42, 575, 1415, 51}, {8.95, 905, 2233, 46}},
}};

/// DASPK with H211b and the limiter for the step, a tenth of the Newton tolerance, and an order
/// that need not wait for equal steps.
inline Controller modified_solver() {
  return {.steps = h211b_filter,
          .order = OrderChoice::unfiltered,
          .newton = NewtonMode::classic,
          .set_point = 0.5,
          .newton_tolerance = 0.033,
          .anticipation = 0,
          .caution = 1,
          .proportionality = 0};
}

}  // namespace smoothdae::testset::meeker
