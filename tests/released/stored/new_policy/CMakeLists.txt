cmake_minimum_required(VERSION 3.22)
project(new_policy LANGUAGES CXX)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)  # the replay loop is compiled here, around the policy
endif()

find_package(bcsim 0.1 REQUIRED)

add_executable(my-bcsim index_first.cpp)
target_link_libraries(my-bcsim PRIVATE bcsim::sim)
