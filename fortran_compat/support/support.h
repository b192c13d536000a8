/* The support routines that the solvers call and that drivers link. Each is alone in its object
 * file and is reached through its symbol, so a program may bring its own copy of any of them. */
#ifndef SMOOTHDAE_FORTRAN_COMPAT_SUPPORT_H
#define SMOOTHDAE_FORTRAN_COMPAT_SUPPORT_H

#include <stddef.h> /* NOLINT(modernize-deprecated-headers): this is C. */

#include "smoothdae/detail/export.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Prints a line, then NI integers and NR reals. Level 2 ends the process; no solver passes it. */
SMOOTHDAE_EXPORT void xerrwd_(const char* msg, const int* nmes, const int* nerr, const int* level,
                              const int* ni, const int* i1, const int* i2, const int* nr,
                              const double* r1, const double* r2, size_t msg_length);

/* The XERRWV of DDASSL and DDASRT: as XERRWD, but NMES characters, and always to unit 6. */
SMOOTHDAE_EXPORT void xerrwv_(const char* msg, const int* nmes, const int* nerr, const int* level,
                              const int* ni, const int* i1, const int* i2, const int* nr,
                              const double* r1, const double* r2, size_t msg_length);

/* Prints a framed message to the units of XSETUA. It returns if LEVEL is -1, 0 or 1 and NERR is not
 * 0, and otherwise ends the process. */
SMOOTHDAE_EXPORT void xermsg_(const char* library, const char* routine, const char* msg,
                              const int* nerr, const int* level, size_t library_length,
                              size_t routine_length, size_t msg_length);

/* Set and get the units of XERMSG, one to five of them. Unit 0 stands for 6. */
SMOOTHDAE_EXPORT void xsetua_(const int* units, const int* n);
SMOOTHDAE_EXPORT void xgetua_(int* units, int* n);

/* A positive LUN becomes the unit of XERRWD, for the whole process. */
SMOOTHDAE_EXPORT void xsetun_(const int* lun);

/* 0 silences messages and 1 enables them, for the whole process. */
SMOOTHDAE_EXPORT void xsetf_(const int* mflag);

/* Returns setting 1 (the unit) or 2 (the flag of XSETF), and replaces it if SET is true. */
SMOOTHDAE_EXPORT int ixsav_(const int* which, const int* value, const int* set);

/* Stores the error weights RTOL |Y| + ATOL. IWT is 1 if the tolerances are vectors. */
SMOOTHDAE_EXPORT void ddawts_(const int* neq, const int* iwt, const double* rtol,
                              const double* atol, const double* y, double* wt, double* rpar,
                              int* ipar);

/* The norm of DDASSL and DDASRT: the root mean square of V(I) / WT(I). */
SMOOTHDAE_EXPORT double ddanrm_(const int* neq, const double* v, const double* wt, double* rpar,
                                int* ipar);

/* The same with the reciprocals of the weights, as DDASPK and DDASKR keep them. */
SMOOTHDAE_EXPORT double ddwnrm_(const int* neq, const double* v, const double* rwt, double* rpar,
                                int* ipar);

/* Y and Y' at XOUT, on the polynomial of degree KOLD that PHI and PSI describe at X. Work arrays
 * hold those two where the originals do. */
SMOOTHDAE_EXPORT void ddatrp_(const double* x, const double* xout, double* yout, double* ypout,
                              const int* neq, const int* kold, double* phi, const double* psi);

/* For I = 1 to 5: the least normal and the largest double, 2^-53, 2^-52 and log10(2). */
SMOOTHDAE_EXPORT double d1mach_(const int* i);

/* LINPACK's LU factorisation and solution, dense and banded. See linpack/elimination.hpp. */
SMOOTHDAE_EXPORT void dgefa_(double* a, const int* lda, const int* n, int* ipvt, int* info);
SMOOTHDAE_EXPORT void dgesl_(const double* a, const int* lda, const int* n, const int* ipvt,
                             double* b, const int* job);
SMOOTHDAE_EXPORT void dgbfa_(double* abd, const int* lda, const int* n, const int* ml,
                             const int* mu, int* ipvt, int* info);
SMOOTHDAE_EXPORT void dgbsl_(const double* abd, const int* lda, const int* n, const int* ml,
                             const int* mu, const int* ipvt, double* b, const int* job);

/* Chooses the controller of the problems started from now on, in the whole process, whatever
 * SMOOTHDAE_CONTROLLER says. A blank name goes back to that variable. IERR is 0, or 1 for an
 * unknown name, which changes nothing. From Fortran: CALL SMOOTHDAE_SET_CONTROLLER('pi42', IERR) */
SMOOTHDAE_EXPORT void smoothdae_set_controller_(const char* name, int* ierr, size_t name_length);

#ifdef __cplusplus
}
#endif

#endif
