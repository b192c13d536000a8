# Configure with -DSMOOTHDAE_URL=<the git URL>.
cmake_minimum_required(VERSION 3.21)
project(rober LANGUAGES C)

include(FetchContent)
FetchContent_Declare(smoothdae GIT_REPOSITORY "${SMOOTHDAE_URL}" GIT_TAG main)
FetchContent_MakeAvailable(smoothdae)
add_executable(rober ../rober.c)
target_link_libraries(rober PRIVATE smoothdae::smoothdae)
