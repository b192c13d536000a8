# Do-nothing versions of what DASPK 3.1's drivers may name without needing it. They are an archive
# of their own, with a file for each, so that a link takes only those that nothing before it has.
# MPI_ALLREDUCE does nothing only in a program that runs without MPI.
smoothdae_add_objects(smoothdae_fallback
  ad3finalize.cpp ad3initialize.cpp dspsd.cpp dspxsq.cpp ehrpt.cpp mpi_allreduce.cpp xspini.cpp)
target_include_directories(smoothdae_fallback PRIVATE "${PROJECT_SOURCE_DIR}/fortran_compat")

add_library(daspk31_fallback STATIC $<TARGET_OBJECTS:smoothdae_fallback>)
add_library(smoothdae::daspk31_fallback ALIAS daspk31_fallback)
set_target_properties(daspk31_fallback PROPERTIES LINKER_LANGUAGE CXX)
if(SMOOTHDAE_INSTALL)
  install(TARGETS daspk31_fallback EXPORT smoothdaeTargets)
endif()
