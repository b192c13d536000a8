# Tests with other people's programs. Each is reported as skipped where its program is missing.

# ---- Hosts that get our solvers through LD_PRELOAD ----

# add_preload_test(script [arguments...])
function(add_preload_test script)
  string(JOIN . name preload ${script} ${ARGN})
  add_test(NAME ${name} COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/preload/${script}.sh"
                                $<TARGET_FILE:daspk_preload> ${ARGN})
  set_tests_properties(${name} PROPERTIES SKIP_RETURN_CODE 77 TIMEOUT 300)
endfunction()

if(TARGET daspk_preload)
  add_preload_test(exports)
  foreach(solver daspk dassl dasrt)
    foreach(check own_tests behaviour controller)
      add_preload_test(octave ${solver} ${check})
    endforeach()
  endforeach()
  add_preload_test(desolve behaviour)
  add_preload_test(desolve controller)
endif()

# ---- The same calls to our solvers and to Octave's ----

add_executable(differential_tests
  differential/allowances.cpp
  differential/comparison.cpp
  differential/differential_test.cpp
  differential/driver.cpp
  differential/library.cpp
  differential/messages.cpp
  differential/mistakes.cpp
  differential/problem.cpp
  differential/request.cpp
  differential/scenario.cpp)
use_googletest(differential_tests)
target_include_directories(differential_tests PRIVATE "${PROJECT_SOURCE_DIR}/testset")
target_link_libraries(differential_tests PRIVATE ${CMAKE_DL_LIBS})
# The libraries that it loads must find its message routines.
set_target_properties(differential_tests PROPERTIES ENABLE_EXPORTS ON)
add_dependencies(differential_tests daspk2 dassl dasrt)
target_compile_definitions(differential_tests PRIVATE
  SMOOTHDAE_OCTAVE_LIBRARY="${found_octave}"
  SMOOTHDAE_DASPK2_LIBRARY="$<TARGET_FILE:daspk2>"
  SMOOTHDAE_DASSL_LIBRARY="$<TARGET_FILE:dassl>"
  SMOOTHDAE_DASRT_LIBRARY="$<TARGET_FILE:dasrt>")
# Fortran's STOP exits with status 0, so the status alone does not show that a test ran to its end.
gtest_discover_tests(differential_tests TEST_PREFIX "differential." DISCOVERY_MODE PRE_TEST
                     PROPERTIES TIMEOUT 300 PASS_REGULAR_EXPRESSION "  OK ")
