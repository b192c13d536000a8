#include "initial_values.hpp"

#include <algorithm>
#include <cmath>

#include "base/vectors.hpp"

namespace smoothdae::legacy {

InitialValueSearch::InitialValueSearch(const Call& call)
    : unknowns(call.blocks().state), call_(call) {
  if (!call.has(Info::initial_value_parameters)) {
    call.iwork[Integer::newton_limit] = call.is_krylov() ? 15 : 5;
    call.iwork[Integer::jacobian_limit] = call.is_krylov() ? 2 : 6;
    call.iwork[Integer::artificial_step_limit] = 5;
    call.iwork[Integer::no_line_search] = 0;
    call.rwork[Real::step_tolerance] = std::pow(round_off, 0.6667);
    call.rwork[Real::initial_value_tolerance] = 0.01;
  }
  if (call.has_constraint_codes()) {
    for (const int code : call.iwork.range(Integer::end_of_header, 0, unknowns.size())) {
      signs_.push_back(Sign{code});
    }
  }
}

start::Task InitialValueSearch::task(double h) const {
  const auto is_derivative = [](Unknown unknown) { return unknown == Unknown::derivative; };
  return {.t = call_.t,
          .h = h,
          .horizon = call_.tout - call_.t,
          .unknowns = unknowns,
          .signs = signs_,
          .controls = {.iterations_per_matrix = call_.iwork[Integer::newton_limit],
                       .matrices = call_.iwork[Integer::jacobian_limit],
                       .artificial_steps = call_.iwork[Integer::artificial_step_limit],
                       .accuracy = call_.rwork[Real::initial_value_tolerance],
                       .least_newton_step = call_.rwork[Real::step_tolerance],
                       .line_search = call_.iwork[Integer::no_line_search] == 0},
          .judged_over_horizon = std::ranges::all_of(unknowns, is_derivative)};
}

}  // namespace smoothdae::legacy
