# Finds BLAS and LAPACK, and refuses those whose integers have 64 bits. We pass them `int`, as the
# legacy programs that are given the same BLAS do.

find_package(BLAS REQUIRED)
find_package(LAPACK REQUIRED)

# A library's name need not say which kind it is, so a program asks it.
function(smoothdae_check_lapack_integers)
  if(CMAKE_CROSSCOMPILING AND NOT CMAKE_CROSSCOMPILING_EMULATOR)
    return()
  endif()
  if("${SMOOTHDAE_CHECKED_LAPACK}" STREQUAL "${LAPACK_LIBRARIES}")
    return()
  endif()
  try_run(SMOOTHDAE_LAPACK_PROBE is_built "${PROJECT_BINARY_DIR}/lapack_probe"
          "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/lapack_probe.cpp"
          LINK_LIBRARIES LAPACK::LAPACK RUN_OUTPUT_VARIABLE answer)
  if(answer MATCHES "64-bit")
    message(FATAL_ERROR
      "This LAPACK has 64-bit integers (ILP64), but smoothdae needs the usual 32-bit ones: "
      "${LAPACK_LIBRARIES}\nChoose another, with BLA_VENDOR or with BLAS_LIBRARIES and "
      "LAPACK_LIBRARIES, and leave BLA_SIZEOF_INTEGER unset.")
  endif()
  if(NOT answer MATCHES "32-bit")
    message(WARNING "A program with this LAPACK does not run, so the width of its integers is "
                    "unknown. smoothdae needs 32 bits: ${LAPACK_LIBRARIES}\n${answer}")
    return()
  endif()
  set(SMOOTHDAE_CHECKED_LAPACK "${LAPACK_LIBRARIES}" CACHE INTERNAL "")
endfunction()
smoothdae_check_lapack_integers()
