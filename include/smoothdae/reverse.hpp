// Pullbacks of a function that is written once, for any scalar T, by the reverse mode of ADOL-C.
//
// The function is one that smoothdae/autodiff.hpp takes. It must give the same results whenever it
// gets the same arguments, and keep no T beyond a call. Link smoothdae::reverse, or -ladolc.
#pragma once

#include <cstddef>
#include <utility>
#include <vector>

#include "smoothdae/autodiff.hpp"
#include "smoothdae/detail/tape.hpp"

namespace smoothdae {

/// It records f once at each point, in memory, and any thread may call it. Calls take turns.
template <class Function>
Pullback pullback_of(Function f) {
  detail::PullbackOf<Function, detail::Takes::y_and_yp> pullback(std::move(f));
  return [pullback = std::move(pullback)](double t, ConstVector y, ConstVector yp, ConstVector p,
                                          Cotangent c) mutable {
    return pullback({.t = t, .y = y, .yp = yp, .p = p}, c);
  };
}

/// Sets the residual, its derivative and its pullback.
template <class Function>
void set_reversible_residual(Problem& problem, Function f) {
  set_residual(problem, f);
  problem.pullback = pullback_of(std::move(f));
}

/// explicit_form_of(), with a pullback.
template <class Function>
ExplicitForm reversible_form_of(Function f, const std::vector<MassEntry>& mass = {}) {
  ExplicitForm form = explicit_form_of(f, mass);
  detail::PullbackOf<Function, detail::Takes::y_alone> pullback(std::move(f));
  form.pullback = [pullback = std::move(pullback)](double t, ConstVector y, ConstVector p,
                                                   Cotangent c) mutable {
    return pullback({.t = t, .y = y, .p = p}, c);
  };
  return form;
}

/// functions_of(), with a pullback: for the terms of an Objective.
template <class Function>
Functions reversible_functions_of(std::size_t count, const Function& f) {
  Functions functions = functions_of(count, f);
  functions.pullback = pullback_of(f);
  return functions;
}

}  // namespace smoothdae
