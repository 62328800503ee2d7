bcsim_layer(policies)
target_link_libraries(bcsim_policies PUBLIC bcsim::traces)
# The registry names policies that it cannot see, so it must not see describe()'s body either.
set_property(SOURCE registry.cpp PROPERTY SKIP_UNITY_BUILD_INCLUSION ON)
