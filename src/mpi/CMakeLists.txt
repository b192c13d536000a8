# Looks for MPI and PETSc. Each that is found gets a small library of its own, so that libsmoothdae
# depends on neither. Sets mpi_summary and petsc_summary.

set(mpi_summary "no (SMOOTHDAE_MPI is off)" PARENT_SCOPE)
set(petsc_summary "no (needs MPI)" PARENT_SCOPE)
if(NOT SMOOTHDAE_MPI)
  return()
endif()
set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI QUIET COMPONENTS CXX)
set(mpi_summary "no (needs an MPI library)" PARENT_SCOPE)
if(NOT MPI_CXX_FOUND)
  return()
endif()

# smoothdae_add_adapter(name DESCRIPTION text INCLUDES folders... LIBRARIES files... SOURCES files...)
#
# Its headers include those of the other library, so its users are given that too.
function(smoothdae_add_adapter name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "DESCRIPTION" "INCLUDES;LIBRARIES;SOURCES")
  set(objects smoothdae_${name}_objects)
  smoothdae_add_objects(${objects} ${arg_SOURCES})
  target_include_directories(${objects} SYSTEM PRIVATE ${arg_INCLUDES})
  target_compile_definitions(${objects} PRIVATE ${MPI_CXX_COMPILE_DEFINITIONS})
  set_property(TARGET ${objects} PROPERTY SMOOTHDAE_RUNTIME ${arg_LIBRARIES})
  list(TRANSFORM arg_INCLUDES PREPEND -I OUTPUT_VARIABLE flags)
  list(TRANSFORM MPI_CXX_COMPILE_DEFINITIONS PREPEND -D OUTPUT_VARIABLE definitions)
  list(APPEND flags ${definitions})
  smoothdae_add_library(smoothdae_${name} ADAPTER
    DESCRIPTION "${arg_DESCRIPTION}"
    OBJECTS ${objects}
    HEADERS ${name}.h ${name}.hpp
    COMPILE_FLAGS ${flags}
    LINK_LIBRARIES ${arg_LIBRARIES}
    EXPORTS "${PROJECT_SOURCE_DIR}/src/exports.map")
  foreach(suffix "" _static)
    set(target smoothdae_${name}${suffix})
    target_include_directories(${target} SYSTEM INTERFACE ${arg_INCLUDES})
    target_compile_definitions(${target} INTERFACE ${MPI_CXX_COMPILE_DEFINITIONS})
    target_link_libraries(${target} INTERFACE ${arg_LIBRARIES})
  endforeach()
endfunction()

smoothdae_add_adapter(mpi DESCRIPTION "Ranks for smoothdae by MPI"
  INCLUDES ${MPI_CXX_INCLUDE_DIRS} LIBRARIES ${MPI_CXX_LIBRARIES} SOURCES mpi.cpp)
set(mpi_summary "yes, by ${MPI_CXX_LIBRARIES}" PARENT_SCOPE)

set(petsc_summary "no (SMOOTHDAE_PETSC is off)" PARENT_SCOPE)
if(NOT SMOOTHDAE_PETSC)
  return()
endif()
set(petsc_summary "no (needs pkg-config and PETSc 3.15, with real doubles)" PARENT_SCOPE)
find_package(PkgConfig QUIET)
if(PKG_CONFIG_FOUND)
  pkg_check_modules(SMOOTHDAE_PETSC_PACKAGE QUIET PETSc>=3.15)
endif()
if(NOT SMOOTHDAE_PETSC_PACKAGE_FOUND)
  return()
endif()
find_file(SMOOTHDAE_PETSC_CONFIG petscconf.h HINTS ${SMOOTHDAE_PETSC_PACKAGE_INCLUDE_DIRS})
mark_as_advanced(SMOOTHDAE_PETSC_CONFIG)
if(NOT SMOOTHDAE_PETSC_CONFIG)
  return()
endif()
file(STRINGS "${SMOOTHDAE_PETSC_CONFIG}" scalars REGEX "define PETSC_USE_(REAL_DOUBLE|COMPLEX) ")
if(NOT scalars MATCHES "DOUBLE" OR scalars MATCHES "COMPLEX")
  return()
endif()

# PETSc's header refuses any mpi.h but that of the MPI which it was built with. Ours is looked for
# first, since PETSc's folders may lead to its own.
set(includes ${MPI_CXX_INCLUDE_DIRS} ${SMOOTHDAE_PETSC_PACKAGE_INCLUDE_DIRS})
if(NOT "${includes}" STREQUAL "${SMOOTHDAE_CHECKED_PETSC}")
  unset(SMOOTHDAE_PETSC_SUITS_MPI CACHE)
  set(SMOOTHDAE_CHECKED_PETSC "${includes}" CACHE INTERNAL "")
endif()
include(CheckIncludeFileCXX)
set(CMAKE_REQUIRED_INCLUDES ${includes})
list(TRANSFORM MPI_CXX_COMPILE_DEFINITIONS PREPEND -D OUTPUT_VARIABLE CMAKE_REQUIRED_DEFINITIONS)
set(CMAKE_REQUIRED_LIBRARIES ${SMOOTHDAE_PETSC_PACKAGE_LINK_LIBRARIES} ${MPI_CXX_LIBRARIES})
set(CMAKE_REQUIRED_QUIET ON)
check_include_file_cxx(petscsys.h SMOOTHDAE_PETSC_SUITS_MPI)
if(NOT SMOOTHDAE_PETSC_SUITS_MPI)
  set(petsc_summary "no (it does not compile with this MPI, so it may be built for another)"
      PARENT_SCOPE)
  return()
endif()

smoothdae_add_adapter(petsc DESCRIPTION "PETSc's KSP as a linear solver for smoothdae"
  INCLUDES ${includes}
  LIBRARIES ${SMOOTHDAE_PETSC_PACKAGE_LINK_LIBRARIES} ${MPI_CXX_LIBRARIES}
  SOURCES petsc.cpp)
set(petsc_summary "yes, version ${SMOOTHDAE_PETSC_PACKAGE_VERSION}" PARENT_SCOPE)
