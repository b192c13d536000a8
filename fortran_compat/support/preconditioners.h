/* The stock preconditioners' routines that serve every version of DASPK. The others are in
 * daspk2/preconditioners.h and daspk31/preconditioners.h. docs/support.md describes them all. */
#ifndef SMOOTHDAE_FORTRAN_COMPAT_PRECONDITIONERS_H
#define SMOOTHDAE_FORTRAN_COMPAT_PRECONDITIONERS_H

#include "smoothdae/detail/export.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Two PSOL routines. DASPK 3.1 appends SENPAR, which they have no use for and need not declare. */
SMOOTHDAE_EXPORT void dbanps_(const int* neq, const double* t, double* y, double* yprime,
                              double* savr, double* wk, const double* cj, double* wght, double* wp,
                              int* iwp, double* b, const double* eplin, int* ier, double* rpar,
                              int* ipar);
SMOOTHDAE_EXPORT void dpsolilu_(const int* neq, const double* t, double* y, double* yprime,
                                double* savr, double* wk, const double* cj, double* wght,
                                double* wp, int* iwp, double* b, const double* eplin, int* ier,
                                double* rpar, int* ipar);

/* Checks the settings of DJACILU, and gives the lengths of WP and IWP that they call for. */
SMOOTHDAE_EXPORT void dspsetup_(const int* neq, const int* lwp, const int* liwp, const double* rpar,
                                const int* ipar, int* ierr, int* lwp_min, int* liwp_min);

/* Describe the mesh to the reaction-block routines, and fill in IWORK. */
SMOOTHDAE_EXPORT void dmset2_(const int* mx, const int* my, const int* ns, const int* nsd,
                              const int* lid, int* iwork);
SMOOTHDAE_EXPORT void dgset2_(const int* mx, const int* my, const int* ns, const int* nsd,
                              const int* nxg, const int* nyg, const int* lid, int* iwork);

/* Solve with the blocks of DRBDJA and of DRBGJA. */
SMOOTHDAE_EXPORT void drbdps_(double* b, const double* bd, const int* ipbd);
SMOOTHDAE_EXPORT void drbgps_(double* b, const double* bd, const int* ipbd);

#ifdef __cplusplus
}
#endif

#endif
