// Exact derivatives of a function that is written once, for any scalar T.
//
// Such a function takes (double t, span<const T> y, span<const T> yp, [span<const T> p,] span<T>
// out), stores every entry of out, and returns nothing or an Evaluation. It calls the functions of
// <cmath> without std::, after `using std::exp;` and the like.
#pragma once

#include <cstddef>
#include <utility>
#include <vector>

#include "smoothdae/callback.hpp"
#include "smoothdae/detail/dual.hpp"
#include "smoothdae/detail/dual_sweep.hpp"
#include "smoothdae/problem.hpp"
#include "smoothdae/sensitivity.hpp"

namespace smoothdae {

template <class Function>
Derivative derivative_of(Function f) {
  detail::DerivativeOf<Function, detail::Takes::y_and_yp> derivative(std::move(f));
  return [derivative = std::move(derivative)](double t, ConstVector y, ConstVector yp,
                                              ConstVector p, Tangents tangents) mutable {
    return derivative({.t = t, .y = y, .yp = yp, .p = p}, tangents);
  };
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
  detail::DerivativeOf<Function, detail::Takes::y_alone> derivative(f);
  return {.f = std::move(f),
          .mass = mass,
          .derivative = [derivative = std::move(derivative)](double t, ConstVector y, ConstVector p,
                                                             Tangents tangents) mutable {
            return derivative({.t = t, .y = y, .p = p}, tangents);
          }};
}

/// For Problem::quadratures and Problem::derived.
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
