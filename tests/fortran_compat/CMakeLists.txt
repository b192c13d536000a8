# DASPK 3.1's sensitivities and adjoint. The tests that all the solvers share are listed in the
# folder above.

add_library(sparse_run_time OBJECT sparse_run_time/solver_side.c sparse_run_time/vectors.c)

add_suite(sensitivities31
  SOURCES clients_test.cpp decay_program.cpp dsensd_test.cpp rank_program.cpp ranks_test.cpp
          sensitivities_test.cpp
  LIBRARIES allocator legacy_caller sparse_run_time smoothdae::daspk31)

# Its routines have the names that those of decay_program.cpp have.
set_property(SOURCE rank_program.cpp PROPERTY SKIP_UNITY_BUILD_INCLUSION ON)

add_suite(adjoint31
  SOURCES adjoint/defects_test.cpp adjoint/errors_test.cpp adjoint/examples.cpp
          adjoint/forms_test.cpp adjoint/program.cpp
  LIBRARIES allocator legacy_caller sparse_run_time smoothdae::daspk31)

add_program(kinetics drivers/kinetics.c daspk31)
foreach(controller h211b classic)
  set(name drivers.kinetics.${controller})
  add_test(NAME ${name} COMMAND "${same_output}" $<TARGET_FILE:kinetics> save load ${name}.txt)
  set_tests_properties(${name} PROPERTIES ENVIRONMENT SMOOTHDAE_CONTROLLER=${controller})
endforeach()

if(SMOOTHDAE_HAS_FORTRAN)
  add_program(combinations sensitivities/combinations.f90 daspk31)
  target_sources(combinations PRIVATE
    sensitivities/derivative_routines.f90 sensitivities/grid_problems.f90
    sensitivities/matrix_routines.f90 sensitivities/model.f90 sensitivities/small_problems.f90)
  target_link_libraries(combinations PRIVATE sparse_run_time)
  foreach(problem mass circle linear heat web)
    foreach(solver dense band user krylov)
      if(NOT "${problem} ${solver}" STREQUAL "web dense")  # It takes minutes.
        add_test(NAME drivers.combinations.${problem}.${solver}
                 COMMAND combinations ${problem} ${solver})
      endif()
    endforeach()
  endforeach()
endif()

if(SMOOTHDAE_HAS_FORTRAN)
  # From the solution y = c / (1 + a b c t).
  add_example(adjoint.f daspk31
    "1\\.78000 +-0\\.28800 +-0\\.79200 +0\\.25600\n.*2\\.36629 +-0\\.29315 +-0\\.27258 +0\\.82000")
  add_program(adjoint_small_examples adjoint/small_examples.f90 daspk31)
  add_test(NAME adjoint31.small_examples COMMAND adjoint_small_examples)
  add_program(adjoint_applications adjoint/applications.f90 daspk31)
  target_sources(adjoint_applications PRIVATE adjoint/grids.f90 adjoint/model.f90)
  foreach(problem heat web control)
    foreach(solver dense band ilu)
      if(NOT "${problem} ${solver}" STREQUAL "web dense")
        add_test(NAME adjoint31.applications.${problem}.${solver}
                 COMMAND adjoint_applications ${problem} ${solver})
      endif()
    endforeach()
  endforeach()
endif()

# ---- Parallel runs, and the fallback's MPI_ALLREDUCE ----

add_suite(fallback31 SOURCES fallback_test.cpp LIBRARIES smoothdae::daspk31_fallback)

# The fallback comes before any further libraries, as it does before those that mpif90 adds.
function(add_program_with_fallback name source library)
  add_program(${name} "${source}" ${library})
  target_link_libraries(${name} PRIVATE smoothdae::daspk31_fallback ${ARGN})
endfunction()

function(add_parallel_driver name program ranks)
  add_parallel_test(${name} ${program} ${ranks})
  # The program judges its results. Several ranks must also have differed in their steps, which
  # is what would block a collective call after each.
  if(ranks GREATER 1)
    set_tests_properties(${name} PROPERTIES FAIL_REGULAR_EXPRESSION "every rank took")
  endif()
endfunction()

if(SMOOTHDAE_HAS_FORTRAN)
  foreach(library daspk31 daspk31_static)
    add_program_with_fallback(without_mpi_${library} drivers/without_mpi.f90 ${library})
    add_test(NAME drivers.without_mpi.${library} COMMAND without_mpi_${library})
  endforeach()
  find_package(MPI QUIET COMPONENTS Fortran)
endif()

if(MPI_Fortran_FOUND AND MPI_Fortran_HAVE_F90_MODULE AND MPIEXEC_EXECUTABLE)
  add_program(example_parallel_f90 "${examples}/parallel.f90" daspk31)
  target_link_libraries(example_parallel_f90 PRIVATE MPI::MPI_Fortran)
  foreach(ranks 1 2 4)
    add_parallel_driver(examples.parallel.f90.${ranks} example_parallel_f90 ${ranks})
  endforeach()
  foreach(library daspk31 daspk31_static)
    add_program_with_fallback(parallel_${library} "${examples}/parallel.f90" ${library}
                              MPI::MPI_Fortran)
    add_parallel_driver(drivers.parallel_with_fallback.${library} parallel_${library} 2)
  endforeach()

  add_program_with_fallback(idle_mpi drivers/without_mpi.f90 daspk31 MPI::MPI_Fortran)
  if(CMAKE_SYSTEM_NAME STREQUAL Linux)
    target_link_options(idle_mpi PRIVATE LINKER:--no-as-needed)
    target_link_options(parallel_daspk31 PRIVATE LINKER:--as-needed)
  endif()
  add_test(NAME drivers.without_mpi.though_linked COMMAND idle_mpi)
endif()
