// DSENSD, as a program declares it.
#pragma once

#include "fortran_compat/caller.hpp"

namespace smoothdae::test {

extern "C" void dsensd_(External* qres, const int* neq, double* t, double* y, double* yprime,
                        double* qsen, int* info, double* rwork, int* iwork, int* ires, void* rpar,
                        int* ipar, double* senpar);

}  // namespace smoothdae::test
