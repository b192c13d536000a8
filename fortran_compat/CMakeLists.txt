add_subdirectory(support)

smoothdae_add_objects(smoothdae_legacy
  controller_choice.cpp
  driver.cpp
  idid.cpp
  input_checks.cpp
  legacy_model.cpp
  lengths.cpp
  messages.cpp
  work_arrays.cpp
  workspace_cache.cpp)

smoothdae_add_objects(smoothdae_daspk2 daspk2.cpp)
smoothdae_add_objects(smoothdae_daspk31 daspk31.cpp daspk31_lengths.cpp)

smoothdae_add_library(daspk2 CARRIES_BLAS
  DESCRIPTION "smoothdae behind the interface of DASPK 2.0"
  OBJECTS smoothdae_daspk2 smoothdae_legacy smoothdae_support_20 smoothdae_support smoothdae_core
  EXPORTS "${CMAKE_CURRENT_SOURCE_DIR}/exports.map")

smoothdae_add_library(daspk31 CARRIES_BLAS
  DESCRIPTION "smoothdae behind the interface of DASPK 3.0 and 3.1"
  OBJECTS smoothdae_daspk31 smoothdae_legacy smoothdae_support_31 smoothdae_support smoothdae_core
  EXPORTS "${CMAKE_CURRENT_SOURCE_DIR}/exports.map")
