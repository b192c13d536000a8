// The C interface: C functions as the callbacks of a Problem.
#pragma once

#include <span>

#include "c/handle.hpp"

namespace smoothdae::api {

/// A C callback returns 0 for success, a positive code to refuse, and a negative one to stop.
inline Evaluation evaluation_of(int code) {
  if (code == 0) {
    return Evaluation::ok;
  }
  return code > 0 ? Evaluation::refuse : Evaluation::stop;
}

/// C takes a vector as a pointer, and any other argument as it is.
template <class T>
T* c_argument(std::span<T> vector) {
  return vector.data();
}
auto c_argument(auto other) {
  return other;
}

// Each wrap() turns a C function into a callback, and NULL into an empty one.

/// This one serves every C function that has the arguments of the callback, followed by `data`. The
/// lambda's return type rules out the callback's shorter form, which has no parameters p.
template <class Wrapped = Callback<Vector>, class Function>
Wrapped wrap(Function* function, void* data) {
  if (function == nullptr) {
    return {};
  }
  return
      [=](auto... arguments) -> decltype(evaluation_of(function(c_argument(arguments)..., data))) {
        return evaluation_of(function(c_argument(arguments)..., data));
      };
}

Jacobian wrap(smoothdae_jacobian_fn* jacobian, void* data);
ExplicitCallback<MatrixView> wrap(smoothdae_explicit_jacobian_fn* jacobian, void* data);
Derivative wrap(smoothdae_derivative_fn* derivative, const smoothdae_solver& handle, void* data);
Pullback wrap(smoothdae_pullback_fn* pullback, void* data);
ExplicitCallback<Cotangent> wrap(smoothdae_explicit_pullback_fn* pullback, void* data);

/// Returns the handle's problem, with its derivative callbacks put in.
Problem whole_problem(const smoothdae_solver& handle);
/// Where ranks share the sensitivity directions, this leaves out those of the other ranks.
Problem local_problem(const smoothdae_solver& handle);

}  // namespace smoothdae::api
