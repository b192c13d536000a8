# What a release has offered or stored keeps working. Each has a folder of programs and data, which
# is never edited: docs/compatibility.md says why.
set(frozen "${CMAKE_CURRENT_SOURCE_DIR}/1.0")

add_test(NAME promises.nothing_was_edited COMMAND sha256sum --check --quiet ../1.0.sha256
         WORKING_DIRECTORY "${frozen}")

# add_promise(file libraries...)
function(add_promise file)
  string(MAKE_C_IDENTIFIER "promise_${file}" name)
  add_program(${name} "${frozen}/${file}" ${ARGV1})
  list(TRANSFORM ARGN PREPEND smoothdae::)
  target_link_libraries(${name} PRIVATE ${ARGN})
  target_compile_options(${name} PRIVATE -O0)
  if(file STREQUAL "ranks.cpp")
    add_parallel_test(promises.${file} ${name} 2)
  elseif(NOT file STREQUAL "checkpoints.cpp")
    add_test(NAME promises.${file} COMMAND ${name})
  endif()
endfunction()

# ---- Programs ----

add_promise(solver.cpp smoothdae)
add_promise(mechanics.cpp smoothdae)
add_promise(solver.c smoothdae)
if(TARGET smoothdae_ipopt AND TARGET smoothdae_slsqp)
  add_promise(optimal.cpp smoothdae_ipopt smoothdae_slsqp)
endif()
# This one runs after the upgrade step that docs/changelog.md gives for it.
function(add_upgraded_promise)
  file(READ "${frozen}/reverse.cpp" program)
  string(REPLACE "reverse.hpp" "autodiff.hpp" program "${program}")
  string(REPLACE "reversible_form_of" "explicit_form_of" program "${program}")
  string(REPLACE "reversible_" "" program "${program}")
  string(REPLACE "#include \"" "#include \"${frozen}/" program "${program}")
  set(frozen "${CMAKE_CURRENT_BINARY_DIR}")
  file(GENERATE OUTPUT "${frozen}/reverse.cpp" CONTENT "${program}")
  add_promise(reverse.cpp smoothdae)
endfunction()
add_upgraded_promise()
if(TARGET smoothdae_petsc)
  add_promise(ranks.cpp smoothdae_mpi smoothdae_petsc)
endif()
if(SMOOTHDAE_HAS_FORTRAN)
  add_promise(legacy.f90 daspk2 daskr dassl dasrt)
  add_promise(legacy31.f90 daspk31)
endif()
add_test(NAME promises.tool.sh COMMAND "${frozen}/tool.sh" $<TARGET_FILE:smoothdae-testset>)

add_library(promise_c_abi OBJECT "${frozen}/c_abi.c")
set_target_properties(promise_c_abi PROPERTIES C_STANDARD 11)
target_include_directories(promise_c_abi PRIVATE "${PROJECT_SOURCE_DIR}/include")

# ---- Stored data ----

add_promise(checkpoints.cpp smoothdae)
set(cases dense band krylov extended)
if(SMOOTHDAE_HAS_KLU)
  list(APPEND cases sparse)
endif()
foreach(case ${cases})
  add_test(NAME promises.checkpoint.${case}
           COMMAND promise_checkpoints_cpp load "${frozen}/stored" ${case})
endforeach()

set(legacy_libraries daspk2 daspk31 daskr dassl dasrt)
foreach(library ${legacy_libraries})
  string(TOUPPER ${library} definition)
  add_program(promise_arrays_${library} "${frozen}/work_arrays.c" ${library})
  target_compile_definitions(promise_arrays_${library} PRIVATE ${definition})
  foreach(controller h211b classic)
    add_test(NAME promises.work_arrays.${library}.${controller}
             COMMAND promise_arrays_${library} load "${frozen}/stored/${library}-${controller}.txt")
  endforeach()
endforeach()

# ---- Exported symbols ----

# check_symbols(target soname [further lists...])
function(check_symbols target soname)
  if(TARGET ${target} AND SMOOTHDAE_HAS_VERSION_SCRIPTS)
    set(lists ${target} ${ARGN})
    list(TRANSFORM lists REPLACE "(.+)" "${CMAKE_CURRENT_SOURCE_DIR}/symbols/\\1.txt")
    add_test(NAME promises.symbols.${target}
             COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/check_symbols.sh" $<TARGET_FILE:${target}>
                     "${soname}" ${lists})
  endif()
endfunction()

foreach(suffix "" _ipopt _slsqp _mpi _petsc)
  check_symbols(smoothdae${suffix} libsmoothdae${suffix}.so.1)
endforeach()
foreach(library ${legacy_libraries})
  check_symbols(${library} lib${library}.so.1 support)
endforeach()
check_symbols(daspk_preload libdaspk_preload.so)
