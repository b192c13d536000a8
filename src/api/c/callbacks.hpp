// The C interface: C functions as the callbacks of a Problem.
#pragma once

#include "api/c/handle.hpp"

namespace smoothdae::api {

/// A residual, event functions, and any other function of the solution.
Callback<Vector> wrap(smoothdae_values_fn* function, void* data);
ExplicitCallback<Vector> wrap(smoothdae_explicit_fn* function, void* data);
Jacobian wrap(smoothdae_jacobian_fn* jacobian, void* data);
ExplicitCallback<MatrixView> wrap(smoothdae_explicit_jacobian_fn* jacobian, void* data);

// Any of these functions may be NULL.
Derivative wrap(smoothdae_derivative_fn* derivative, const smoothdae_solver& handle, void* data);
Pullback wrap(smoothdae_pullback_fn* pullback, void* data);
ExplicitCallback<Cotangent> wrap(smoothdae_explicit_pullback_fn* pullback, void* data);
Krylov wrap(smoothdae_set_up_fn* set_up, smoothdae_precondition_fn* precondition,
            smoothdae_multiply_fn* multiply, void* data);

/// The handle's problem with its derivatives.
Problem whole_problem(const smoothdae_solver& handle);
/// The same with this rank's directions only, where those are shared.
Problem own_problem(const smoothdae_solver& handle);

}  // namespace smoothdae::api
