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
