# The routines are called as DASPK 2.0 has them. The drivers cover the forms of 3.1.
add_suite(support
  SOURCES linpack_test.cpp messages_test.cpp preconditioners_test.cpp
  LIBRARIES smoothdae::daspk2 LAPACK::LAPACK)
target_include_directories(support_tests PRIVATE
  "${PROJECT_SOURCE_DIR}/include" "${PROJECT_SOURCE_DIR}/fortran_compat")

if(NOT CMAKE_Fortran_COMPILER)
  return()
endif()

set(drivers "${CMAKE_CURRENT_SOURCE_DIR}/drivers")
add_driver(forms31.f90 daspk31)
add_driver(own_copies.f90 daspk2)
add_driver(own_copies.f90 daspk2_static)

if(SMOOTHDAE_HAS_FORTRAN)
  add_driver(units.f90 daspk2)
  add_program(inside_write "${drivers}/inside_write.f90" daspk2)
  add_test(NAME drivers.inside_write COMMAND inside_write)
  set_tests_properties(drivers.inside_write PROPERTIES
    TIMEOUT 30 PASS_REGULAR_EXPRESSION "^before\n first\nafter\nvalue 7\n second\n third\n$")
endif()
