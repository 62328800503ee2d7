add_executable(warm_coverage main.cpp window.cpp)
target_link_libraries(warm_coverage PRIVATE bcsim::sim)
target_compile_options(warm_coverage PRIVATE -O1)
# Sanitizers make the replays too slow.
if(NOT BCSIM_SANITIZE)
  add_test(NAME warm_coverage WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
           COMMAND warm_coverage tests/golden/mixed.csv.zst tests/golden/churn.csv.zst
                   traces/samples/regionserver.csv.zst traces/samples/warm-server.bcap.zst)
endif()
