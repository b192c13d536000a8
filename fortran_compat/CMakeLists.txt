add_subdirectory(fallback)
add_subdirectory(support)

# The driver that all the entry points share.
smoothdae_add_objects(smoothdae_legacy
  controller_choice.cpp
  driver.cpp
  idid.cpp
  initial_values.cpp
  input_checks.cpp
  legacy_model.cpp
  lengths.cpp
  messages.cpp
  ranks.cpp
  start_repair.cpp
  step_watch.cpp
  trace_file.cpp
  work_arrays.cpp
  workspace_cache.cpp)

smoothdae_add_objects(smoothdae_daspk2_family daspk2_family.cpp)
smoothdae_add_objects(smoothdae_dassl_family dassl_family.cpp)
smoothdae_add_objects(smoothdae_daspk31
  adjoint/ad_djacilu.cpp
  adjoint/adjoint_checks.cpp
  adjoint/adjoint_lengths.cpp
  adjoint/adjoint_model.cpp
  adjoint/adjoint_options.cpp
  adjoint/adjoint_problem.cpp
  adjoint/ddaspkadjoint.cpp
  adjoint/ddresad.cpp
  adjoint/forward_sweep.cpp
  adjoint/objectives.cpp
  adjoint/paused_problems.cpp
  adjoint/products.cpp
  adjoint/statistics_chain.cpp
  adjoint/tolerances.cpp
  adjoint/transposed_solver.cpp
  daspk31.cpp
  daspk31_dialect.cpp
  daspk31_lengths.cpp
  daspk31_matrices.cpp
  daspk31_residuals.cpp
  daspk31_routines.cpp
  daspk31_seeds.cpp
  dsensd.cpp
  sparse_vectors.cpp)
target_include_directories(smoothdae_daspk31 PRIVATE "${CMAKE_CURRENT_SOURCE_DIR}")
smoothdae_compile_by_folder(smoothdae_legacy EXCEPT controller_choice.cpp)
# In a static link a program may bring its own copy of a routine, which then needs a file to itself.
smoothdae_compile_by_folder(smoothdae_daspk31 EXCEPT
  adjoint/ad_djacilu.cpp adjoint/ddaspkadjoint.cpp adjoint/ddresad.cpp daspk31.cpp dsensd.cpp)
foreach(solver daspk2 daskr dassl dasrt)
  smoothdae_add_objects(smoothdae_${solver} ${solver}.cpp)
endforeach()

function(add_legacy_library name original)
  smoothdae_add_library(${name} LEGACY
    DESCRIPTION "smoothdae behind the interface of ${original}"
    OBJECTS smoothdae_${name} ${ARGN} smoothdae_legacy smoothdae_support
            smoothdae_support_of_solvers smoothdae_core
    EXPORTS "${CMAKE_CURRENT_SOURCE_DIR}/exports.map")
  if(SMOOTHDAE_HAS_FORTRAN)
    foreach(target ${name} ${name}_static)
      add_dependencies(${target} smoothdae_modules)
      target_include_directories(${target} INTERFACE
        "$<BUILD_INTERFACE:${module_directory}>" "$<INSTALL_INTERFACE:${installed_modules}>")
    endforeach()
  endif()
endfunction()

# A compiled module suits only the compiler that made it, so the sources are installed too.
set(modules smoothdae.f90 smoothdae_daspk31.f90)
set(module_directory "${CMAKE_CURRENT_BINARY_DIR}/modules")
set(installed_modules "${CMAKE_INSTALL_INCLUDEDIR}/${SMOOTHDAE_MODULE_FOLDER}")
if(SMOOTHDAE_HAS_FORTRAN)
  add_library(smoothdae_modules OBJECT ${modules})
  smoothdae_compile_options(smoothdae_modules)
  set_target_properties(smoothdae_modules PROPERTIES Fortran_MODULE_DIRECTORY "${module_directory}")
endif()

add_legacy_library(daspk2 "DASPK 2.0" smoothdae_daspk2_family smoothdae_support_20)
add_legacy_library(daspk31 "DASPK 3.0 and 3.1" smoothdae_support_31)
add_legacy_library(daskr "DASKR" smoothdae_daspk2_family smoothdae_support_20)
add_legacy_library(dassl "DASSL" smoothdae_dassl_family)
add_legacy_library(dasrt "DASRT" smoothdae_dassl_family)

# Without a version script it would export support routines that its hosts have their own of.
if(SMOOTHDAE_HAS_VERSION_SCRIPTS)
  smoothdae_add_objects(smoothdae_preloaded_daspk2 preloaded_daspk2.cpp)
  add_library(daspk_preload SHARED)
  target_link_libraries(daspk_preload PRIVATE
    smoothdae_preloaded_daspk2 smoothdae_daskr smoothdae_dassl smoothdae_dasrt smoothdae_daspk2_family
    smoothdae_dassl_family smoothdae_legacy smoothdae_support_of_solvers smoothdae_support_plain
    smoothdae_core LAPACK::LAPACK ${CMAKE_DL_LIBS})
  set(preload_exports "${CMAKE_CURRENT_SOURCE_DIR}/preload.map")
  target_link_options(daspk_preload PRIVATE "LINKER:--version-script=${preload_exports}")
  set_target_properties(daspk_preload PROPERTIES LINKER_LANGUAGE CXX LINK_DEPENDS "${preload_exports}")
endif()

if(SMOOTHDAE_INSTALL)
  install(FILES ${modules} DESTINATION "${installed_modules}")
  if(SMOOTHDAE_HAS_FORTRAN)
    install(DIRECTORY "${module_directory}/" DESTINATION "${installed_modules}")
  endif()
  if(TARGET daspk_preload)
    install(TARGETS daspk_preload)
  endif()
endif()
