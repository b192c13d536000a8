set(problems
  andrews beam caraxis chemakzo crank e5 emep fekete hires medakzo nand
  orego plei pollu pump ringmod rober tba transamp vdpol water wheel)

set(cases "")
foreach(problem ${problems})
  file(READ data/${problem}.json text)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS data/${problem}.json)
  string(APPEND cases "  if (name == \"${problem}\") return R\"(${text})\";\n")
endforeach()
configure_file(problems/embedded_data.cpp.in embedded_data.cpp @ONLY)
if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  set_source_files_properties("${CMAKE_CURRENT_BINARY_DIR}/embedded_data.cpp"
                              PROPERTIES COMPILE_OPTIONS -Wno-overlength-strings)
endif()

# The problems and the ways to solve them, for the tool and the tests.
list(TRANSFORM problems REPLACE "(.+)" "problems/\\1.cpp" OUTPUT_VARIABLE problem_sources)
add_library(smoothdae_testset STATIC
  ${problem_sources}
  problems/battery.cpp
  problems/burgers.cpp
  problems/catalogue.cpp
  problems/control_benchmarks.cpp
  problems/crane.cpp
  problems/exact_gradients.cpp
  problems/fit_problems.cpp
  problems/foodweb.cpp
  problems/halo.cpp
  problems/heat2d.cpp
  problems/heat2d_sensitivities.cpp
  problems/heat_control.cpp
  problems/heat_shock.cpp
  problems/heated_square.cpp
  problems/mechanics.cpp
  problems/pendulums.cpp
  problems/sensitivity_problem.cpp
  problems/test_problem.cpp
  "${CMAKE_CURRENT_BINARY_DIR}/embedded_data.cpp"
  harness/adaptive_mesh.cpp
  harness/blas.cpp
  harness/combinations.cpp
  harness/digits.cpp
  harness/equal_accuracy.cpp
  harness/exact_jacobian.cpp
  harness/gradients.cpp
  harness/heat_run.cpp
  harness/ida.cpp
  harness/ida_adjoint.cpp
  harness/legacy.cpp
  harness/measures.cpp
  harness/multigrid.cpp
  harness/native.cpp
  harness/noise.cpp
  harness/optimisers.cpp
  harness/peer.cpp
  harness/peer_gradients.cpp
  harness/peer_sensitivities.cpp
  harness/preconditioners.cpp
  harness/progress.cpp
  harness/response.cpp
  harness/path.cpp
  harness/sweep.cpp
  harness/timing.cpp
  untidy/field.cpp
  untidy/field_models.cpp
  untidy/flows.cpp
  untidy/forced.cpp
  untidy/models.cpp
  untidy/plants.cpp
  untidy/trial.cpp)
smoothdae_compile_options(smoothdae_testset)
# Each problem has the letters of its paper for names, so those files stay apart.
get_property(apart TARGET smoothdae_testset PROPERTY SOURCES)
list(FILTER apart INCLUDE REGEX "^problems/")
smoothdae_compile_by_folder(smoothdae_testset EXCEPT ${apart})
smoothdae_precompile_headers(smoothdae_testset smoothdae_testset
  <algorithm> <cmath> <numbers> <numeric> <smoothdae/autodiff.hpp> <smoothdae/smoothdae.hpp>)
target_include_directories(smoothdae_testset PUBLIC
  "${CMAKE_CURRENT_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}/src" "${PROJECT_SOURCE_DIR}/fortran_compat")
find_package(Threads REQUIRED)
target_link_libraries(smoothdae_testset
  PUBLIC smoothdae::smoothdae_static smoothdae::daspk2_static smoothdae::dassl_static
  PRIVATE nlohmann_json::nlohmann_json Threads::Threads ${CMAKE_DL_LIBS})

foreach(optimiser ipopt slsqp)
  if(TARGET smoothdae_${optimiser}_static)
    string(TOUPPER "SMOOTHDAE_HAS_${optimiser}" definition)
    target_compile_definitions(smoothdae_testset PRIVATE ${definition})
    target_link_libraries(smoothdae_testset PRIVATE smoothdae_${optimiser}_static)
  endif()
endforeach()

# The peer is loaded at run time, if at all. The tests use its path too.
file(GLOB octave_libraries /usr/lib/*/octave/*/liboctave.so.* /usr/lib*/octave/*/liboctave.so.*)
list(POP_FRONT octave_libraries found_octave)
set(SMOOTHDAE_OCTAVE_LIBRARY "" CACHE FILEPATH "GNU Octave's library, if it is in an unusual place")
if(SMOOTHDAE_OCTAVE_LIBRARY)
  set(found_octave "${SMOOTHDAE_OCTAVE_LIBRARY}")
endif()
if(NOT SMOOTHDAE_OCTAVE)
  set(found_octave "")
endif()
set(found_octave "${found_octave}" PARENT_SCOPE)
target_compile_definitions(smoothdae_testset PRIVATE SMOOTHDAE_OCTAVE_LIBRARY="${found_octave}")

# IDA, the second peer. The library of IDAS holds all of it under the same names, so only that one is
# linked. It has the serial vectors and the direct solvers too.
set(ida_summary "no (SMOOTHDAE_IDA is off)")
if(SMOOTHDAE_IDA)
  set(ida_summary "no (needs SUNDIALS 6.2 to 6.7)")
  find_path(SMOOTHDAE_IDAS_INCLUDE_DIR idas/idas.h)
  find_library(SMOOTHDAE_IDAS_LIBRARY sundials_idas)
  set(sundials_config "${SMOOTHDAE_IDAS_INCLUDE_DIR}/sundials/sundials_config.h")
  if(SMOOTHDAE_IDAS_LIBRARY AND EXISTS "${sundials_config}")
    # IDAGetNumStepSolveFails came with 6.2, and 7 changed the interface.
    file(STRINGS "${sundials_config}" has_ida REGEX "define SUNDIALS_VERSION \"6\\.[2-9]")
  endif()
endif()
if(has_ida)
  set(ida_summary "yes")
  target_compile_definitions(smoothdae_testset PRIVATE SMOOTHDAE_HAS_IDA)
  target_include_directories(smoothdae_testset SYSTEM PRIVATE "${SMOOTHDAE_IDAS_INCLUDE_DIR}")
  target_link_libraries(smoothdae_testset PRIVATE "${SMOOTHDAE_IDAS_LIBRARY}")
endif()
set(ida_summary "${ida_summary}" PARENT_SCOPE)

set(tool_sources
  tool/arguments.cpp
  tool/bench.cpp
  tool/command_table.cpp
  tool/commands.cpp
  tool/gnuplot_script.cpp
  tool/main.cpp
  tool/methods.cpp
  tool/optimising.cpp
  tool/over_problems.cpp
  tool/plot_file.cpp
  tool/plot_run.cpp
  tool/plot_sweeps.cpp
  tool/race.cpp
  tool/study_adjoint.cpp
  tool/study_adjoint_idas.cpp
  tool/study_adjoint_memory.cpp
  tool/study_amr.cpp
  tool/study_battery.cpp
  tool/study_control.cpp
  tool/study_crane.cpp
  tool/study_ensemble.cpp
  tool/study_filters.cpp
  tool/study_geometric.cpp
  tool/study_grid.cpp
  tool/study_heat_shock.cpp
  tool/study_idas.cpp
  tool/study_meeker.cpp
  tool/study_noise.cpp
  tool/study_optimiser.cpp
  tool/study_optimiser_noise.cpp
  tool/study_parameters.cpp
  tool/study_references.cpp
  tool/study_scaling.cpp
  tool/study_sensitivity_noise.cpp
  tool/study_shooting.cpp
  tool/study_smoothness.cpp
  tool/study_sparse.cpp
  tool/study_structure.cpp
  tool/study_thesis.cpp
  tool/study_field.cpp
  tool/study_fit.cpp
  tool/study_untidy.cpp
  tool/sweep.cpp
  tool/table.cpp
  tool/trace.cpp)
add_executable(smoothdae-testset ${tool_sources})
smoothdae_compile_options(smoothdae-testset)
smoothdae_compile_by_folder(smoothdae-testset)
target_link_libraries(smoothdae-testset
  PRIVATE smoothdae_testset CLI11::CLI11 nlohmann_json::nlohmann_json)
if(SMOOTHDAE_INSTALL)
  install(TARGETS smoothdae-testset)
endif()

# Apart from the tool, which must run without MPI.
if(TARGET smoothdae_petsc)
  add_library(smoothdae_slabs STATIC ranks/heat_slab.cpp)
  smoothdae_compile_options(smoothdae_slabs)
  target_link_libraries(smoothdae_slabs
    PUBLIC smoothdae_mpi_static smoothdae_petsc_static smoothdae_testset)
  add_executable(smoothdae-ranks ranks/main.cpp tool/table.cpp)
  smoothdae_compile_options(smoothdae-ranks)
  set_target_properties(smoothdae-ranks PROPERTIES UNITY_BUILD ${SMOOTHDAE_UNITY_BUILD})
  target_link_libraries(smoothdae-ranks
    PRIVATE smoothdae_slabs CLI11::CLI11 nlohmann_json::nlohmann_json)
endif()

# These instantiate large templates and run once, so optimising them would only slow the build.
if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  set_source_files_properties(problems/catalogue.cpp PROPERTIES COMPILE_OPTIONS -O0
                                                                SKIP_PRECOMPILE_HEADERS ON)
  # These are long on dual numbers, and are not raced against any peer.
  set_source_files_properties(
    problems/control_benchmarks.cpp problems/exact_gradients.cpp problems/halo.cpp
    PROPERTIES COMPILE_OPTIONS -O1)
  foreach(program smoothdae-testset smoothdae-ranks)
    if(TARGET ${program})
      target_compile_options(${program} PRIVATE -O0)
    endif()
  endforeach()
endif()
