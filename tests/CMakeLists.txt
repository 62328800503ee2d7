find_package(Catch2 REQUIRED)
if(Catch2_VERSION VERSION_LESS 3)
  file(CONFIGURE OUTPUT catch_main.cpp
       CONTENT "#define CATCH_CONFIG_MAIN\n#include <catch2/catch.hpp>\n")
  add_library(catch_main STATIC ${CMAKE_CURRENT_BINARY_DIR}/catch_main.cpp)
  target_link_libraries(catch_main PUBLIC Catch2::Catch2)
  target_compile_options(catch_main PRIVATE -O0 -fno-sanitize=all)
else()
  add_library(catch_main ALIAS Catch2::Catch2WithMain)
endif()

# One test program per layer, from every *_test.cpp in the folder that mirrors it.
foreach(layer common traces policies sim)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${layer}/*_test.cpp)
  add_executable(test_${layer} ${sources})
  target_link_libraries(test_${layer} PRIVATE bcsim::${layer} catch_main)
  target_compile_definitions(test_${layer} PRIVATE BCSIM_ROOT="${PROJECT_SOURCE_DIR}")
  # Optimising test bodies costs more time than it saves.
  target_compile_options(test_${layer} PRIVATE -O0)
  add_test(NAME ${layer} COMMAND test_${layer})
endforeach()

add_subdirectory(fuzz)
add_subdirectory(coverage)
