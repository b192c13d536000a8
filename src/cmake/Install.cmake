# What is installed beside the libraries, so that others can find and use them.

include(CMakePackageConfigHelpers)

# Not the include folder itself: pkg-config drops -I/usr/include, where gfortran does not look.
set(SMOOTHDAE_MODULE_FOLDER smoothdae/fortran)

# Turns the paths of libraries into -L and -l flags, which serve static links too.
function(smoothdae_link_flags result)
  set(flags "")
  foreach(library ${ARGN})
    if(library MATCHES "^(.+)/lib([^/]+)\\.(so|a|dylib)$")
      if(NOT CMAKE_MATCH_1 IN_LIST CMAKE_CXX_IMPLICIT_LINK_DIRECTORIES)
        list(APPEND flags "-L${CMAKE_MATCH_1}")
      endif()
      list(APPEND flags "-l${CMAKE_MATCH_2}")
    elseif(library MATCHES "^[-/]")
      list(APPEND flags "${library}")
    elseif(library)
      list(APPEND flags "-l${library}")
    endif()
  endforeach()
  list(JOIN flags " " flags)
  set(${result} "${flags}" PARENT_SCOPE)
endfunction()

function(smoothdae_install_pkg_config name description is_legacy is_adapter runtime
                                      compile_flags public_libraries)
  # A static LAPACK needs the Fortran run-time, and FindLAPACK does not say so.
  foreach(library gfortran quadmath)
    find_library(SMOOTHDAE_${library} ${library} HINTS ${CMAKE_CXX_IMPLICIT_LINK_DIRECTORIES})
    mark_as_advanced(SMOOTHDAE_${library})
  endforeach()
  smoothdae_link_flags(private_flags ${LAPACK_LIBRARIES} ${runtime}
    ${SMOOTHDAE_gfortran} ${SMOOTHDAE_quadmath} ${SMOOTHDAE_CXX_RUNTIME})
  set(includes "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
  if(is_legacy)
    list(APPEND public_libraries ${BLAS_LIBRARIES})
    string(APPEND includes "/${SMOOTHDAE_MODULE_FOLDER}")
  endif()
  smoothdae_link_flags(public_flags ${public_libraries})
  list(JOIN compile_flags " " compile_flags)
  set(requires "")
  if(is_adapter)
    set(requires "smoothdae = ${PROJECT_VERSION}")
  endif()
  # Paths are relative to the file itself, so that the installed tree can be moved.
  file(RELATIVE_PATH include_directory "${CMAKE_INSTALL_FULL_LIBDIR}" "${includes}")
  configure_file("${CMAKE_CURRENT_FUNCTION_LIST_DIR}/library.pc.in" ${name}.pc @ONLY)
  install(FILES "${CMAKE_CURRENT_BINARY_DIR}/${name}.pc"
          DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")
endfunction()

# They are named as in an #include, without "smoothdae/".
function(smoothdae_install_headers)
  foreach(header ${ARGN})
    cmake_path(GET header PARENT_PATH folder)
    install(FILES "${PROJECT_SOURCE_DIR}/include/smoothdae/${header}"
            DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}/smoothdae/${folder}")
  endforeach()
endfunction()

# The headers but those of adapters, the manual, and what find_package(smoothdae) reads.
function(smoothdae_install_package)
  set(destination "${CMAKE_INSTALL_LIBDIR}/cmake/smoothdae")
  install(DIRECTORY "${PROJECT_SOURCE_DIR}/include/" TYPE INCLUDE
          REGEX "/(mpi|petsc|ipopt|slsqp)\\.h(pp)?$" EXCLUDE)
  install(FILES "${PROJECT_SOURCE_DIR}/LICENSE" "${PROJECT_SOURCE_DIR}/README.md" TYPE DOC)
  install(DIRECTORY "${PROJECT_SOURCE_DIR}/docs" TYPE DOC)
  install(EXPORT smoothdaeTargets NAMESPACE smoothdae:: DESTINATION "${destination}")
  write_basic_package_version_file(smoothdaeConfigVersion.cmake COMPATIBILITY SameMajorVersion)
  install(FILES "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/smoothdaeConfig.cmake"
                "${CMAKE_CURRENT_BINARY_DIR}/smoothdaeConfigVersion.cmake"
          DESTINATION "${destination}")
endfunction()
