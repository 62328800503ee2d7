# What find_package(bcsim) reads. The libraries are static, so their user links what they use.
include(${CMAKE_CURRENT_LIST_DIR}/dependencies.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/bcsim-targets.cmake)
