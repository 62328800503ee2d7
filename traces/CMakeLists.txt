bcsim_layer(traces)
target_link_libraries(bcsim_traces
  PUBLIC bcsim::common
  PRIVATE PkgConfig::zstd ZLIB::ZLIB LibLZMA::LibLZMA)
