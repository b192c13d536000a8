# "cpack" in the build folder makes a tarball and, where Debian's tools are, a .deb.

set(CPACK_GENERATOR TGZ)
find_program(SMOOTHDAE_SHLIBDEPS dpkg-shlibdeps)
mark_as_advanced(SMOOTHDAE_SHLIBDEPS)
if(SMOOTHDAE_SHLIBDEPS)
  list(APPEND CPACK_GENERATOR DEB)
endif()

set(CPACK_PACKAGE_VENDOR "the smoothdae authors")
set(CPACK_PACKAGE_CONTACT "${CPACK_PACKAGE_VENDOR}")
set(CPACK_PACKAGE_DESCRIPTION
    "Libraries for C and C++, and replacements for DASPK, DASSL, DASRT and DASKR, against which
Fortran programs relink unchanged. With their headers and the manual.")
set(CPACK_PACKAGE_FILE_NAME
    "smoothdae-${PROJECT_VERSION}-${CMAKE_SYSTEM_NAME}-${CMAKE_SYSTEM_PROCESSOR}")
set(CPACK_RESOURCE_FILE_LICENSE "${PROJECT_SOURCE_DIR}/LICENSE")
set(CPACK_STRIP_FILES ON)
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_SOURCE_GENERATOR TGZ)
set(CPACK_SOURCE_IGNORE_FILES "/\\.git/" "^${PROJECT_SOURCE_DIR}/build[^/]*/" "^${PROJECT_BINARY_DIR}/")

set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION libdevel)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)  # This also makes an installation run ldconfig.
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
# find_package(smoothdae) and the legacy pkg-config files need these.
set(CPACK_DEBIAN_PACKAGE_DEPENDS "libblas-dev, liblapack-dev")
# For --plot, static links with KLU, reverse mode, and the headers of the adapters.
set(CPACK_DEBIAN_PACKAGE_SUGGESTS
    "gnuplot-nox, libsuitesparse-dev, libopenmpi-dev, libpetsc-real-dev")

include(CPack)
