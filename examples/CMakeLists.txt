cmake_minimum_required(VERSION 3.22)
project(HopfPoint LANGUAGES CXX)

find_package(Refugia 0.1 REQUIRED)

add_executable(hopf_point hopf_point.cpp)
target_link_libraries(hopf_point PRIVATE Refugia::refugia)
