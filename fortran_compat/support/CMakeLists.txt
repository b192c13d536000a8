# A program may bring its own copy of any routine or COMMON block. For that to work in a static
# link, each is alone in its file.

smoothdae_add_objects(smoothdae_support_of_solvers
  ddanrm.cpp
  ddawts.cpp
  messages/formats.cpp
  messages/ixsav.cpp
  messages/xermsg.cpp
  messages/xerrwd.cpp
  messages/xerrwv.cpp
  messages/xeruni.cpp
  messages/xgetua.cpp)

# For a library that is preloaded into a program, which need not have a Fortran run-time.
smoothdae_add_objects(smoothdae_support_plain messages/output_plain.cpp)

smoothdae_add_objects(smoothdae_support
  d1mach.cpp
  ddatrp.cpp
  ddwnrm.cpp
  messages/xsetf.cpp
  messages/xsetua.cpp
  messages/xsetun.cpp

  linpack/dgbfa.cpp
  linpack/dgbsl.cpp
  linpack/dgefa.cpp
  linpack/dgesl.cpp
  linpack/elimination.cpp

  ilu/factorisation.cpp
  ilu/harwell_boeing.cpp
  ilu/ordering.cpp
  ilu/sparse_matrix.cpp

  preconditioners/band_sampling.cpp
  preconditioners/banded.cpp
  preconditioners/dbanps.cpp
  preconditioners/dgset2.cpp
  preconditioners/dmset2.cpp
  preconditioners/dpsolilu.cpp
  preconditioners/drbdps.cpp
  preconditioners/drbgps.cpp
  preconditioners/drpre1.cpp
  preconditioners/dspsetup.cpp
  preconditioners/incomplete_lu.cpp
  preconditioners/reaction_blocks.cpp
  preconditioners/rpre2.cpp)

if(SMOOTHDAE_HAS_FORTRAN)
  target_sources(smoothdae_support PRIVATE messages/output_fortran.cpp messages/write_records.f90)
  set_target_properties(smoothdae_support PROPERTIES
    SMOOTHDAE_RUNTIME "${SMOOTHDAE_FORTRAN_RUNTIME}")
else()
  target_sources(smoothdae_support PRIVATE messages/output_plain.cpp)
endif()

# The routines that call the user's code, whose argument lists DASPK 3.1 made longer.
smoothdae_add_objects(smoothdae_support_20
  daspk2/dbanja.cpp daspk2/djacilu.cpp daspk2/drbdja.cpp daspk2/drbgja.cpp)
smoothdae_add_objects(smoothdae_support_31
  daspk31/dbanja.cpp daspk31/djacilu.cpp daspk31/drbdja.cpp daspk31/drbgja.cpp)

foreach(part "" _of_solvers _plain _20 _31)
  target_include_directories(smoothdae_support${part} PRIVATE "${PROJECT_SOURCE_DIR}/fortran_compat")
endforeach()
