# Looks for ADOL-C, and if it is found makes smoothdae::reverse, which adds what
# smoothdae/reverse.hpp needs. No library of ours links it, so the installed package reads this file
# too, and looks on the user's machine.

find_path(SMOOTHDAE_ADOLC_INCLUDE_DIR adolc/adouble.h)
find_library(SMOOTHDAE_ADOLC_LIBRARY adolc)
mark_as_advanced(SMOOTHDAE_ADOLC_INCLUDE_DIR SMOOTHDAE_ADOLC_LIBRARY)
if(SMOOTHDAE_ADOLC_INCLUDE_DIR AND SMOOTHDAE_ADOLC_LIBRARY AND NOT TARGET smoothdae::reverse)
  add_library(smoothdae::reverse INTERFACE IMPORTED GLOBAL)
  target_include_directories(smoothdae::reverse INTERFACE "${SMOOTHDAE_ADOLC_INCLUDE_DIR}")
  target_link_libraries(smoothdae::reverse INTERFACE "${SMOOTHDAE_ADOLC_LIBRARY}")
endif()
