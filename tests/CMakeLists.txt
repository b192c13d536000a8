enable_language(C)
include(CheckLanguage)
check_language(Fortran)
if(CMAKE_Fortran_COMPILER)
  enable_language(Fortran)
endif()
include(GoogleTest)
find_package(Threads REQUIRED)

set(examples "${PROJECT_SOURCE_DIR}/docs/examples")
set(drivers "${CMAKE_CURRENT_SOURCE_DIR}/fortran_compat/drivers")
set(same_output "${CMAKE_CURRENT_SOURCE_DIR}/scripts/same_output.sh")

# ---- GoogleTest ----

# It links these large programs in half the time. The tests of link lines keep the usual linker.
check_linker_flag(CXX -fuse-ld=gold SMOOTHDAE_HAS_GOLD)

# The tests spend their time in the libraries, and compile three times as fast unoptimised.
function(use_googletest target)
  smoothdae_compile_options(${target})
  target_compile_options(${target} PRIVATE -O0)
  target_include_directories(${target} PRIVATE "${PROJECT_SOURCE_DIR}/tests" "${PROJECT_SOURCE_DIR}/include")
  target_link_libraries(${target} PRIVATE GTest::gmock_main Threads::Threads)
  # Each file of tests has a namespace of its own, so that all of a program can be compiled as one.
  set_target_properties(${target} PROPERTIES
    UNITY_BUILD ${SMOOTHDAE_UNITY_BUILD} UNITY_BUILD_BATCH_SIZE 0)
  smoothdae_precompile_headers(${target} allocator
    <gmock/gmock.h> <cmath> <filesystem> <fstream> <numeric> <random> <span> <thread>
    <smoothdae/autodiff.hpp> <smoothdae/smoothdae.hpp>)
  if(SMOOTHDAE_HAS_GOLD AND CMAKE_CXX_COMPILER_ID STREQUAL GNU)
    target_link_options(${target} PRIVATE -fuse-ld=gold)
  endif()
endfunction()

add_library(allocator OBJECT allocator.cpp)
use_googletest(allocator)

# add_suite(name SOURCES files... LIBRARIES targets... [ENVIRONMENT setting])
function(add_suite name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "ENVIRONMENT" "SOURCES;LIBRARIES")
  set(environment "")
  if(arg_ENVIRONMENT)
    set(environment ENVIRONMENT "${arg_ENVIRONMENT}")
  endif()
  add_executable(${name}_tests ${arg_SOURCES})
  use_googletest(${name}_tests)
  target_link_libraries(${name}_tests PRIVATE ${arg_LIBRARIES})
  gtest_discover_tests(${name}_tests TEST_PREFIX "${name}." NO_PRETTY_VALUES DISCOVERY_MODE PRE_TEST
                       PROPERTIES TIMEOUT 300 ${environment})
endfunction()

add_suite(core
  SOURCES adjoint/sampled_jacobian_test.cpp
          method/bdf_test.cpp control/order_rules_test.cpp control/step_controller_test.cpp
          control/step_rules_test.cpp jacobian/coloured_test.cpp linear/equilibration_test.cpp
          jacobian/exact_sampler_test.cpp
          linear/gmres_test.cpp linear/linear_test.cpp linear/lu_test.cpp linear/pattern_test.cpp
          method/corrector_test.cpp
          method/linear_step_test.cpp method/rules_test.cpp linear/null_vectors_test.cpp
  LIBRARIES smoothdae::smoothdae_static)
target_include_directories(core_tests PRIVATE "${PROJECT_SOURCE_DIR}/src")

# The interfaces are tested through the shared libraries, and so through what those export.
add_suite(api
  SOURCES api/autodiff_test.cpp api/c_api_test.cpp api/c_arguments_test.cpp
          api/c_sensitivity_test.cpp api/derivative_test.cpp api/dual_test.cpp api/ensemble_test.cpp
          api/error_paths_test.cpp api/events_test.cpp api/hybrid_test.cpp
          api/explicit_form_test.cpp api/failures_test.cpp api/index_test.cpp
          api/initialization_test.cpp api/krylov_test.cpp api/replay_test.cpp api/solve_test.cpp
          api/restarts_test.cpp api/solver_test.cpp api/timed_jumps_test.cpp
          api/untidy_test.cpp api/work_test.cpp
  LIBRARIES smoothdae::smoothdae)

# So that a new function of the C interface cannot escape the tests of its arguments.
set(c_header "${PROJECT_SOURCE_DIR}/include/smoothdae/smoothdae.h")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${c_header}")
file(READ "${c_header}" declarations)
string(REGEX MATCHALL "SMOOTHDAE_EXPORT[^(]+" c_functions "${declarations}")
list(TRANSFORM c_functions REPLACE ".*[ \n](smoothdae_[a-z_]+)$" "visit(\"\\1\", \\1)")
list(JOIN c_functions ";\n" c_functions)
file(CONFIGURE OUTPUT c_functions.inc CONTENT "@c_functions@;\n" @ONLY)
target_include_directories(api_tests PRIVATE "${CMAKE_CURRENT_BINARY_DIR}")

add_suite(sensitivity
  SOURCES sensitivity/by_default_test.cpp
          sensitivity/events_test.cpp sensitivity/forward_test.cpp sensitivity/start_test.cpp
  LIBRARIES smoothdae::smoothdae)
add_suite(fit
  SOURCES fit/c_fit_test.cpp fit/endings_test.cpp fit/estimates_test.cpp fit/threads_test.cpp
          fit/uncertainty_test.cpp
  LIBRARIES smoothdae::smoothdae)
add_library(slices OBJECT ranks/slices.cpp)
use_googletest(slices)
add_suite(carrying
  SOURCES api/remesh_test.cpp storage/checkpoint_test.cpp
  LIBRARIES slices smoothdae::smoothdae)
add_suite(adjoint
  SOURCES adjoint/against_forward_test.cpp adjoint/c_gradient_test.cpp adjoint/checkpoints_test.cpp
          adjoint/closed_forms_test.cpp adjoint/failures_test.cpp adjoint/reverse_test.cpp
  LIBRARIES smoothdae::smoothdae)
if(SMOOTHDAE_HAS_KLU)
  target_compile_definitions(adjoint_tests PRIVATE SMOOTHDAE_HAS_KLU)
  target_compile_definitions(carrying_tests PRIVATE SMOOTHDAE_HAS_KLU)
  target_sources(core_tests PRIVATE linear/sparse_lu_test.cpp)
  target_include_directories(core_tests SYSTEM PRIVATE "${SMOOTHDAE_KLU_INCLUDE_DIR}")
  target_sources(api_tests PRIVATE api/full_rows_test.cpp api/sparse_test.cpp)
  target_compile_definitions(api_tests PRIVATE SMOOTHDAE_HAS_KLU)
endif()

# The library as it is without KLU, whether or not that was found.
add_suite(without_klu
  SOURCES api/without_klu_test.cpp "${PROJECT_SOURCE_DIR}/src/linear/klu.cpp"
  LIBRARIES smoothdae_api smoothdae_core LAPACK::LAPACK)
target_include_directories(without_klu_tests PRIVATE
  "${PROJECT_SOURCE_DIR}/include" "${PROJECT_SOURCE_DIR}/src")

add_library(legacy_caller OBJECT fortran_compat/caller.cpp)
use_googletest(legacy_caller)
add_library(legacy_contract OBJECT
  fortran_compat/failures_test.cpp fortran_compat/input_checks_test.cpp
  fortran_compat/initial_values_test.cpp fortran_compat/krylov_test.cpp
  fortran_compat/promises_test.cpp fortran_compat/protocol_test.cpp)
use_googletest(legacy_contract)
foreach(library daspk2 daspk31)
  add_suite(${library}
    SOURCES fortran_compat/${library}_test.cpp
    LIBRARIES legacy_contract legacy_caller smoothdae::${library})
endforeach()

target_sources(daspk31_tests PRIVATE fortran_compat/daspk31_routines_test.cpp)
add_suite(relatives
  SOURCES fortran_compat/relatives_test.cpp
  LIBRARIES legacy_caller smoothdae::daspk2 smoothdae::daskr smoothdae::dassl smoothdae::dasrt)

add_library(runner OBJECT hard_inputs/runner.cpp)
use_googletest(runner)
target_link_libraries(runner PRIVATE smoothdae::smoothdae)
set(every_interface runner legacy_caller smoothdae::smoothdae smoothdae::daspk2 smoothdae::daskr)
add_suite(hard_inputs
  SOURCES hard_inputs/every_interface_test.cpp hard_inputs/field_test.cpp hard_inputs/insight_test.cpp
          hard_inputs/new_interfaces_test.cpp hard_inputs/variations_test.cpp
  LIBRARIES ${every_interface})

find_package(rapidcheck CONFIG QUIET)
if(rapidcheck_FOUND)
  add_library(legacy_properties OBJECT properties/generated_dae.cpp properties/legacy_calls_test.cpp)
  use_googletest(legacy_properties)
  target_link_libraries(legacy_properties PRIVATE smoothdae::smoothdae)
  add_suite(properties
    SOURCES properties/gradients_test.cpp properties/solutions_test.cpp
    LIBRARIES legacy_properties ${every_interface} rapidcheck
    ENVIRONMENT "RC_PARAMS=seed=1 max_success=300")
  add_suite(properties31
    SOURCES properties/daspk31.cpp
    LIBRARIES legacy_properties legacy_caller smoothdae::smoothdae smoothdae::daspk31 rapidcheck
    ENVIRONMENT "RC_PARAMS=seed=1 max_success=300")
endif()

# The files that have tests with threads, so that ThreadSanitizer need not build the rest.
add_executable(threads_tests EXCLUDE_FROM_ALL
  api/c_sensitivity_test.cpp api/ensemble_test.cpp api/explicit_form_test.cpp api/solver_test.cpp
  fit/threads_test.cpp fortran_compat/daspk2_test.cpp fortran_compat/promises_test.cpp
  hard_inputs/new_interfaces_test.cpp optimal/derivatives_test.cpp sensitivity/forward_test.cpp)
use_googletest(threads_tests)
target_link_libraries(threads_tests PRIVATE legacy_caller smoothdae::smoothdae smoothdae::daspk2)
set_target_properties(threads_tests PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
smoothdae_compile_by_folder(threads_tests)  # The folders have different models of the same name.

add_suite(shim
  SOURCES fortran_compat/slot_map_test.cpp fortran_compat/step_watch_test.cpp
  LIBRARIES legacy_caller smoothdae::daspk2_static)
target_include_directories(shim_tests PRIVATE
  "${PROJECT_SOURCE_DIR}/include" "${PROJECT_SOURCE_DIR}/src" "${PROJECT_SOURCE_DIR}/fortran_compat")

add_suite(memory
  SOURCES api/allocation_test.cpp api/injection_test.cpp
  LIBRARIES allocator legacy_caller smoothdae::smoothdae smoothdae::daspk2)

add_library(tool_runner OBJECT testset/tool_runner.cpp)
use_googletest(tool_runner)
target_link_libraries(tool_runner PUBLIC smoothdae_testset nlohmann_json::nlohmann_json)
target_compile_definitions(tool_runner PRIVATE SMOOTHDAE_TOOL="$<TARGET_FILE:smoothdae-testset>")
add_dependencies(tool_runner smoothdae-testset)

add_suite(testset
  SOURCES testset/bench_test.cpp testset/drivers_test.cpp testset/equal_accuracy_test.cpp
          testset/heat2d_test.cpp testset/measures_test.cpp testset/oracle_test.cpp
          testset/plot_test.cpp testset/problems_test.cpp testset/progress_test.cpp
          testset/references_test.cpp testset/regression_test.cpp testset/response_test.cpp
          testset/sensitivity_problems_test.cpp testset/sensitivity_studies_test.cpp
          testset/smoothness_test.cpp testset/studies_test.cpp testset/sweep_test.cpp
          testset/battery_test.cpp testset/tool_test.cpp testset/untidy_test.cpp
  LIBRARIES tool_runner)
target_compile_definitions(testset_tests PRIVATE
  SMOOTHDAE_BASELINE="${CMAKE_CURRENT_SOURCE_DIR}/testset/baseline.csv")
set(libraries "/usr/lib/${CMAKE_LIBRARY_ARCHITECTURE}")
set(reference_lapack "")
if(EXISTS "${libraries}/lapack/liblapack.so.3" AND EXISTS "${libraries}/blas/libblas.so.3")
  set(reference_lapack "${libraries}/lapack:${libraries}/blas")
endif()
target_compile_definitions(testset_tests PRIVATE SMOOTHDAE_REFERENCE_LAPACK="${reference_lapack}")

add_suite(gradients
  SOURCES testset/gradient_studies_test.cpp testset/gradients_test.cpp
  LIBRARIES tool_runner)

add_suite(control
  SOURCES testset/control_test.cpp testset/mechanics_test.cpp
  LIBRARIES tool_runner)

add_suite(mechanics
  SOURCES geometric/verlet_test.cpp structure/analysis_test.cpp structure/reduction_test.cpp
  LIBRARIES smoothdae::smoothdae)

add_suite(lapack_failures
  SOURCES structure/lapack_failures_test.cpp
  LIBRARIES smoothdae::smoothdae ${CMAKE_DL_LIBS})

function(use_the_optimisers target)
  foreach(optimiser ipopt slsqp)
    if(TARGET smoothdae_${optimiser})
      string(TOUPPER "SMOOTHDAE_HAS_${optimiser}" definition)
      target_compile_definitions(${target} PRIVATE ${definition})
      target_link_libraries(${target} PRIVATE smoothdae_${optimiser})
    endif()
  endforeach()
endfunction()

add_suite(optimal
  SOURCES optimal/checks_test.cpp optimal/derivatives_test.cpp
  LIBRARIES smoothdae::smoothdae)
use_the_optimisers(optimal_tests)
if(TARGET smoothdae_ipopt OR TARGET smoothdae_slsqp)
  target_sources(optimal_tests PRIVATE
    optimal/closed_forms_test.cpp optimal/failures_test.cpp optimal/optimisers_test.cpp
    optimal/endings_test.cpp optimal/scaling_test.cpp)
endif()
if(TARGET smoothdae_ipopt)
  add_suite(ipopt_memory
    SOURCES optimal/ipopt_memory_test.cpp
    LIBRARIES allocator smoothdae::smoothdae smoothdae_ipopt)
endif()
if(TARGET smoothdae_slsqp)
  add_suite(slsqp_memory SOURCES optimal/slsqp_memory_test.cpp LIBRARIES smoothdae_slsqp)
  target_include_directories(slsqp_memory_tests SYSTEM PRIVATE "${SMOOTHDAE_NLOPT_INCLUDE_DIR}")
endif()

add_suite(limits SOURCES api/memory_limit_test.cpp LIBRARIES smoothdae::smoothdae)
use_the_optimisers(limits_tests)
if(SMOOTHDAE_HAS_KLU)
  target_compile_definitions(limits_tests PRIVATE SMOOTHDAE_HAS_KLU)
endif()

# ---- Programs in C, C++ and Fortran ----

function(add_program name source library)
  add_executable(${name} "${source}")
  target_link_libraries(${name} PRIVATE smoothdae::${library})
  if(source MATCHES "\\.cpp$")
    smoothdae_compile_options(${name})
    target_compile_options(${name} PRIVATE -O0)
    smoothdae_precompile_headers(${name} example_rober_cpp
      <algorithm> <cmath> <iostream> <smoothdae/smoothdae.hpp>)
  elseif(source MATCHES "\\.c$")
    set_target_properties(${name} PROPERTIES C_STANDARD 99 C_EXTENSIONS OFF)
    target_compile_options(${name} PRIVATE -Wall -pedantic-errors
                           $<$<BOOL:${SMOOTHDAE_WERROR}>:-Werror>)
    target_link_libraries(${name} PRIVATE m)
  else()
    set_target_properties(${name} PROPERTIES Fortran_MODULE_DIRECTORY modules/${name})
  endif()
endfunction()

# An example must print a value that is known from elsewhere.
function(add_example file library expected)
  string(MAKE_C_IDENTIFIER "example_${file}" name)
  add_program(${name} "${examples}/${file}" ${library})
  add_test(NAME examples.${file} COMMAND ${name})
  set_tests_properties(examples.${file} PROPERTIES PASS_REGULAR_EXPRESSION "${expected}")
endfunction()

# add_parallel_test(name program ranks [arguments...]) runs it on so many processes of this machine.
function(add_parallel_test name program ranks)
  add_test(NAME ${name}
           COMMAND "${MPIEXEC_EXECUTABLE}" ${MPIEXEC_NUMPROC_FLAG} ${ranks} ${MPIEXEC_PREFLAGS}
                   $<TARGET_FILE:${program}> ${MPIEXEC_POSTFLAGS} ${ARGN})
  file(STRINGS "${PROJECT_SOURCE_DIR}/testset/ranks/launcher.env" environment REGEX "^[A-Z]")
  # There may be more ranks than processors, so one that waits must give way.
  list(APPEND environment
    OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_mpi_yield_when_idle=1
    OMPI_MCA_hwloc_base_binding_policy=none PRTE_MCA_hwloc_default_binding_policy=none OPENBLAS_NUM_THREADS=1)
  set_tests_properties(${name} PROPERTIES
    ENVIRONMENT "${environment}" PROCESSORS ${ranks} TIMEOUT 300)
endfunction()

# A driver judges itself.
function(add_driver file library)
  string(MAKE_C_IDENTIFIER "driver_${file}_${library}" name)
  add_program(${name} "${drivers}/${file}" ${library})
  add_test(NAME drivers.${file}.${library} COMMAND ${name})
endfunction()

# An example that judges itself, run once with each linear solver that its argument can name.
function(add_application name)
  add_program(${name} "${examples}/${name}.f" daspk2)
  foreach(solver ${ARGN})
    add_test(NAME examples.${name}.${solver} COMMAND ${name} ${solver})
    # The classic controller takes 100 to 150 steps with each.
    set_tests_properties(examples.${name}.${solver} PROPERTIES
      FAIL_REGULAR_EXPRESSION "[2-9][0-9][0-9] steps|[0-9][0-9][0-9][0-9] steps")
  endforeach()
endfunction()

set(rober_at_the_end "2\\.0833.*[eE]-08 +8\\.333.*[eE]-14")  # The Bari test set's reference.
set(one_over_e "0\\.3678[78][0-9]* *\n")
add_example(rober.cpp smoothdae "${rober_at_the_end}")
add_example(rober.c smoothdae "${rober_at_the_end}")
add_example(heat.cpp smoothdae "t = 0\\.1, order ., middle = 0\\.3727[01]")  # exp(-pi^2 / 10)
add_example(controllers.cpp smoothdae "${one_over_e}.*${one_over_e}.*${one_over_e}")
add_example(bounce.cpp smoothdae "bounce 3 at t = 1\\.7519")  # (1 + 2 * 0.8 + 2 * 0.64) sqrt(2 / g)
add_example(pendulum.cpp smoothdae "tension = 11\\.848")  # g cos + v^2
add_example(replay.cpp smoothdae "dy/dp = -0\\.3678[78]")  # -1 / e
# s + log s = 0, so s is the omega constant, and both derivatives are s / (1 + s) in size.
add_example(autodiff.cpp smoothdae "s = 0\\.567143, ds/dv = -0\\.361896, d.log s./dk = 0\\.361896")
# The same s. The derivatives of its logarithm are -1, s and 2, over 1 + s.
add_example(reverse.cpp smoothdae "d/dv = -0\\.63810[0-9], d/dk = 0\\.36189[0-9], d/ds0 = 1\\.2762")
if(TARGET smoothdae_ipopt)
  add_example(control.cpp smoothdae "converged.objective (4|4\\.0000[0-9]|3\\.9999[0-9]),")  # 4 / (9 l)
  target_link_libraries(example_control_cpp PRIVATE smoothdae_ipopt)
endif()
add_example(reduce.cpp smoothdae "of index 3: tension.*bottom: (3|3\\.0000[0-9]|2\\.9999[0-9])\n")
add_example(orbit.cpp smoothdae "distance (1\\.8|1\\.8000[0-9]|1\\.7999[0-9])\n")  # 1 + e
add_example(troubles.cpp smoothdae
  "do not satisfy.*discontinuity.*blow up.*NaN.*not determine.*too high.*current .y.1.. limited.*say -1")
add_example(fit.cpp smoothdae "converged.*k1 +0\\.70.*k2 +0\\.20")
add_example(fit.c smoothdae "converged.*k1 +0\\.70.*k2 +0\\.20")
add_example(ensemble.cpp smoothdae "p = 1: y\\(1\\) = ${one_over_e}")
add_example(ensemble.c smoothdae "p = 1: y\\(1\\) = ${one_over_e}")
if(SMOOTHDAE_HAS_KLU)
  add_example(plate.cpp smoothdae "12801 entries, [1-4][0-9][0-9] calls, middle = 0\\.372[78]")  # exp(-pi^2 / 10)
  add_example(chain.c smoothdae "1999 entries, y\\[1\\] = ${one_over_e}")
endif()
add_example(sensitivities.c smoothdae "dy/dp = -0\\.3679, dy/dy0 = 0\\.3679, dq/dp = -0\\.2642, dq/dy0 = 0\\.6321")  # 2 / e - 1
# -1 / e^2, and 5 / (8 e^4) - 1 / 8.
add_example(sensitivities.cpp smoothdae "of z: -0\\.1353[0-9]*, of the integral: -0\\.1135")
# 3 (1 - 1 / e^2) / 2, its derivative 9 / (4 e^2) - 3 / 4, and then (1 / e - 0.4)^2.
add_example(gradient.cpp smoothdae "1\\.29[67][0-9]*: d/da = -0\\.445[45].*0\\.001031")
add_example(gradient.c smoothdae "dG/dp = -0\\.2642, dG/dy0 = 0\\.6321")  # 2 / e - 1
add_example(resume.cpp smoothdae "y\\(1\\) = ${one_over_e}")
add_example(remesh.cpp smoothdae "middle = 0\\.3727[01]")  # exp(-pi^2 / 10)
add_example(doses.cpp smoothdae "amount 34\\.59[0-9]*, by the lag 6\\.86[0-9]*, by the size 0\\.3459")
add_example(jumps.cpp smoothdae "t = 1\\.7519[0-9]*, dt/dp = 2\\.3479")
add_example(bounce.c smoothdae "t = 1\\.7519, dt/dp = 2\\.3479")  # (2 + 4 * 0.8) sqrt(2 / g)
add_example(step_rule.c smoothdae "y\\(1\\) = ${one_over_e}")

foreach(library daspk2 daspk31)
  add_program(resume_${library} "${drivers}/resume.c" ${library})
  foreach(controller h211b classic)
    set(name drivers.resume.${library}.${controller})
    add_test(NAME ${name}
             COMMAND "${same_output}" $<TARGET_FILE:resume_${library}> save load ${name}.txt)
    set_tests_properties(${name} PROPERTIES ENVIRONMENT SMOOTHDAE_CONTROLLER=${controller})
  endforeach()
endforeach()

set(fortran_compiler "")
if(CMAKE_Fortran_COMPILER)
  set(fortran_compiler "${CMAKE_Fortran_COMPILER}")
  add_example(rober.f daspk2 "${rober_at_the_end}")
  # (1 - 1 / e) times 3 / 2, its derivative by p, and 1 / 2; then 6 / e, 0 and 2 / e.
  add_example(sensitivities.f daspk31 "0\\.9482 +-0\\.1982 +0\\.3161\n.*2\\.2073 +-?0\\.0000 +0\\.7358")
  add_application(heat2d band banded ilut ilutp)
  add_application(foodweb band banded blocks groups ilut ilutp)
  add_driver(hires20.f daspk2)
  add_driver(own_weights.f90 daspk2)
  add_driver(own_norm.f dassl)
  add_driver(own_norm.f dassl_static)
  add_test(NAME drivers.own_norm.stops COMMAND driver_own_norm_f_dassl ignore)
  set_tests_properties(drivers.own_norm.stops PROPERTIES
    PASS_REGULAR_EXPRESSION "-998" FAIL_REGULAR_EXPRESSION "WENT ON")
  add_driver(hires20.f daspk2_static)
  add_driver(heat31.f daspk31)
  add_driver(own_routines.f90 daspk2)
  add_driver(own_routines.f90 daspk2_static)
  add_program(message_formats "${drivers}/message_formats.f90" daspk2)
  add_test(NAME drivers.message_formats
           COMMAND "${same_output}" $<TARGET_FILE:message_formats> library formats)
endif()

if(SMOOTHDAE_HAS_FORTRAN)  # These use the modules.
  add_example(roots.f90 daskr "root at +0\\.6931[45][0-9]* +-1")  # log 2
  add_driver(modules.f90 daspk31)
endif()

if(TARGET smoothdae-kernels)  # Only that it runs: times belong to the benchmark.
  add_test(NAME kernels.benchmark_runs COMMAND smoothdae-kernels --benchmark_min_time=0.0001)
  set_tests_properties(kernels.benchmark_runs PROPERTIES FAIL_REGULAR_EXPRESSION "ERROR")
endif()

add_subdirectory(fortran_compat)
add_subdirectory(support)
add_subdirectory(peers)
add_subdirectory(ranks)
add_subdirectory(promises)

# ---- The layers, the docs and the package ----

function(add_check_of_layers name root)
  add_test(NAME layers.${name} COMMAND "${CMAKE_COMMAND}" "-DROOT=${root}"
                                       -P "${CMAKE_CURRENT_SOURCE_DIR}/layers/check_includes.cmake")
endfunction()
add_check_of_layers(are_kept "${PROJECT_SOURCE_DIR}")

set(upside_down "${CMAKE_CURRENT_BINARY_DIR}/upside_down")
file(WRITE "${upside_down}/src/linear/lu.hpp" "#include \"method/bdf/history.hpp\"\n")
file(WRITE "${upside_down}/src/method/bdf/history.hpp" "")
add_check_of_layers(a_breach_is_found "${upside_down}")
set_tests_properties(layers.a_breach_is_found PROPERTIES
  PASS_REGULAR_EXPRESSION "src/linear/lu.hpp must not include src/method/bdf/history.hpp")

add_test(NAME docs.quoted_code
         COMMAND "${CMAKE_COMMAND}" "-DROOT=${PROJECT_SOURCE_DIR}"
                 -P "${CMAKE_CURRENT_SOURCE_DIR}/docs/quoted_code.cmake")

set(compilers "CC=${CMAKE_C_COMPILER}" "CXX=${CMAKE_CXX_COMPILER}" "FC=${fortran_compiler}")
set(ways subproject)
if(SMOOTHDAE_INSTALL)
  list(APPEND ways installed packaged)
endif()
foreach(way ${ways})
  add_test(NAME package.${way}
           COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/package/use_package.sh" ${way}
                   "${PROJECT_SOURCE_DIR}" "${PROJECT_BINARY_DIR}")
  set_tests_properties(package.${way} PROPERTIES ENVIRONMENT "${compilers}" LABELS package)
endforeach()

set(foreign_libraries lapack64)
if(TARGET smoothdae_petsc)
  list(APPEND foreign_libraries petsc)
endif()
foreach(library ${foreign_libraries})
  add_test(NAME package.refuses.${library}
           COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/package/foreign_libraries.sh" ${library}
                   "${PROJECT_SOURCE_DIR}")
  set_tests_properties(package.refuses.${library} PROPERTIES
    ENVIRONMENT "${compilers}" LABELS package)
endforeach()

set(tests_summary "yes")
if(NOT CMAKE_Fortran_COMPILER)
  string(APPEND tests_summary ", but for the Fortran drivers (no compiler)")
endif()
if(NOT rapidcheck_FOUND)
  string(APPEND tests_summary ", but for the property tests (no RapidCheck)")
endif()
if(NOT TARGET smoothdae_petsc)
  string(APPEND tests_summary ", but for those that need MPI or PETSc")
endif()
if(NOT found_octave)
  string(APPEND tests_summary ", but for the comparison with DASPK (no GNU Octave)")
endif()
set(tests_summary "${tests_summary}" PARENT_SCOPE)
