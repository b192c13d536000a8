// The BLAS and LAPACK that the process has loaded, on which the times of large problems depend.
#pragma once

#include <string>

namespace smoothdae::testset {

/// Holds OpenBLAS to one thread. Other libraries are left as they are.
void use_one_blas_thread();

/// OpenBLAS's own account of itself, or else the file that holds LAPACK.
std::string blas_in_use();

}  // namespace smoothdae::testset
