bcsim_layer(traces)
target_link_libraries(bcsim_traces
  PUBLIC bcsim::common
  PRIVATE PkgConfig::zstd ZLIB::ZLIB LibLZMA::LibLZMA BZip2::BZip2 Threads::Threads
          ${CMAKE_DL_LIBS})
target_compile_definitions(bcsim_traces PRIVATE ZLIB_CONST)
