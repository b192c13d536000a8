// Exact derivatives of a function that is written once, for any scalar T.
//
// Such a function takes (double t, span<const T> y, span<const T> yp, [span<const T> p,] span<T>
// out), stores every entry of out, returns nothing or an Evaluation, and keeps no T beyond the
// call. It calls the functions of <cmath> without std::, after `using std::exp;` and the like.
#pragma once

#include <cstddef>
#include <utility>
#include <vector>

#include "smoothdae/callback.hpp"
#include "smoothdae/detail/dual.hpp"
#include "smoothdae/detail/dual_sweep.hpp"
#include "smoothdae/detail/tape_sweep.hpp"
#include "smoothdae/problem.hpp"
#include "smoothdae/sensitivity.hpp"

namespace smoothdae {

/// It records f once at each point, so f must give the same results for the same arguments.
template <class Function>
Pullback pullback_of(Function f) {
  detail::PullbackOf<Function, detail::Takes::y_and_yp> pullback(std::move(f));
  return [pullback = std::move(pullback)](double t, ConstVector y, ConstVector yp, ConstVector p,
                                          Cotangent c) mutable {
    return pullback({.t = t, .y = y, .yp = yp, .p = p}, c);
  };
}

/// By forward mode, with a pullback by reverse mode.
template <class Function>
Derivative derivative_of(Function f) {
  detail::DerivativeOf<Function, detail::Takes::y_and_yp> forward(f);
  Derivative derivative = [forward = std::move(forward)](double t, ConstVector y, ConstVector yp,
                                                         ConstVector p, Tangents tangents) mutable {
    return forward({.t = t, .y = y, .yp = yp, .p = p}, tangents);
  };
  derivative.transposed = pullback_of(std::move(f));
  return derivative;
}

/// Sets the residual and its derivative.
template <class Function>
void set_residual(Problem& problem, Function f) {
  problem.residual = f;
  problem.derivative = derivative_of(std::move(f));
}

/// The equations M y' = f, where f takes (t, y, [p,] out).
template <class Function>
ExplicitForm explicit_form_of(Function f, const std::vector<MassEntry>& mass = {}) {
  detail::DerivativeOf<Function, detail::Takes::y_alone> forward(f);
  detail::PullbackOf<Function, detail::Takes::y_alone> reverse(f);
  ExplicitForm form{.f = std::move(f), .mass = mass};
  form.derivative = [forward = std::move(forward)](double t, ConstVector y, ConstVector p,
                                                   Tangents tangents) mutable {
    return forward({.t = t, .y = y, .p = p}, tangents);
  };
  form.derivative.transposed = [reverse = std::move(reverse)](double t, ConstVector y,
                                                              ConstVector p, Cotangent c) mutable {
    return reverse({.t = t, .y = y, .p = p}, c);
  };
  return form;
}

/// For quadratures, derived quantities and the terms of an Objective.
template <class Function>
Functions functions_of(std::size_t count, const Function& f) {
  return {.count = count, .values = f, .derivative = derivative_of(f)};
}

/// There is one crossing for each value of f.
template <class Function>
Events events_of(const std::vector<Crossing>& crossings, const Function& f) {
  return {.values = f, .crossings = crossings, .derivative = derivative_of(f)};
}

template <class Function>
Jump jump_of(const Function& f) {
  return {.values = f, .derivative = derivative_of(f)};
}

}  // namespace smoothdae
