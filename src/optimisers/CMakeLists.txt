# Looks for Ipopt and NLopt. Each that is found gets a small library of its own, so that
# libsmoothdae depends on neither. Sets ipopt_summary and slsqp_summary.

# smoothdae_add_optimiser(name PACKAGE text HEADER file SUFFIXES folders... LIBRARY name
#                         SOURCES files...)
function(smoothdae_add_optimiser name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "PACKAGE;HEADER;LIBRARY" "SUFFIXES;SOURCES")
  string(TOUPPER "SMOOTHDAE_${arg_PACKAGE}" option)
  set(${name}_summary "no (${option} is off)" PARENT_SCOPE)
  if(NOT ${option})
    return()
  endif()
  find_path(${option}_INCLUDE_DIR ${arg_HEADER} PATH_SUFFIXES ${arg_SUFFIXES})
  find_library(${option}_LIBRARY ${arg_LIBRARY})
  mark_as_advanced(${option}_INCLUDE_DIR ${option}_LIBRARY)
  set(${name}_summary "no (needs ${arg_PACKAGE})" PARENT_SCOPE)
  if(NOT ${option}_INCLUDE_DIR OR NOT ${option}_LIBRARY)
    return()
  endif()

  set(objects smoothdae_${name}_objects)
  smoothdae_add_objects(${objects} ${arg_SOURCES})
  target_include_directories(${objects} SYSTEM PRIVATE "${${option}_INCLUDE_DIR}")
  set_property(TARGET ${objects} PROPERTY SMOOTHDAE_RUNTIME "${${option}_LIBRARY}")
  smoothdae_add_library(smoothdae_${name} ADAPTER
    DESCRIPTION "${arg_PACKAGE} as an optimiser for smoothdae"
    OBJECTS ${objects}
    HEADERS optimal/${name}.hpp
    EXPORTS "${PROJECT_SOURCE_DIR}/src/exports.map")
  set(${name}_summary "yes, by ${${option}_LIBRARY}" PARENT_SCOPE)
endfunction()

smoothdae_add_optimiser(ipopt PACKAGE Ipopt HEADER IpTNLP.hpp SUFFIXES coin-or coin LIBRARY ipopt
  SOURCES ipopt.cpp)
if(TARGET smoothdae_ipopt_objects)
  target_compile_definitions(smoothdae_ipopt_objects PRIVATE HAVE_CSTDDEF)  # For Ipopt 3.11.
endif()
smoothdae_add_optimiser(slsqp PACKAGE NLopt HEADER nlopt.h LIBRARY nlopt
  SOURCES multipliers.cpp slsqp.cpp)

set(ipopt_summary "${ipopt_summary}" PARENT_SCOPE)
set(slsqp_summary "${slsqp_summary}" PARENT_SCOPE)
