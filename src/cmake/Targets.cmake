# How this project compiles its code, and makes its libraries.

include(CheckLinkerFlag)

check_linker_flag(CXX "LINKER:--version-script=${PROJECT_SOURCE_DIR}/src/exports.map"
                  SMOOTHDAE_HAS_VERSION_SCRIPTS)

# A C or Fortran program that links a static library must be given the C++ run-time.
set(SMOOTHDAE_CXX_RUNTIME ${CMAKE_CXX_IMPLICIT_LINK_LIBRARIES})
list(FILTER SMOOTHDAE_CXX_RUNTIME INCLUDE REGEX "^(stdc\\+\\+|c\\+\\+|m)$")
list(REMOVE_DUPLICATES SMOOTHDAE_CXX_RUNTIME)

# Likewise a C or C++ program must be given the Fortran run-time: what that compiler alone links.
set(SMOOTHDAE_FORTRAN_RUNTIME "")
if(SMOOTHDAE_HAS_FORTRAN)
  set(libraries ${CMAKE_Fortran_IMPLICIT_LINK_LIBRARIES})
  set(directories ${CMAKE_Fortran_IMPLICIT_LINK_DIRECTORIES})
  list(REMOVE_ITEM libraries ${CMAKE_CXX_IMPLICIT_LINK_LIBRARIES})
  list(REMOVE_ITEM directories ${CMAKE_CXX_IMPLICIT_LINK_DIRECTORIES})
  list(TRANSFORM directories PREPEND "-L")
  find_package(Threads REQUIRED)  # Messages are written by a thread of their own.
  set(SMOOTHDAE_FORTRAN_RUNTIME ${directories} ${libraries} ${CMAKE_THREAD_LIBS_INIT})
  list(REMOVE_DUPLICATES SMOOTHDAE_FORTRAN_RUNTIME)
endif()

# The language level and the warnings, for every target of ours.
function(smoothdae_compile_options target)
  set_target_properties(${target} PROPERTIES
    CXX_STANDARD 20 CXX_STANDARD_REQUIRED ON CXX_EXTENSIONS OFF)
  if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
    # Without fused multiply-adds our arithmetic is the same on every processor.
    set(flags
      -ffp-contract=off -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wsign-conversion
      -Wold-style-cast -Wcast-qual -Wdouble-promotion -Woverloaded-virtual -Wimplicit-fallthrough
      $<$<BOOL:${SMOOTHDAE_WERROR}>:-Werror>)
    target_compile_options(${target} PRIVATE "$<$<COMPILE_LANGUAGE:CXX>:${flags}>")
  endif()
  if(CMAKE_Fortran_COMPILER_ID STREQUAL "GNU")
    set(flags -std=f2008 -Wall -Wextra $<$<BOOL:${SMOOTHDAE_WERROR}>:-Werror>)
    target_compile_options(${target} PRIVATE "$<$<COMPILE_LANGUAGE:Fortran>:${flags}>")
  endif()
  # GCC collects its garbage from 128 MB on, which costs a tenth of the time of a large unit.
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND SMOOTHDAE_UNITY_BUILD)
    target_compile_options(${target} PRIVATE
      $<$<COMPILE_LANGUAGE:CXX>:--param=ggc-min-heapsize=800000>)
  endif()
  # GCC 12 sees overlapping or endless copies in every "text" + std::string (its bug 105329).
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION MATCHES "^12\\.")
    target_compile_options(${target} PRIVATE
      "$<$<COMPILE_LANGUAGE:CXX>:-Wno-restrict;-Wno-stringop-overflow;-Wno-array-bounds>")
  endif()
endfunction()

# smoothdae_compile_by_folder(target [EXCEPT files...])
#
# Compiles the target's C++ files of each folder as one, unless they have a UNITY_GROUP already. Most
# of a file's time goes into the standard headers and their templates, which then serve many. So
# the names in the anonymous namespaces of one folder must differ.
function(smoothdae_compile_by_folder target)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "EXCEPT")
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  get_property(sources TARGET ${target} PROPERTY SOURCES)
  list(FILTER sources INCLUDE REGEX "\\.cpp$")
  list(REMOVE_ITEM sources "" ${arg_EXCEPT})
  foreach(source ${sources})
    get_property(group SOURCE ${source} PROPERTY UNITY_GROUP)
    if(SMOOTHDAE_UNITY_BUILD AND NOT group AND NOT IS_ABSOLUTE ${source})
      cmake_path(GET source PARENT_PATH folder)
      string(MAKE_C_IDENTIFIER "of_${folder}" group)
      set_property(SOURCE ${source} PROPERTY UNITY_GROUP ${group})
    endif()
  endforeach()
endfunction()

# smoothdae_precompile_headers(target owner headers...)
#
# They are compiled once, for the owner, so all that share them must have its options.
function(smoothdae_precompile_headers target owner)
  if(SMOOTHDAE_UNITY_BUILD AND target STREQUAL owner)
    list(TRANSFORM ARGN REPLACE "<(.+)>" "$<$<COMPILE_LANGUAGE:CXX>:<\\1$<ANGLE-R>>")
    target_precompile_headers(${target} PRIVATE ${ARGN})
  elseif(SMOOTHDAE_UNITY_BUILD)
    target_precompile_headers(${target} REUSE_FROM ${owner})
  endif()
endfunction()

# Code that is compiled once and goes into several libraries, shared and static.
function(smoothdae_add_objects target)
  add_library(${target} OBJECT ${ARGN})
  smoothdae_compile_options(${target})
  set_target_properties(${target} PROPERTIES
    POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)
  target_include_directories(${target} PRIVATE
    "${PROJECT_SOURCE_DIR}/include" "${PROJECT_SOURCE_DIR}/src" "${CMAKE_CURRENT_SOURCE_DIR}")
  if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
    # The first makes a square root one instruction. For the second see base/lanes.hpp.
    target_compile_options(${target} PRIVATE "$<$<COMPILE_LANGUAGE:CXX>:-fno-math-errno;-Wno-psabi>")
  endif()
  smoothdae_precompile_headers(${target} smoothdae_geometric
    <algorithm> <array> <cmath> <functional> <memory> <numeric> <optional> <span> <stdexcept>
    <string> <variant> <vector>)
endfunction()

# smoothdae_add_library(name DESCRIPTION text OBJECTS targets... EXPORTS map
#                       [LEGACY | ADAPTER] [HEADERS files...]
#                       [COMPILE_FLAGS flags...] [LINK_LIBRARIES files...])
#
# Makes libname.so as smoothdae::name and libname.a as smoothdae::name_static. Each holds its own
# copy of the core, so that it alone is the whole link line. Objects that need a further run-time
# name it in their property SMOOTHDAE_RUNTIME.
#
# The users of a LEGACY library are given BLAS too. An ADAPTER has no core, and brings libsmoothdae
# along. HEADERS are those that are of no use without it. The flags and libraries are those that its
# users need too, for its pkg-config file.
function(smoothdae_add_library name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "LEGACY;ADAPTER" "DESCRIPTION;EXPORTS"
                        "OBJECTS;HEADERS;COMPILE_FLAGS;LINK_LIBRARIES")
  set(runtime "")
  foreach(objects ${arg_OBJECTS})
    get_property(libraries TARGET ${objects} PROPERTY SMOOTHDAE_RUNTIME)
    list(APPEND runtime ${libraries})
  endforeach()
  list(TRANSFORM arg_OBJECTS REPLACE "(.+)" "$<TARGET_OBJECTS:\\1>")
  add_library(${name} SHARED ${arg_OBJECTS})
  add_library(${name}_static STATIC ${arg_OBJECTS})
  foreach(target ${name} ${name}_static)
    add_library(smoothdae::${target} ALIAS ${target})
    set_target_properties(${target} PROPERTIES OUTPUT_NAME ${name} LINKER_LANGUAGE CXX)
    target_link_libraries(${target} PRIVATE LAPACK::LAPACK ${runtime})
    if(arg_LEGACY)
      target_link_libraries(${target} INTERFACE BLAS::BLAS)
    endif()
  endforeach()
  target_link_libraries(${name}_static PRIVATE ${SMOOTHDAE_CXX_RUNTIME})
  set_target_properties(${name} PROPERTIES
    VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR} LINK_DEPENDS "${arg_EXPORTS}")
  if(arg_ADAPTER)
    target_link_libraries(${name} PUBLIC smoothdae)
    target_link_libraries(${name}_static PUBLIC smoothdae_static)
    set_target_properties(${name} PROPERTIES INSTALL_RPATH "$ORIGIN")
  endif()
  if(SMOOTHDAE_HAS_VERSION_SCRIPTS)
    target_link_options(${name} PRIVATE "LINKER:--version-script=${arg_EXPORTS}")
  endif()
  if(SMOOTHDAE_INSTALL)
    install(TARGETS ${name} ${name}_static EXPORT smoothdaeTargets)
    smoothdae_install_headers(${arg_HEADERS})
    smoothdae_install_pkg_config(${name} "${arg_DESCRIPTION}" ${arg_LEGACY} ${arg_ADAPTER}
                                 "${runtime}" "${arg_COMPILE_FLAGS}" "${arg_LINK_LIBRARIES}")
  endif()
endfunction()
