// The BLAS and LAPACK that the process has loaded, on which the times of large problems depend.
#pragma once

#include <string>

namespace smoothdae::testset {

/// Holds OpenBLAS to one thread. Other libraries are left as they are.
void use_one_blas_thread();

/// Whether it is an OpenBLAS built without threads. Such a build usually lacks locks around its
/// buffers, and then gives wrong results if two threads call it at once.
bool blas_is_serial_openblas();

/// OpenBLAS's own account of itself, or else the file that holds LAPACK.
std::string blas_in_use();

}  // namespace smoothdae::testset
