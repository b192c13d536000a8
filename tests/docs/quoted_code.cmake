# Fails unless every block of C, C++, Fortran or CMake in the README and the docs stands, word for
# word, in a file of docs/examples. Usage: cmake -DROOT=<source folder> -P quoted_code.cmake
cmake_minimum_required(VERSION 3.21)

file(GLOB_RECURSE example_files "${ROOT}/docs/examples/*")
set(examples "")
foreach(file ${example_files})
  file(READ "${file}" text)
  string(APPEND examples "${text}")
endforeach()
string(REGEX REPLACE "\n +" "\n" examples "\n${examples}")  # A quote may drop its indentation.

file(GLOB pages "${ROOT}/README.md" "${ROOT}/docs/*.md")
set(blocks 0)
foreach(page ${pages})
  file(READ "${page}" rest)
  while(rest MATCHES "```(c|cpp|fortran|cmake)(\n[^`]*)```(.*)")
    set(rest "${CMAKE_MATCH_3}")
    string(REGEX REPLACE "\n +" "\n" block "${CMAKE_MATCH_2}")
    string(FIND "${examples}" "${block}" place)
    if(place EQUAL -1)
      message(SEND_ERROR "${page} quotes code that no example holds:${block}")
    endif()
    math(EXPR blocks "${blocks} + 1")
  endwhile()
endforeach()
if(blocks EQUAL 0)
  message(FATAL_ERROR "No quoted code was found under ${ROOT}")
endif()
