bcsim_layer(sim <nlohmann/json.hpp>)
target_link_libraries(bcsim_sim
  PUBLIC bcsim::policies
  PRIVATE Threads::Threads nlohmann_json::nlohmann_json CLI11::CLI11 pugixml::pugixml)
set_property(SOURCE cli/command_line.cpp PROPERTY COMPILE_DEFINITIONS BCSIM_VERSION="${PROJECT_VERSION}")
# The registry names levers that it cannot see, so it must not see propose()'s body either.
set_property(SOURCE levers/registry.cpp PROPERTY SKIP_UNITY_BUILD_INCLUSION ON)
# It specialises a template of the JSON library, which no other file must see.
set_property(SOURCE trials/wire.cpp PROPERTY SKIP_UNITY_BUILD_INCLUSION ON)
# These are slow to compile and never hot.
set_property(SOURCE cli/command_line.cpp trials/wire.cpp PROPERTY COMPILE_OPTIONS $<$<CONFIG:Release>:-O1>)

add_executable(bcsim cli/main.cpp)
target_link_libraries(bcsim PRIVATE bcsim::sim)

# These checks of every pointer double the time to compile, and this layer casts no bytes.
# AddressSanitizer still catches a null or dangling one.
if(BCSIM_SANITIZE)
  target_compile_options(bcsim_sim PRIVATE -fno-sanitize=null,alignment,vptr,object-size)
endif()
