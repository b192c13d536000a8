# A project in a single language that builds SOURCE against the shared and the static form of the
# installed LIBRARY.
cmake_minimum_required(VERSION 3.21)
project(consumer LANGUAGES ${LANGUAGE})

find_package(smoothdae 1.0 REQUIRED)

add_executable(shared "${SOURCE}")
target_link_libraries(shared PRIVATE smoothdae::${LIBRARY})
add_executable(static "${SOURCE}")
target_link_libraries(static PRIVATE smoothdae::${LIBRARY}_static)
