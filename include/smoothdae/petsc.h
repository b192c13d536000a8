/* PETSc's KSP as the linear solver of Newton's iteration. It needs libsmoothdae_petsc. */
#ifndef SMOOTHDAE_PETSC_H
#define SMOOTHDAE_PETSC_H

/* NOLINTBEGIN(modernize-*): this is C. */
#include <petscksp.h>

#include "smoothdae/smoothdae.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Sets this rank's rows of dF/dy + cj dF/dy' in a, which is zero on entry and is assembled
 * afterwards. */
typedef int smoothdae_petsc_jacobian_fn(double t, const double* y, const double* yp,
                                        const double* p, double cj, Mat a, void* data);

/* Instead of smoothdae_set_krylov(). petsc.hpp explains the arguments; the prefix may be NULL.
 * `ksp`, unless NULL, gets the KSP, which stays the solver's. */
SMOOTHDAE_EXPORT smoothdae_status smoothdae_set_petsc(smoothdae_solver* solver, Mat matrix,
                                                      smoothdae_petsc_jacobian_fn* jacobian,
                                                      const char* prefix, KSP* ksp);

#ifdef __cplusplus
}
#endif
/* NOLINTEND(modernize-*) */

#endif
