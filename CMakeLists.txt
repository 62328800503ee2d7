cmake_minimum_required(VERSION 3.22)
project(bcsim VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "Trace-driven simulator of Apache HBase's block caches")

option(BCSIM_TESTS "Build the C++ tests" ON)
option(BCSIM_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(BCSIM_PRECOMPILE "Precompile the standard headers, for builds without unity" OFF)
option(BCSIM_WERROR "Treat compiler warnings as errors" OFF)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
# Compiling several files as one takes a third of the time.
if(NOT DEFINED CMAKE_UNITY_BUILD)
  set(CMAKE_UNITY_BUILD ON)
endif()
if(NOT DEFINED CMAKE_UNITY_BUILD_BATCH_SIZE)
  set(CMAKE_UNITY_BUILD_BATCH_SIZE 16)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

include(cmake/dependencies.cmake)
include(cmake/layer.cmake)

add_subdirectory(common)
add_subdirectory(traces)
add_subdirectory(policies)
add_subdirectory(sim)
include(cmake/install.cmake)
include(cmake/wheel.cmake)
include(cmake/portable/program.cmake)

if(BCSIM_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
