# DASPK 3.1's sensitivities. The tests that all the solvers share are listed in the folder above.

add_library(sparse_run_time OBJECT sparse_run_time/solver_side.c sparse_run_time/vectors.c)

add_suite(sensitivities31
  SOURCES clients_test.cpp decay_program.cpp dsensd_test.cpp sensitivities_test.cpp
  LIBRARIES allocator legacy_caller sparse_run_time smoothdae::daspk31)
target_include_directories(sensitivities31_tests PRIVATE ..)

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
