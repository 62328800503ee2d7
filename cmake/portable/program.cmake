# The same compiled code as `bcsim`, linked so that it needs only the C and C++ runtimes.
# scripts/package builds it.
set(archives bcsim_sim bcsim_policies bcsim_traces bcsim_common)
add_executable(bcsim_portable EXCLUDE_FROM_ALL sim/cli/main.cpp cmake/portable/fmt.cpp)
add_dependencies(bcsim_portable ${archives})
# Named as files, they bring none of the shared libraries with them.
list(TRANSFORM archives REPLACE ".+" "$<TARGET_FILE:\\0>")
target_link_libraries(bcsim_portable PRIVATE ${archives} fmt::fmt-header-only Threads::Threads
  -Wl,-Bstatic -lpugixml -lzstd -lz -llzma -lbz2 -Wl,-Bdynamic ${CMAKE_DL_LIBS})
target_include_directories(bcsim_portable PRIVATE ${PROJECT_SOURCE_DIR})
target_compile_features(bcsim_portable PRIVATE cxx_std_20)
target_compile_options(bcsim_portable PRIVATE -O1 -fno-inline)
set_target_properties(bcsim_portable PROPERTIES
  UNITY_BUILD OFF
  LINK_DEPENDS "${archives}"
  # Where the packages keep ISA-L, which is loaded if it is there.
  BUILD_WITH_INSTALL_RPATH ON
  INSTALL_RPATH "$ORIGIN/../lib/bcsim")
