# Most of what concerns ranks is tested on threads, which needs no MPI and turns a deadlock into a
# failure. The rest runs on 1, 2 and 4 local processes.

add_suite(ranks
  SOURCES failures_test.cpp sharing_test.cpp state_test.cpp threads.cpp
  LIBRARIES slices smoothdae::smoothdae)
target_include_directories(ranks_tests PRIVATE "${PROJECT_SOURCE_DIR}/testset")
use_the_optimisers(ranks_tests)

if(NOT TARGET smoothdae_mpi OR NOT MPIEXEC_EXECUTABLE)
  return()
endif()

add_program(example_rod_cpp "${examples}/rod.cpp" smoothdae_mpi)
add_program(example_rates_c "${examples}/rates.c" smoothdae_mpi)
foreach(ranks 1 2 4)
  add_parallel_test(examples.rod.cpp.${ranks} example_rod_cpp ${ranks})
  set_tests_properties(examples.rod.cpp.${ranks} PROPERTIES
    PASS_REGULAR_EXPRESSION "heat = 0\\.2372[0-9]*\n")  # 2 exp(-pi^2 / 10) / pi
  add_parallel_test(examples.rates.c.${ranks} example_rates_c ${ranks})
  set_tests_properties(examples.rates.c.${ranks} PROPERTIES
    PASS_REGULAR_EXPRESSION "-0\\.3679 -0\\.1839 -0\\.1226")  # -1 / (e k)
endforeach()

if(TARGET smoothdae_ipopt OR TARGET smoothdae_slsqp)
  add_executable(mpi_shooting_tests mpi_shooting_test.cpp)
  use_googletest(mpi_shooting_tests)
  target_link_libraries(mpi_shooting_tests PRIVATE smoothdae::smoothdae_mpi)
  use_the_optimisers(mpi_shooting_tests)
  add_parallel_test(mpi.shooting mpi_shooting_tests 2)
endif()

if(NOT TARGET smoothdae_petsc)
  return()
endif()

add_program(example_petsc_cpp "${examples}/petsc.cpp" smoothdae_petsc)
add_parallel_test(examples.petsc.cpp example_petsc_cpp 1)
set_tests_properties(examples.petsc.cpp PROPERTIES
  PASS_REGULAR_EXPRESSION "middle = 0\\.3727")  # exp(-pi^2 / 10)

add_executable(mpi_tests mpi_test.cpp)
use_googletest(mpi_tests)
target_link_libraries(mpi_tests PRIVATE slices smoothdae_slabs)
foreach(ranks 1 2 4)
  add_parallel_test(mpi.${ranks} mpi_tests ${ranks} --gtest_brief=1)
endforeach()

add_executable(mpi_failures_tests mpi_failures_test.cpp)
use_googletest(mpi_failures_tests)
target_link_libraries(mpi_failures_tests PRIVATE allocator smoothdae_mpi smoothdae_petsc)
add_parallel_test(mpi.failures mpi_failures_tests 1)

# Only that it runs: times belong to the benchmark.
add_parallel_test(ranks.benchmark_runs smoothdae-ranks 2 --unknowns 1e4 --repeats 1)
