add_executable(smoothdae-kernels
  autodiff_benchmarks.cpp ensemble_benchmarks.cpp lu_benchmarks.cpp step_benchmarks.cpp)
smoothdae_compile_options(smoothdae-kernels)
smoothdae_compile_by_folder(smoothdae-kernels)
target_include_directories(smoothdae-kernels PRIVATE "${PROJECT_SOURCE_DIR}/src")
target_link_libraries(smoothdae-kernels
  PRIVATE smoothdae::smoothdae_static LAPACK::LAPACK benchmark::benchmark_main)

# They take a minute to compile, so they are not taken just because they are there.
option(SMOOTHDAE_NUMBER_TYPES "Compare our dual numbers with Eigen's, Ceres' and Sacado's" OFF)
if(SMOOTHDAE_NUMBER_TYPES)
  find_path(SMOOTHDAE_EIGEN_INCLUDE_DIR Eigen/Core PATH_SUFFIXES eigen3 REQUIRED)
  find_path(SMOOTHDAE_CERES_INCLUDE_DIR ceres/jet.h REQUIRED)
  find_path(SMOOTHDAE_SACADO_INCLUDE_DIR Sacado_Fad_SFad.hpp PATH_SUFFIXES trilinos REQUIRED)
  target_include_directories(smoothdae-kernels SYSTEM PRIVATE "${SMOOTHDAE_EIGEN_INCLUDE_DIR}"
    "${SMOOTHDAE_CERES_INCLUDE_DIR}" "${SMOOTHDAE_SACADO_INCLUDE_DIR}")
  # Even its simplest type needs these, as Debian builds it.
  find_package(MPI REQUIRED COMPONENTS CXX)
  target_link_libraries(smoothdae-kernels PRIVATE
    MPI::MPI_CXX trilinos_kokkoscore trilinos_teuchoscomm trilinos_teuchoscore)
  set_property(SOURCE autodiff_benchmarks.cpp PROPERTY COMPILE_DEFINITIONS SMOOTHDAE_NUMBER_TYPES)
endif()
