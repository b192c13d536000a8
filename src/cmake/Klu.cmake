# Looks for SuiteSparse's KLU, whose releases before 6 come without files for CMake or pkg-config.
# Sets SMOOTHDAE_HAS_KLU, SMOOTHDAE_KLU_INCLUDE_DIR, SMOOTHDAE_KLU_LIBRARIES and klu_summary.

set(SMOOTHDAE_HAS_KLU OFF)
set(klu_summary "no (SMOOTHDAE_KLU is off)")
if(NOT SMOOTHDAE_KLU)
  return()
endif()

set(klu_summary "no (needs SuiteSparse's KLU)")
find_path(SMOOTHDAE_KLU_INCLUDE_DIR klu.h PATH_SUFFIXES suitesparse)
mark_as_advanced(SMOOTHDAE_KLU_INCLUDE_DIR)
if(NOT SMOOTHDAE_KLU_INCLUDE_DIR)
  return()
endif()

# A static link needs all of these, in this order.
set(SMOOTHDAE_KLU_LIBRARIES "")
foreach(library klu amd colamd btf suitesparseconfig)
  find_library(SMOOTHDAE_${library} ${library})
  mark_as_advanced(SMOOTHDAE_${library})
  if(NOT SMOOTHDAE_${library})
    return()
  endif()
  list(APPEND SMOOTHDAE_KLU_LIBRARIES "${SMOOTHDAE_${library}}")
endforeach()

set(SMOOTHDAE_HAS_KLU ON)
set(klu_summary "yes, by ${SMOOTHDAE_klu}")
