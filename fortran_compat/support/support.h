/* The support routines that the solvers call and that drivers link. Each is alone in its object
 * file and is reached through its symbol, so a program may bring its own copy of any of them. */
#ifndef SMOOTHDAE_FORTRAN_COMPAT_SUPPORT_H
#define SMOOTHDAE_FORTRAN_COMPAT_SUPPORT_H

#include <stddef.h> /* NOLINT(modernize-deprecated-headers): this is C. */

#include "smoothdae/export.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Prints a line, then NI integers and NR reals. Level 2 ends the process; no solver passes it. */
SMOOTHDAE_EXPORT void xerrwd_(const char* msg, const int* nmes, const int* nerr, const int* level,
                              const int* ni, const int* i1, const int* i2, const int* nr,
                              const double* r1, const double* r2, size_t msg_length);

/* 0 silences messages and 1 enables them, for the whole process. */
SMOOTHDAE_EXPORT void xsetf_(const int* mflag);

/* Returns setting 1 (the unit) or 2 (the flag of XSETF), and replaces it if SET is true. */
SMOOTHDAE_EXPORT int ixsav_(const int* which, const int* value, const int* set);

/* Stores the error weights RTOL |Y| + ATOL. IWT is 1 if the tolerances are vectors. */
SMOOTHDAE_EXPORT void ddawts_(const int* neq, const int* iwt, const double* rtol,
                              const double* atol, const double* y, double* wt, double* rpar,
                              int* ipar);

/* Chooses the controller of the problems started from now on, in the whole process, whatever
 * SMOOTHDAE_CONTROLLER says. A blank name goes back to that variable. IERR is 0, or 1 for an
 * unknown name, which changes nothing. From Fortran: CALL SMOOTHDAE_SET_CONTROLLER('pi42', IERR) */
SMOOTHDAE_EXPORT void smoothdae_set_controller_(const char* name, int* ierr, size_t name_length);

#ifdef __cplusplus
}
#endif

#endif
