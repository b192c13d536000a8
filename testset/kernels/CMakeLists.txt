add_executable(smoothdae-kernels ensemble_benchmarks.cpp lu_benchmarks.cpp step_benchmarks.cpp)
smoothdae_compile_options(smoothdae-kernels)
target_include_directories(smoothdae-kernels PRIVATE "${PROJECT_SOURCE_DIR}/src")
target_link_libraries(smoothdae-kernels
  PRIVATE smoothdae::smoothdae_static LAPACK::LAPACK benchmark::benchmark_main)
