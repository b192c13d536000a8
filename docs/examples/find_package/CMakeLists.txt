cmake_minimum_required(VERSION 3.21)
project(rober LANGUAGES CXX)

find_package(smoothdae REQUIRED)
add_executable(rober ../rober.cpp)
target_link_libraries(rober PRIVATE smoothdae::smoothdae)
