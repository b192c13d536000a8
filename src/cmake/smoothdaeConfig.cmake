include(CMakeFindDependencyMacro)
find_dependency(BLAS)
find_dependency(LAPACK)
include("${CMAKE_CURRENT_LIST_DIR}/smoothdaeTargets.cmake")
