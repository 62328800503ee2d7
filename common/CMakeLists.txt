bcsim_layer(common)
target_link_libraries(bcsim_common PUBLIC fmt::fmt)
